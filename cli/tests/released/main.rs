//! What users stored with the first release, and the flags and keys that their scripts name.
//!
//! Never regenerate or edit the files in `0.1/`. If a test here breaks, mend the product. The
//! bindings of that release are kept in the same way, in `binderkit-tests`. The stored JSON leaves
//! out the wording of messages, which may change.

#[allow(dead_code)]
#[path = "../framework/sandbox.rs"]
mod sandbox;

use std::path::Path;

use serde_json::Value;

use sandbox::Sandbox;

const FROZEN: &str = "stored/aidl_api/lamp";

/// A sandbox in which `stored` leads to the release's files.
fn sandbox() -> Sandbox {
    let (sandbox, package) = (Sandbox::new(), Path::new(env!("CARGO_MANIFEST_DIR")));
    std::os::unix::fs::symlink(package.join("tests/released/0.1"), sandbox.path("stored")).unwrap();
    sandbox
}

/// Fails unless `now` is `then`, or has only gained keys.
fn assert_kept(then: &Value, now: &Value, path: &str) {
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => {
            for (key, then) in then {
                let path = format!("{path}.{key}");
                assert_kept(then, now.get(key).unwrap_or_else(|| panic!("{path} is gone")), &path);
            }
        }
        (Value::Array(then), Value::Array(now)) if then.len() == now.len() => {
            for (index, (then, now)) in then.iter().zip(now).enumerate() {
                assert_kept(then, now, &format!("{path}[{index}]"));
            }
        }
        _ => assert_eq!(then, now, "{path}"),
    }
}

fn assert_prints(sandbox: &Sandbox, line: &str, stored: &str) {
    let json = |text: String| serde_json::from_str(&text).unwrap();
    assert_kept(&json(sandbox.read(stored)), &json(sandbox.ok(line)), stored);
}

#[test]
fn frozen_versions_keep_their_hashes_and_verdicts() {
    let sandbox = sandbox();
    for version in [1, 2] {
        let hash = sandbox.ok(&format!("api hash {FROZEN}/{version} --version {version}"));
        assert_eq!(hash, sandbox.read(&format!("{FROZEN}/{version}/.hash")));
    }
    sandbox.ok(&format!("api check {FROZEN}/1 {FROZEN}/2"));
    sandbox.fails(&format!("api check {FROZEN}/2 {FROZEN}/1"), 1, "ILamp.blink");
    assert!(sandbox.ok(&format!("gen {FROZEN}/2 -o -")).contains("fn blink("));
}

#[test]
fn a_frozen_module_gains_a_version_only_when_its_sources_change() {
    let sandbox = sandbox();
    let lamp = sandbox.read(&format!("{FROZEN}/2/first/ILamp.aidl"));
    std::fs::create_dir_all(sandbox.path("aidl/first")).unwrap();
    std::fs::create_dir(sandbox.path("module")).unwrap();
    std::os::unix::fs::symlink(sandbox.path(&format!("{FROZEN}/2")), sandbox.path("module/2"))
        .unwrap();

    let longer =
        lamp.replace("oneway void blink() = 9;", "oneway void blink() = 9; void dim() = 10;");
    for (source, is_new) in [(lamp, false), (longer, true)] {
        sandbox.write("aidl/first/ILamp.aidl", &source);
        sandbox.ok("api freeze aidl -o module");
        assert_eq!(sandbox.path("module/3/.hash").exists(), is_new);
    }
}

#[test]
fn describe_keeps_its_keys() {
    assert_prints(&sandbox(), &format!("describe {FROZEN}/2"), "stored/describe.json");
}

#[test]
fn a_scenario_still_plays_and_its_json_keeps_its_keys() {
    assert_prints(&sandbox(), "scenario --json stored/scenario.toml", "stored/scenario.json");
}

#[test]
fn every_command_keeps_its_flags() {
    let sandbox = sandbox();
    for line in sandbox.read("stored/flags.txt").lines() {
        let (command, flags) = line.split_once(':').unwrap();
        let help = sandbox.ok(&format!("{command} --help"));
        let options = help.lines().map(str::trim).filter(|line| line.starts_with('-'));
        let known = Vec::from_iter(options.flat_map(|line| line.split([' ', ',']).take(3)));
        for flag in flags.split_whitespace() {
            assert!(known.contains(&flag), "{command} has lost {flag}");
        }
    }
}
