//! What `Builder`'s options do, and how they fail.

use std::fs;

use binderkit_codegen::Builder;
use tempfile::TempDir;

const FILES: [(&str, &str); 6] = [
    ("p/IFoo.aidl", "package p; import p.q.Bar; interface IFoo { Bar bar(in p.Raw<String> raw); }"),
    ("p/Raw.aidl", "package p; parcelable Raw<T>;"),
    ("p/Mixed.aidl", "package p; parcelable Mixed { p.q.Bar bar; float ratio; }"),
    ("p/q/Bar.aidl", "package p.q; parcelable Bar { int x; }"),
    ("android/os/Bundle.aidl", r#"package android.os; parcelable Bundle rust_type "a::Bundle";"#),
    ("r/Typed.aidl", r#"package r; parcelable Typed rust_type "a::Typed";"#),
];

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// The bindings of [`FILES`], without whitespace.
fn generated(builder: Builder) -> String {
    builder.input(folder(&FILES).path()).generate().unwrap().split_whitespace().collect()
}

#[track_caller]
fn assert_has(builder: Builder, code: &str) {
    let source = generated(builder);
    assert!(source.contains(&code.split_whitespace().collect::<String>()), "{source}");
}

#[track_caller]
fn assert_fails(builder: Builder, cause: &str) {
    let error = builder.input(folder(&FILES).path()).generate().unwrap_err().to_string();
    assert!(error.contains(cause), "{error}");
}

#[test]
fn the_output_depends_on_neither_place_nor_order() {
    let (here, there) = (folder(&FILES), folder(&FILES));
    let one_by_one =
        FILES.iter().rev().fold(Builder::new().include(there.path()), |builder, file| {
            builder.input(there.path().join(file.0))
        });
    assert_eq!(
        Builder::new().input(here.path()).derive("a::A").derive("b::B").generate().unwrap(),
        one_by_one.derive("b::B").derive("a::A").generate().unwrap()
    );
}

#[test]
fn no_inputs_is_an_error() {
    assert!(Builder::new().generate().is_err());
    assert!(Builder::new().input(folder(&[]).path()).generate().is_err());
}

#[test]
fn a_declared_parcelable_is_mapped_then_shipped_then_its_rust_type() {
    let bundle = "android.os.Bundle";
    assert_has(Builder::new().map_type(bundle, "crate::B"), "type Bundle = crate::B;");
    assert_has(Builder::new(), "type Bundle = ::binderkit::java::Bundle;");
    assert_has(Builder::new(), "type Typed = ::a::Typed;");
    assert_has(Builder::new().opaque(bundle), "pub struct Bundle;");
}

#[test]
fn a_relative_path_starts_from_the_including_module() {
    let mapped = |path| Builder::new().map_type("r.Typed", path);
    assert_has(mapped("Mine"), "type Typed = super::Mine;");
    assert_has(mapped("self::a::Mine"), "type Typed = super::a::Mine;");
    assert_has(mapped("super::Mine"), "type Typed = super::super::Mine;");
}

#[test]
fn a_mapped_generic_takes_aidls_arguments_unless_it_has_its_own() {
    assert_has(Builder::new().map_type("p.Raw", "crate::R"), "raw: &crate::R<String>");
    assert_has(Builder::new().map_type("p.Raw", "crate::R<u8>"), "raw: &crate::R<u8>");
}

#[test]
fn an_extern_package_is_named_and_not_generated() {
    let builder = Builder::new().extern_package("p.q", "other::q");
    assert_has(builder.clone(), "pub bar: ::other::q::Bar");
    assert!(!generated(builder).contains("structBar"));
}

#[test]
fn a_standard_derive_goes_only_where_it_compiles() {
    let basic = "#[derive(Clone, Debug, Default, PartialEq";
    let ord = Builder::new().derive("Ord");
    assert_has(ord.clone(), &format!("{basic}, Eq, PartialOrd, Ord)] pub struct Bar"));
    assert_has(ord, &format!("{basic}, PartialOrd)] pub struct Mixed"));
    let copy = Builder::new().derive_for("p.Mixed", "std::marker::Copy");
    assert_has(copy, &format!("{basic}, Copy)] pub struct Bar"));
    let twice = Builder::new().derive("a::A").derive_for("p", "a::A").derive("Clone");
    assert_has(twice, &format!("{basic}, ::a::A)] pub struct Mixed"));
}

#[test]
fn an_option_that_does_not_fit_says_why() {
    assert_fails(Builder::new().opaque("x.raw"), "did you mean p.Raw?");
    assert_fails(Builder::new().map_type("p.q.Bar", "crate::B"), "it has a body at");
    assert_fails(Builder::new().map_type("p.Raw", "a; fn b() {}"), "is not a Rust path");
    assert_fails(Builder::new().extern_package("p.qq", "a"), "extern package \"p.qq\"");
    assert_fails(Builder::new().derive_for("nowhere", "Eq"), "no parcelable, union or enum");
    assert_fails(Builder::new().derive_for("p.Mixed", "Hash"), "has a field that lacks it");
}

#[test]
fn a_cycle_of_parcelables_is_boxed() {
    let files = [
        ("A.aidl", "parcelable A { @nullable B[1] b; C c; }"),
        ("B.aidl", "parcelable B { A[1] a; }"),
        ("C.aidl", "parcelable C {}"),
    ];
    let source = Builder::new().input(folder(&files).path()).generate().unwrap();
    assert!(source.contains("Box<A>") && source.contains("Box<B>") && source.contains("c: C,"));
}

#[test]
fn a_trait_that_rust_derive_cannot_give_is_explained() {
    let files = [
        ("A.aidl", "@RustDerive(Eq=true, Copy=true) parcelable A { int count; B inner; }"),
        ("B.aidl", "@RustDerive(Eq=true, Copy=true) parcelable B { float ratio; }"),
    ];
    let source = Builder::new().input(folder(&files).path()).generate().unwrap();
    let excuses: Vec<_> = source.lines().filter(|line| line.contains("@RustDerive")).collect();
    let excuse =
        |field| format!("/// It is not `Eq`, as `@RustDerive` asks, because `{field}` cannot be.");
    assert_eq!(excuses, ["inner", "ratio"].map(excuse));
}

#[test]
fn thousands_of_members_need_no_deep_stack() {
    let members = |member: &str| -> String {
        (0..2000).map(|number| member.replace('#', &number.to_string())).collect()
    };
    let (methods, fields) = (members("void m#(); const int C# = #;"), members("int f#;"));
    let text = format!(
        "interface IFoo {{ {methods} parcelable P {{ {fields} }} union U {{ {fields} }} }}"
    );
    let project = folder(&[("IFoo.aidl", &text)]);
    let generate = move || Builder::new().input(project.path()).generate().unwrap();
    let source = std::thread::Builder::new().stack_size(512 << 10).spawn(generate);
    let source = source.unwrap().join().unwrap();
    assert!(
        ["fn m1999(", "C1999", "f1999: i32", "F1999(i32)"].iter().all(|it| source.contains(it))
    );
}
