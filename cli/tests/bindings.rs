//! `binderkit gen`

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

const INTERFACE: &str = "package p; import q.Rect; interface IFoo { Rect bounds(String name); }";

fn project() -> TempDir {
    let project = tempfile::tempdir().unwrap();
    for (name, text) in [("p/IFoo.aidl", INTERFACE), ("q/Rect.aidl", "package q; parcelable Rect;")]
    {
        let path = project.path().join("aidl").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    project
}

/// The exit code, stdout and stderr.
fn generate(project: &Path, arguments: &[&str]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_binderkit"));
    let output =
        command.current_dir(project).args(["gen", "aidl"]).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn read(project: &TempDir, name: &str) -> String {
    fs::read_to_string(project.path().join(name)).unwrap()
}

#[test]
fn flags_give_what_the_builders_options_give() {
    let project = project();
    let builder = || binderkit_codegen::Builder::new().input(project.path().join("aidl"));
    let cases = [
        ("", builder()),
        ("--map q.Rect=crate::Rect", builder().map_type("q.Rect", "crate::Rect")),
        ("--opaque q.Rect --serde", builder().opaque("q.Rect").serde(true)),
        ("--extern q=other::q", builder().extern_package("q", "other::q")),
        ("--derive Eq --derive q=a::A", builder().derive("Eq").derive_for("q", "a::A")),
        ("--nullable-references", builder().nullable_references(true)),
        ("--version 3 --hash abc", builder().version(3).hash("abc")),
    ];
    for (flags, builder) in cases {
        let arguments: Vec<_> = flags.split_whitespace().chain(["-o", "src/out.rs"]).collect();
        assert_eq!(generate(project.path(), &arguments), (0, String::new(), String::new()));
        assert_eq!(read(&project, "src/out.rs"), builder.generate().unwrap(), "{flags}");
    }
}

#[test]
fn check_fails_with_a_diff_only_when_the_file_is_stale() {
    let project = project();
    let check = || generate(project.path(), &["-o", "out.rs", "--check"]);
    assert!(matches!(check(), (1, _, stderr) if stderr.contains("cannot read out.rs")));
    generate(project.path(), &["-o", "out.rs"]);
    let before = read(&project, "out.rs");
    assert_eq!(check().0, 0);

    fs::write(project.path().join("aidl/p/IFoo.aidl"), INTERFACE.replace("bounds", "frame"))
        .unwrap();
    let (code, diff, stderr) = check();
    let has = |sign, name| diff.lines().any(|line| line.starts_with(sign) && line.contains(name));
    assert!(code == 1 && stderr.contains("out.rs is stale"), "{stderr}");
    assert!(has('-', "fn bounds") && has('+', "fn frame"), "{diff}");
    assert_eq!(read(&project, "out.rs"), before);
}

#[test]
fn a_failure_leaves_the_old_output() {
    let project = project();
    fs::write(project.path().join("out.rs"), "old").unwrap();
    let (code, _, stderr) = generate(project.path(), &["-o", "out.rs", "--opaque", "q.Missing"]);
    assert!(code == 1 && stderr.contains("q.Missing"), "{stderr}");
    assert_eq!(generate(project.path(), &["-o", "out.rs", "--map", "q.Rect"]).0, 2);

    fs::write(project.path().join("aidl/p/IFoo.aidl"), "package p;\ninterface IFoo { void a( }")
        .unwrap();
    let (code, _, stderr) = generate(project.path(), &["-o", "out.rs"]);
    assert!(code == 1 && stderr.contains("IFoo.aidl:2:"), "{stderr}");
    assert_eq!(read(&project, "out.rs"), "old");
}

#[test]
fn an_input_is_never_overwritten() {
    let project = project();
    assert_eq!(generate(project.path(), &["-o", "aidl/p/IFoo.aidl"]).0, 1);
    assert_eq!(read(&project, "aidl/p/IFoo.aidl"), INTERFACE);
}

#[test]
fn the_depfile_targets_the_output() {
    let project = project();
    generate(project.path(), &["-o", "out.rs", "-d", "out.d"]);
    let depfile = read(&project, "out.d");
    assert!(depfile.starts_with("out.rs :") && depfile.contains("aidl/q/Rect.aidl"), "{depfile}");
}

#[test]
fn a_file_behind_a_redirection_keeps_what_it_holds() {
    let project = project();
    let (_, source, _) = generate(project.path(), &["-o", "-"]);
    assert!(source.contains("pub trait IFoo"), "{source}");
    for output in ["/dev/stdout", "/dev/fd/1"] {
        let log = project.path().join("log");
        fs::write(&log, "earlier\n").unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_binderkit"));
        command.stdout(fs::File::options().append(true).open(log).unwrap());
        command.current_dir(project.path()).args(["gen", "aidl", "-o", output]);
        assert!(command.status().unwrap().success());
        assert_eq!(read(&project, "log"), format!("earlier\n{source}"), "{output}");
    }
}
