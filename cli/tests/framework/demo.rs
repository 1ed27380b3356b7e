use std::collections::HashSet;

use serde_json::Value;

use crate::sandbox::{MAIL, Sandbox};

#[test]
fn the_demo_prints_the_cold_launch_in_order_and_leaves_nothing() {
    let sandbox = Sandbox::new();
    let printed = sandbox.ok("demo");
    let path = [
        ("binderkit.launcher", "Instrumentation.execStartActivity"),
        ("binderkit.launcher", "IActivityTaskManager.startActivity -> system_server"),
        ("system_server", "ActivityStarter.execute"),
        ("zygote", "Zygote.fork -> com.example.hello"),
        ("com.example.hello", "ActivityThread.main"),
        ("com.example.hello", "IActivityManager.attachApplication -> system_server"),
        ("system_server", "IApplicationThread.bindApplication -> com.example.hello (oneway)"),
        ("com.example.hello", "HelloApp.onCreate"),
        ("com.example.hello", "H.EXECUTE_TRANSACTION"),
        ("com.example.hello", "TransactionExecutor.execute"),
        ("com.example.hello", "LaunchActivityItem"),
        ("com.example.hello", "MainActivity#1.onCreate"),
        ("com.example.hello", "MainActivity#1.onStart"),
        ("com.example.hello", "ResumeActivityItem"),
        ("com.example.hello", "MainActivity#1.onResume"),
    ];
    let mut lines = printed.lines();
    let pids = path.map(|(process, event)| {
        let line = lines
            .find(|line| line.split_whitespace().nth(1) == Some(process) && line.contains(event));
        line.unwrap_or_else(|| panic!("no {event} in its place:\n{printed}"))
            .split_whitespace()
            .nth(2)
    });
    assert_eq!(HashSet::from(pids).len(), 4);
    assert_eq!(sandbox.leftovers(), [] as [&std::path::Path; 0]);
}

#[test]
fn a_manifest_of_ones_own_is_launched_once_its_package_is_known() {
    let sandbox = Sandbox::new();
    assert!(sandbox.ok("demo --manifest mail.xml").contains("Inbox#1.onResume"));
    sandbox.write("gradle.xml", &MAIL.replace(r#" package="com.mail""#, ""));
    sandbox.fails(
        "demo --manifest gradle.xml",
        1,
        "gradle.xml:1:1: the manifest leaves its package to Gradle",
    );
    assert!(
        sandbox
            .ok("demo --manifest gradle.xml --package org.given")
            .contains("tap org.given/.Inbox")
    );
}

#[test]
fn bad_input_is_refused_before_anything_is_written() {
    let sandbox = Sandbox::new();
    sandbox.write("broken.xml", &MAIL.replacen("</activity>", "</activty>", 1));
    sandbox.write("hidden.xml", &MAIL.replace("LAUNCHER", "INFO"));
    sandbox.fails("demo --manifest broken.xml --trace t.html", 1, "broken.xml:8:5: broken XML");
    sandbox.fails(
        "demo --manifest hidden.xml --trace t.html",
        1,
        "hidden.xml:2:3: com.mail has no launcher activity",
    );
    sandbox.fails("demo --manifest absent.xml", 1, "absent.xml: cannot read");
    sandbox.fails("demo --trace absent/t.html", 1, "cannot write absent/t.html");
    sandbox.fails("demo --trace t.png", 2, ".html, .json, .mmd");
    assert!(!sandbox.path("t.html").exists());
}

#[test]
fn the_extension_picks_the_form_of_the_trace() {
    let sandbox = Sandbox::new();
    for name in ["t.json", "t.mmd", "t.html"] {
        sandbox.ok(&format!("demo --trace {name}"));
    }
    let json: Value = serde_json::from_str(&sandbox.read("t.json")).unwrap();
    let count = |phase: &str, category: &str| {
        json["traceEvents"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["ph"] == phase && it["cat"] == category)
            .count()
    };
    assert!(count("s", "binder,oneway") >= 3);
    assert_eq!(
        count("f", "binder,oneway"),
        count("X", "binder,oneway"),
        "a oneway call has no arrow"
    );
    assert_eq!(count("f", "fork"), 1);
    assert!(sandbox.read("t.mmd").contains("P1-)P3: IApplicationThread.bindApplication"));
    assert!(sandbox.read("t.html").contains("<ol><li>MainActivity#1</li></ol>"));
}
