//! Which files are read, and what a name stands for.

use std::path::Path;

use binderkit_aidl::model::{Kind, Origin, Value};
use binderkit_aidl::{Options, Stability, compile};

use crate::project::{Project, assert_refused, interface, names};

#[test]
fn the_model_holds_the_inputs_and_only_what_they_need() {
    let project = Project::new(&[
        (
            "src/p/IFoo.aidl",
            "package p; import q.Used; import q.Unused; interface IFoo { Used a(); }",
        ),
        ("lib/q/Used.aidl", "package q; import q.Absent; parcelable Used { q.Deep.Inner a; }"),
        ("lib/q/Deep.aidl", "package q; parcelable Deep { enum Inner { A } }"),
        ("lib/q/Unused.aidl", "package q; parcelable Unused { q.Absent a; }"),
        ("lib/q/Unread.aidl", "not AIDL"),
    ]);
    let compilation = compile(&project.options("src", &["lib"])).unwrap();
    assert_eq!(names(&compilation.model), ["p.IFoo", "q.Deep", "q.Deep.Inner", "q.Used"]);
    let origins: Vec<_> = compilation.model.types().map(|ty| ty.origin).collect();
    assert_eq!(origins, [Origin::Input, Origin::Import, Origin::Import, Origin::Import]);
    let read = ["lib/q/Deep.aidl", "lib/q/Unused.aidl", "lib/q/Used.aidl", "src/p/IFoo.aidl"];
    assert_eq!(compilation.files, read.map(|path| project.path(path)));
    assert_eq!(compilation.folders, [project.path("src"), project.path("lib")]);
}

#[test]
fn a_constant_is_folded_with_the_imports_of_its_own_file() {
    let project = Project::new(&[
        (
            "src/p/IFoo.aidl",
            "package p; import a.Base; import b.Derived; interface IFoo { const int X = Derived.N + Base.N; }",
        ),
        (
            "lib/b/Derived.aidl",
            "package b; import b.Base; interface Derived { const int N = Base.N; }",
        ),
        ("lib/a/Base.aidl", "package a; interface Base { const int N = 1; }"),
        ("lib/b/Base.aidl", "package b; interface Base { const int N = 20; }"),
    ]);
    let model = project.compile("src", &["lib"]).unwrap();
    assert_eq!(model.find("p.IFoo").unwrap().constants[0].value, Value::Int(21));
}

#[test]
fn a_named_file_finds_the_rest_of_its_tree() {
    let project = Project::new(&[
        ("a/b/IFoo.aidl", "package a.b; import c.Bar; interface IFoo { Bar a(); }"),
        ("c/Bar.aidl", "package c; parcelable Bar;"),
    ]);
    assert_eq!(names(&project.compile("a/b/IFoo.aidl", &[]).unwrap()), ["a.b.IFoo", "c.Bar"]);
}

#[test]
fn the_order_and_spelling_of_inputs_do_not_matter() {
    let project = Project::new(&[
        ("one/p/IFoo.aidl", "package p; parcelable Bar; interface IFoo { Bar a(); }"),
        ("two/p/Bar.aidl", "package p; parcelable Bar rust_type \"Bar\";"),
    ]);
    let model = |inputs: &[&str]| {
        compile(&Options::new(inputs.iter().map(|path| project.path(path)))).unwrap().model
    };
    let expected = model(&["one", "two"]);
    assert!(
        matches!(&expected.find("p.Bar").unwrap().kind, Kind::Declared(bar) if bar.rust_type.is_some())
    );
    assert_eq!(model(&["two", "one"]), expected);
    assert_eq!(model(&["two/p/Bar.aidl", "one/../two", "one", "one/."]), expected);
}

#[test]
fn a_body_elsewhere_wins_over_a_declaration_in_passing() {
    let project = Project::new(&[
        ("src/p/IFoo.aidl", "package p; parcelable Bar; interface IFoo { Bar a(); }"),
        ("src/p/IBaz.aidl", "package p; import p.Bar; interface IBaz { Bar a(); }"),
        ("lib/p/Bar.aidl", "package p; parcelable Bar { int x; }"),
    ]);
    assert_eq!(project.compile("src", &["lib"]).unwrap().find("p.Bar").unwrap().fields().len(), 1);
}

#[test]
fn a_dotted_declaration_has_outer_names_and_no_parent() {
    let project = Project::new(&[
        ("src/p/IFoo.aidl", "package p; import q.Outer; interface IFoo { Outer.Inner a(); }"),
        ("lib/q/Outer.aidl", "package q; parcelable Outer.Inner; parcelable Outer.Unused;"),
    ]);
    let model = project.compile("src", &["lib"]).unwrap();
    assert_eq!(names(&model), ["p.IFoo", "q.Outer.Inner"]);
    let inner = model.find("q.Outer.Inner").unwrap();
    assert_eq!((inner.outer_names().collect::<Vec<_>>(), inner.parent), (vec!["Outer"], None));
}

