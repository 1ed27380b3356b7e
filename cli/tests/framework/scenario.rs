use std::path::Path;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const TAP: &str = "manifests = ['mail.xml']\n[[step]]\ndo = 'tap'\nactivity = 'com.mail/.Inbox'\n";
const MISSPELT_START: &str = "[[step]]\ndo = 'start'\nactivity = 'com.mail/.Compse'\n";

#[test]
fn androids_lifecycle_scenarios_hold() {
    let sandbox = Sandbox::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/framework/scenarios");
    let names =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names.filter(|name| name.ends_with(".toml")).collect();
    assert!(!names.is_empty());
    std::os::unix::fs::symlink(folder, sandbox.path("scenarios")).unwrap();
    let runs = names.iter().map(|name| sandbox.run(&format!("scenario scenarios/{name}")));
    let failures: Vec<String> =
        runs.filter(|ended| ended.code != Some(0)).map(|ended| ended.stderr).collect();
    assert!(failures.is_empty(), "{}", failures.concat());
}

#[test]
fn steps_are_shown_readably() {
    let sandbox = Sandbox::new();
    let steps = "[[step]]\ndo = 'start'\naction = 'android.intent.action.SEND'\ntype = 'text/plain'\nrequest_code = 7\n\
        [[step]]\ndo = 'kill'\npackage = 'com.mail'\n";
    sandbox.write("s.toml", &format!("about = 'A draft is lost.'\n{TAP}{MISSPELT_START}{steps}"));
    insta::assert_snapshot!(sandbox.ok("scenario s.toml"));
}

#[test]
fn json_tells_of_a_refused_start_when_nothing_is_expected() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", &format!("{TAP}{MISSPELT_START}"));
    let printed: Value = serde_json::from_str(&sandbox.ok("scenario --json s.toml")).unwrap();
    assert_eq!(
        printed["steps"][0]["callbacks"],
        json!(["Inbox#1.onCreate", "Inbox#1.onStart", "Inbox#1.onResume"])
    );
    let refused = json!({
        "title": "start com.mail/.Compse", "callbacks": [], "tasks": [["Inbox#1"]], "results": [],
        "processes": ["com.mail"], "error": "ActivityNotFound", "failures": [],
        "message": r#"unknown activity "com.mail/.Compse"; did you mean "com.mail/.Compose"?"#,
    });
    assert_eq!(printed["steps"][1], refused);
}

#[test]
fn each_failed_expectation_is_placed_and_the_trace_is_still_written() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", &format!("{TAP}tasks = []\n{MISSPELT_START}"));
    let ended = sandbox.run("scenario s.toml --trace t.mmd");
    let faults: Vec<&str> = ended.stderr.lines().collect();
    assert_eq!((ended.code, faults.len()), (Some(1), 2), "{ended:?}");
    assert_eq!(faults[0], r#"error: s.toml:5:9: tasks: expected [], got [["Inbox#1"]]"#);
    assert!(faults[1].starts_with("error: s.toml:7:6: error: expected none, got ActivityNotFound"));
    assert!(sandbox.read("t.mmd").contains("start com.mail/.Compse"));
}

#[test]
fn a_step_that_cannot_be_played_ends_the_run() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.toml",
        &format!("{TAP}[[step]]\ndo = 'home'\n[[step]]\ndo = 'finish'\n[[step]]\ndo = 'rotate'"),
    );
    let ended = sandbox.run("scenario s.toml");
    assert_eq!(ended.code, Some(1));
    assert!(
        ended.stderr.contains("s.toml:8:6: cannot finish: the home screen is in front"),
        "{ended:?}"
    );
    assert!(ended.stdout.contains("2. home") && !ended.stdout.contains("rotate"));
}

#[test]
fn a_private_system_goes_when_its_command_is_interrupted_or_killed() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", &format!("{TAP}{}", "[[step]]\ndo = 'rotate'\n".repeat(20_000)));
    // Not SIGINT, which the command would ignore if a shell started these tests in the background.
    for signal in [Signal::TERM, Signal::KILL] {
        let running = sandbox.start("scenario s.toml");
        assert_eq!(running.line().as_deref(), Some("1. tap com.mail/.Inbox"));
        assert!(sandbox.leftovers().len() > 4);
        running.signal(signal);
        assert_eq!(running.wait().code, None);
        sandbox.wait_until_clean();
    }
}

#[test]
fn the_launcher_starts_and_taps_only_while_it_is_in_front() {
    let sandbox = Sandbox::new();
    let share =
        "[[step]]\ndo = 'start'\naction = 'android.intent.action.SEND'\ntype = 'text/plain'\n";
    sandbox.write("s.toml", &TAP.replace("[[step]]", &format!("{share}[[step]]")));
    let ended = sandbox.run("scenario s.toml");
    assert!(ended.stdout.contains("tasks      [Compose#1]"), "{ended:?}");
    assert!(ended.code == Some(1) && ended.stderr.contains("s.toml:7:6: cannot tap"), "{ended:?}");
}
