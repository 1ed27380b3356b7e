//! Dumps, hashes, frozen versions and the changes allowed between them.

use std::fs;
use std::num::NonZeroU32;

use binderkit_aidl::Diagnostics;
use binderkit_aidl::api::{self, Destination, Frozen};

use crate::project::{Project, assert_outcome, assert_refused, compile_foo, names, rows};

const LAMP: &str = "src/com/example/ILamp.aidl";

fn lamp(methods: &str) -> String {
    format!("package com.example; interface ILamp {{ {methods} }}")
}

/// With the sources as an import root too, as builds often have them.
fn freeze(project: &Project) -> Result<Frozen, Diagnostics> {
    api::freeze(&project.options("src", &["src"]), &Destination::Inferred)
}

fn entries(project: &Project, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(project.path(folder)).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn changes_are_compatible_or_named() {
    for (case, expected) in rows(include_str!("../tables/compatibility.txt")) {
        let (old, new) = case.split_once(" -> ").unwrap();
        let project = Project::new(&[("old/Foo.aidl", old), ("new/Foo.aidl", new)]);
        let verdict = api::check(&project.options("old", &[]), &project.options("new", &[]));
        assert_outcome(case, verdict.map(|()| "ok".into()), expected);
    }
}

#[test]
fn a_type_that_moved_to_an_import_root_was_removed() {
    let project = Project::new(&[
        ("old/IFoo.aidl", "interface IFoo { Bar a(); }"),
        ("old/Bar.aidl", "parcelable Bar {}"),
        ("new/IFoo.aidl", "interface IFoo { Bar a(); }"),
        ("lib/Bar.aidl", "parcelable Bar {}"),
    ]);
    assert_refused(
        api::check(&project.options("old", &["lib"]), &project.options("new", &["lib"])),
        "`Bar` was removed",
    );
}

#[test]
fn a_dump_is_canonical() {
    let model = compile_foo(
        r#"/** Prose. @hide */ @VintfStability @Descriptor("x") interface Foo {
            const long FLAG = 1L << 4;
            enum Mode { ON, /** @deprecated Too dark. */ OFF }
            @utf8InCpp @nullable String name(in int id, in Scene[2] scenes) = 7;
            oneway void reset(Mode mode) = 2;
            union Scene { Mode[] modes = {Mode.OFF}; float level = .5f; }
        }"#,
    );
    let [file] = &api::dump(&model.unwrap())[..] else { panic!() };
    insta::assert_snapshot!(file.text);
}

/// The values are those of `(find ./ -name '*.aidl' | LC_ALL=C sort | xargs sha1sum; echo LABEL) | sha1sum`.
#[test]
fn a_hash_is_that_of_androids_build() {
    let project =
        Project::new(&[("a/B.aidl", "one\r\n"), ("a.b/C.aidl", "two"), ("a/notes.txt", "three")]);
    let hash = |version| api::hash(&project.path(""), NonZeroU32::new(version).unwrap()).unwrap();
    assert_eq!(hash(1), "6a79ce62d3e10695e64caf2c10b9f1e56e80913f");
    assert_eq!(hash(3), "3257d2a67e0b64a6ceb88a66125f346181b198a8");
}

#[test]
fn freezing_numbers_each_change_once() {
    let project = Project::new(&[
        (LAMP, &lamp("void on(in com.example.scene.Scene scene);")),
        ("src/com/example/scene/Scene.aidl", "package com.example.scene; parcelable Scene {}"),
    ]);
    let first = freeze(&project).unwrap();
    assert_eq!(first.folder, project.path("src/aidl_api/com.example/1"));
    assert_eq!(
        fs::read_to_string(first.folder.join(".hash")).unwrap(),
        format!("{}\n", first.hash)
    );
    assert_eq!(api::hash(&first.folder, first.version).unwrap(), first.hash);

    project.write(
        LAMP,
        lamp("/** Only a comment is new. */ void on(in com.example.scene.Scene scene);"),
    );
    let again = freeze(&project).unwrap();
    assert_eq!((again.is_new, again.hash), (false, first.hash));

    project.write(LAMP, lamp("void on(in com.example.scene.Scene scene); void off();"));
    let second = freeze(&project).unwrap();
    assert_eq!((second.is_new, second.version.get()), (true, 2));
    assert_eq!(entries(&project, "src/aidl_api/com.example"), ["1", "2", "current"]);
    let sources = project.compile("src", &[]).unwrap();
    assert_eq!(names(&sources), ["com.example.ILamp", "com.example.scene.Scene"]);
    for copy in ["2", "current"] {
        assert_eq!(
            project.compile(&format!("src/aidl_api/com.example/{copy}"), &[]).unwrap(),
            sources
        );
    }
}

#[test]
fn a_refused_freeze_changes_nothing() {
    let project = Project::new(&[(LAMP, &lamp("void on();"))]);
    freeze(&project).unwrap();
    project.write(LAMP, lamp("void off();"));
    assert_refused(freeze(&project), "`ILamp.on` was removed");
    project.write(LAMP, lamp("void on(); List raw();"));
    assert_refused(freeze(&project), "needs type arguments");
    project.write(LAMP, lamp("void on(); enum com { A } ILamp other();"));
    assert_refused(freeze(&project), "cannot be frozen");
    project.write(LAMP, lamp("void on(); void off();"));
    project.write("src/aidl_api/com.example/1/com/example/ILamp.aidl", lamp(""));
    assert_refused(freeze(&project), "has been edited");
    assert_eq!(entries(&project, "src/aidl_api/com.example"), ["1", "current"]);
}

#[test]
fn a_module_is_chosen_by_name_when_there_are_several() {
    let project = Project::new(&[(LAMP, &lamp(""))]);
    let named =
        |name: &str| api::freeze(&project.options("src", &[]), &Destination::Named(name.into()));
    named("lamp").unwrap();
    assert_eq!(freeze(&project).unwrap().folder, project.path("src/aidl_api/lamp/1"));
    named("other").unwrap();
    assert_refused(freeze(&project), "several modules");
    assert_refused(named("../escape"), "cannot name a module");
}
