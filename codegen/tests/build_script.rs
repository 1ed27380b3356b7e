//! `Builder::compile` as Cargo meets it. This program runs itself again as the build script.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Output};
use std::time::SystemTime;

use binderkit_codegen::{Builder, Error};

const AS_SCRIPT: &str = "--as-build-script";

fn main() -> Result<(), Error> {
    if std::env::args().any(|argument| argument == AS_SCRIPT) {
        return Builder::new().input("aidl").include("imports").compile();
    }
    declares_every_file_and_folder_read();
    leaves_an_unchanged_output_untouched();
    shows_full_diagnostics_and_keeps_the_old_output();
    Ok(())
}

fn project() -> tempfile::TempDir {
    let project = tempfile::tempdir().unwrap();
    write(project.path(), "aidl/IFoo.aidl", "import p.Bar; interface IFoo { Bar bar(); }");
    write(project.path(), "imports/p/Bar.aidl", "package p; parcelable Bar { int x; }");
    write(project.path(), "imports/p/Unused.aidl", "package p; parcelable Unused {}");
    project
}

fn write(project: &Path, name: &str, text: &str) {
    fs::create_dir_all(project.join(name).parent().unwrap()).unwrap();
    fs::write(project.join(name), text).unwrap();
}

fn build(project: &Path) -> Output {
    let mut script = Command::new(std::env::current_exe().unwrap());
    script.arg(AS_SCRIPT).current_dir(project).env("OUT_DIR", "out").output().unwrap()
}

fn declares_every_file_and_folder_read() {
    let stdout = String::from_utf8(build(project().path()).stdout).unwrap();
    let mut declared: Vec<_> = stdout.lines().collect();
    declared.sort();
    let read = ["aidl", "aidl/IFoo.aidl", "imports", "imports/p/Bar.aidl"];
    assert_eq!(declared, read.map(|path| format!("cargo::rerun-if-changed={path}")));
}

fn leaves_an_unchanged_output_untouched() {
    let project = project();
    let (project, output) = (project.path(), project.path().join("out/aidl.rs"));
    let is_untouched =
        || fs::metadata(&output).unwrap().modified().unwrap() == SystemTime::UNIX_EPOCH;
    assert!(build(project).status.success());
    File::options()
        .write(true)
        .open(&output)
        .unwrap()
        .set_modified(SystemTime::UNIX_EPOCH)
        .unwrap();

    assert!(build(project).status.success() && is_untouched());
    write(project, "imports/p/Bar.aidl", "package p; parcelable Bar { long x; }");
    assert!(build(project).status.success() && !is_untouched());
}

fn shows_full_diagnostics_and_keeps_the_old_output() {
    let project = project();
    let output = || fs::read_to_string(project.path().join("out/aidl.rs")).unwrap();
    build(project.path());
    let before = output();

    write(project.path(), "aidl/IFoo.aidl", "interface IFoo {\n    Missing bar();\n}");
    let failed = build(project.path());
    let stderr = String::from_utf8(failed.stderr).unwrap();
    assert_eq!(failed.status.code(), Some(1));
    assert!(stderr.contains("IFoo.aidl:2:5\n") && stderr.contains("Missing bar();\n"), "{stderr}");
    assert_eq!(output(), before);
}
