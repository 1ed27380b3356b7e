//! `check`, `describe` and `api`, as a build or an editor runs them.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

const LAMP: &str = "aidl/com/example/ILamp.aidl";

struct Project(TempDir);

struct Run {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Project {
    fn with_lamp(methods: &str) -> Self {
        let project = Self(TempDir::new().unwrap());
        project.write_lamp(methods);
        project
    }

    fn write_lamp(&self, methods: &str) {
        self.write(LAMP, &format!("package com.example;\ninterface ILamp {{ {methods} }}"));
    }

    fn write(&self, relative: &str, text: &str) {
        binderkit_aidl::__private::write_atomically(&self.0.path().join(relative), text).unwrap();
    }

    fn read(&self, relative: &str) -> String {
        fs::read_to_string(self.0.path().join(relative)).unwrap()
    }

    fn run(&self, arguments: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_binderkit"));
        let output = command.args(arguments.split(' ')).current_dir(&self.0).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code(), stdout, stderr }
    }

    /// The result of a command that must succeed without a message.
    #[track_caller]
    fn result(&self, arguments: &str) -> String {
        let run = self.run(arguments);
        assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""));
        run.stdout
    }

    /// The message of a command that must fail without a result.
    #[track_caller]
    fn refusal(&self, arguments: &str) -> String {
        let run = self.run(arguments);
        assert_eq!((run.status, run.stdout.as_str()), (Some(1), ""), "{}", run.stderr);
        run.stderr
    }
}

#[test]
fn valid_input_prints_nothing() {
    let project = Project::with_lamp("void on(in q.Declared declared);");
    project.write("aidl/q/Declared.aidl", "package q; parcelable Declared;");
    assert_eq!(project.result("check aidl"), "");
    assert_eq!(project.result("gen aidl -o lamp.rs"), "");
}

#[test]
fn errors_have_their_place_and_no_colour_in_a_pipe() {
    let message = Project::with_lamp("Strng name();").refusal("describe aidl");
    assert!(
        message.contains(&format!("--> {LAMP}:2:19\n")) && !message.contains('\u{1b}'),
        "{message}"
    );
}

#[test]
fn errors_can_be_json_lines() {
    let lines = Project::with_lamp("Strng name(); oneway int level();")
        .refusal("check --message-format json aidl");
    let mut errors: Vec<Value> =
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(errors.len(), 2);
    assert!(errors[0]["rendered"].take().as_str().unwrap().starts_with("error: cannot find"));
    let expected = json!({
        "severity": "error", "message": "cannot find the type `Strng`",
        "file": LAMP, "line": 2, "column": 19, "end_line": 2, "end_column": 24, "label": null,
        "related": [], "notes": [], "help": "did you mean `String`?", "rendered": null,
    });
    assert_eq!(errors[0], expected);
}

#[test]
fn flags_are_spelt_as_in_androids_compiler() {
    let project = Project::with_lamp("void show(in Rect area, in q.Colour colour);");
    project.write("framework.aidl", "parcelable android.graphics.Rect;");
    project.write("lib/q/Colour.aidl", "package q; parcelable Colour { int rgb; }");
    let model = project.result(&format!(
        "describe -Ilib -pframework.aidl -dout/lamp.d --version=3 --hash=abc {LAMP}"
    ));
    let lamp = &serde_json::from_str::<Value>(&model).unwrap()["types"]["com.example.ILamp"];
    assert_eq!(
        [&lamp["version"], &lamp["hash"], &lamp["methods"][0]["code"]],
        [&json!(3), &json!("abc"), &json!(1)]
    );
    let rule = format!("out/lamp.d : \\\n  {LAMP} \\\n  framework.aidl \\\n  lib/q/Colour.aidl\n");
    assert!(project.read("out/lamp.d").starts_with(&rule));

    let check = "check -I lib -p framework.aidl aidl";
    assert!(
        project
            .refusal(&format!("{check} --structured"))
            .contains("`android.graphics.Rect` is not structured")
    );
    assert!(
        project
            .refusal(&format!("{check} --stability=vintf"))
            .contains("`q.Colour` is not `@VintfStability`")
    );
}

#[test]
fn wrong_usage_exits_with_2() {
    let project = Project::with_lamp("");
    for arguments in [
        "check",
        "check --version 0 aidl",
        "check --stability=local aidl",
        "api hash aidl",
        "api check aidl",
    ] {
        assert_eq!(project.run(arguments).status, Some(2), "{arguments}");
    }
}

#[test]
fn a_dump_is_printed_or_written() {
    let project = Project::with_lamp("const int MAX = 1 << 3;");
    let printed = project.result("api dump aidl");
    project.result("api dump aidl -o dump");
    let written = project.read("dump/com/example/ILamp.aidl");
    assert!(written.contains("const int MAX = 8;"));
    assert_eq!(printed, format!("// com/example/ILamp.aidl\n{written}"));
}

#[test]
fn an_interface_is_frozen_hashed_and_guarded() {
    let project = Project::with_lamp("void on();");
    assert!(
        project
            .result("api freeze aidl --name lamp")
            .starts_with("froze version 1 in aidl/aidl_api/lamp/1")
    );
    assert_eq!(
        project.result("api hash aidl/aidl_api/lamp/1 --version 1"),
        project.read("aidl/aidl_api/lamp/1/.hash")
    );
    assert!(project.result("api freeze aidl").starts_with("nothing has changed since version 1"));

    project.write_lamp("void on(); void off();");
    assert_eq!(project.result("api check aidl/aidl_api/lamp/1 aidl"), "");
    project.write_lamp("void off(); void on();");
    for command in ["api check aidl/aidl_api/lamp/1 aidl", "api freeze aidl"] {
        assert!(project.refusal(command).contains("`ILamp.on` moved from transaction 1 to 2"));
    }
}