#[test]
#[cfg(unix)]
fn links_neither_loop_nor_make_a_file_ambiguous() {
    let project = Project::new(&[
        ("src/p/IFoo.aidl", "package p; import q.Bar; interface IFoo { Bar a(); }"),
        ("lib/q/Bar.aidl", "package q; parcelable Bar {}"),
    ]);
    std::os::unix::fs::symlink(project.path("src"), project.path("src/p/again")).unwrap();
    std::os::unix::fs::symlink(project.path("lib/q"), project.path("src/q")).unwrap();
    assert_eq!(names(&project.compile("src", &["lib"]).unwrap()), ["p.IFoo", "q.Bar"]);
}

#[test]
fn hidden_files_are_not_inputs() {
    let project = Project::new(&[
        ("IFoo.aidl", "interface IFoo {}"),
        ("._IFoo.aidl", "junk"),
        (".git/X.aidl", "junk"),
    ]);
    assert_eq!(names(&project.compile("", &[]).unwrap()), ["IFoo"]);
}

#[test]
fn an_option_that_matches_nothing_is_an_error() {
    let project = Project::new(&[("src/IFoo.aidl", "interface IFoo {}"), ("empty/notes.txt", "")]);
    assert_refused(compile(&Options::default()), "no inputs");
    assert_refused(project.compile("absent", &[]), "cannot read the input");
    assert_refused(project.compile("empty", &[]), "no .aidl file");
    assert_refused(project.compile("src", &["absent"]), "cannot read the import root");
    assert_refused(project.compile("src", &["empty/notes.txt"]), "is not a folder");
    let mut options = project.options("src", &[]);
    options.version = Some(0);
    assert_refused(compile(&options), "versions start at 1");
}

#[test]
fn a_preprocessed_file_supplies_types_and_gives_way_to_inputs() {
    let project = Project::new(&[
        (
            "framework.aidl",
            "parcelable android.app.Manager.Task;\nparcelable android.os.ParcelFileDescriptor;\nparcelable a.Unused;\n\
             interface a.IListener;\nunion a.Choice { const int N = 2; }\nenum a.Mode { ON = 3, }\ninterface p.IFoo;",
        ),
        (
            "src/p/IFoo.aidl",
            "package p; import a.IListener;
             interface IFoo { const int N = a.Choice.N * a.Mode.ON; Task a(IListener l, in a.Choice c); }",
        ),
    ]);
    let mut options = project.options("src", &[]);
    options.preprocessed.push(project.path("framework.aidl"));
    let model = compile(&options).unwrap().model;
    assert_eq!(
        names(&model),
        ["a.Choice", "a.IListener", "a.Mode", "android.app.Manager.Task", "p.IFoo"]
    );
    assert_eq!(interface(&model, "p.IFoo").methods.len(), 1);
    assert_eq!(model.find("p.IFoo").unwrap().constants[0].value, Value::Int(6));
    assert_eq!(model.find("android.app.Manager.Task").unwrap().package, "android.app");
    // Its fields were dropped, so it must not pass for a type that has none.
    assert!(matches!(model.find("a.Choice").unwrap().kind, Kind::Declared(_)));

    project.write("framework.aidl", "package a; parcelable B;");
    assert_refused(compile(&options), "has no package");
}

#[test]
fn flags_hold_imports_to_the_same_promise() {
    let project = Project::new(&[
        ("lib/q/Native.aidl", "package q; parcelable Native;"),
        ("lib/q/Stable.aidl", "package q; @RustOnlyStableParcelable parcelable Stable;"),
        ("lib/q/Plain.aidl", "package q; parcelable Plain {}"),
    ]);
    let run = |text: &str, stability| {
        project.write("src/IFoo.aidl", text);
        let mut options = project.options("src", &["lib"]);
        (options.structured, options.stability) = (true, stability);
        compile(&options)
    };
    run("interface IFoo { q.Plain a(in q.Stable b); }", None).unwrap();
    assert_refused(run("interface IFoo { q.Native a(); }", None), "`q.Native` is not structured");
    assert_refused(run("import q.Native; interface IFoo {}", None), "`q.Native` is not structured");
    assert_refused(run("parcelable IFoo;", None), "`IFoo` is not structured");
    assert_refused(run("interface IFoo { List a(); }", None), "needs type arguments");

    let vintf = Some(Stability::Vintf);
    run("@VintfStability interface IFoo { enum E { A } E a(in q.Stable b); }", vintf).unwrap();
    assert_refused(run("interface IFoo {}", vintf), "`IFoo` is not `@VintfStability`");
    assert_refused(
        run("@VintfStability interface IFoo { q.Plain a(); }", vintf),
        "`q.Plain` is not `@VintfStability`",
    );
}

#[test]
fn a_depfile_escapes_what_make_would_misread() {
    let project = Project::new(&[("a b#$/IFoo.aidl", "interface IFoo {}")]);
    let depfile = compile(&project.options("a b#$", &[])).unwrap().depfile(Path::new("out put.rs"));
    let depfile = depfile.replace(project.path("").to_str().unwrap(), "");
    assert_eq!(depfile, "out\\ put.rs : \\\n  a\\ b\\#$$/IFoo.aidl\n\na\\ b\\#$$/IFoo.aidl :\n");
}
