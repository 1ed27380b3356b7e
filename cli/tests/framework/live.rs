use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::sandbox::{MAIL, Running, Sandbox};

fn boot(sandbox: &Sandbox, line: &str) -> Running {
    let system = sandbox.start(line);
    match system.line() {
        Some(line) if line.starts_with("The system is running") => system,
        _ => panic!("{:?}", system.wait()),
    }
}

fn dump(sandbox: &Sandbox) -> Value {
    serde_json::from_str(&sandbox.ok("am dump --json")).unwrap()
}

fn front_task(sandbox: &Sandbox) -> Vec<String> {
    let activities = dump(sandbox)["tasks"][0]["activities"].as_array().unwrap().clone();
    activities
        .iter()
        .map(|it| format!("{} {}", it["name"].as_str().unwrap(), it["state"].as_str().unwrap()))
        .collect()
}

fn process(sandbox: &Sandbox, name: &str) -> Option<Value> {
    dump(sandbox)["processes"].as_array().unwrap().iter().find(|it| it["name"] == name).cloned()
}

#[test]
fn am_drives_a_live_system() {
    let sandbox = Sandbox::new();
    let system = boot(&sandbox, "system mail.xml --trace t.txt");
    let cold = sandbox.ok("am start -W -n com.mail/.Inbox");
    assert!(
        cold.contains("Status: ok\nLaunchState: COLD\nActivity: com.mail/.Inbox\nTotalTime: "),
        "{cold}"
    );
    sandbox.ok("am start -a android.intent.action.SEND -t text/plain --es to me --ei n -1 --ez urgent true --user 0");
    assert_eq!(front_task(&sandbox), ["Inbox#1 STOPPED", "Compose#1 RESUMED"]);
    assert_eq!(process(&sandbox, "com.mail").unwrap()["oom_adj"], 0);
    sandbox.ok("am rotate");
    assert_eq!(dump(&sandbox)["orientation"], "landscape");
    sandbox.ok("am back");
    assert_eq!(front_task(&sandbox), ["Inbox#1 RESUMED"]);

    sandbox.fails("am kill com.mail", 0, "com.mail is not in the background");
    sandbox.ok("am home");
    sandbox.fails("am start -n com.mail/.Inbox", 0, "Warning: Activity not started");
    sandbox.ok("am home");
    sandbox.ok("am kill com.mail");
    assert_eq!(process(&sandbox, "com.mail"), None);
    assert!(sandbox.ok("am start -W -n com.mail/.Inbox").contains("LaunchState: COLD"));

    sandbox.ok("am start-service -n com.mail/.Sync");
    assert_eq!(dump(&sandbox)["services"][0]["process"], "com.mail:sync");
    let readable = sandbox.ok("am dump");
    assert!(
        ["Inbox#1", "com.mail/.Sync", "oom_adj 0"].iter().all(|it| readable.contains(it)),
        "{readable}"
    );
    sandbox.ok("am force-stop com.mail");
    assert_eq!(
        (process(&sandbox, "com.mail:sync"), &dump(&sandbox)["services"]),
        (None, &json!([]))
    );

    system.signal(Signal::INT);
    assert_eq!(system.wait().code, Some(0));
    assert_eq!(sandbox.leftovers(), [] as [&std::path::Path; 0]);
    let trace = sandbox.read("t.txt");
    assert!(
        ["back stack: [Inbox#1, Compose#1]", "Sync.onStartCommand"]
            .iter()
            .all(|it| trace.contains(it)),
        "{trace}"
    );
}

#[test]
fn am_installs_apps_and_names_what_it_cannot_do() {
    let sandbox = Sandbox::new();
    let _system = boot(&sandbox, "system");
    sandbox.fails("am start -n org.given/.Inbox", 1, "org.given/.Inbox");
    sandbox.write("a,b.xml", &MAIL.replace("com.mail", "${applicationId}"));
    sandbox.fails("am install a,b.xml", 1, "a,b.xml:1:1: ");
    sandbox.fails("am install mail.xml,exec=absent", 1, "absent");
    assert_eq!(sandbox.ok("am install a,b.xml,package=org.given"), "Installed org.given\n");
    sandbox.ok("am start -n org.given/.Inbox");
    sandbox.fails("am start -n org.given/.Inbx", 1, r#"did you mean "org.given/.Inbox"?"#);
    sandbox.fails("am start-service -n org.given/.Absent", 1, "org.given/.Absent");
    sandbox.fails("am force-stop org.absent", 1, "error: org.absent is not installed");
    sandbox.fails("am start -n org.given/.Inbox --user 10", 1, "there is no user 10");
    sandbox.fails("system mail.xml mail.xml", 1, "two apps have the package com.mail");
    sandbox.fails("am start", 2, "required");
    sandbox.fails("am start -a go --ei n many", 2, "not a 32-bit integer");
    sandbox.fails("am start -a go -f CLEARTOP", 2, r#"did you mean "CLEAR_TOP"?"#);
    sandbox.fails("system", 1, "a system is running");
    assert_eq!(front_task(&sandbox), ["Inbox#1 RESUMED"]);
}

#[test]
#[ignore = "needs root"]
fn another_user_cannot_drive_the_system() {
    let sandbox = Sandbox::new();
    let _system = boot(&sandbox, "system");
    // The build's folder may be closed to other users.
    fs::copy(env!("CARGO_BIN_EXE_binderkit"), sandbox.path("binderkit")).unwrap();
    fs::set_permissions(sandbox.path("."), Permissions::from_mode(0o755)).unwrap();
    let output = Command::new(sandbox.path("binderkit"))
        .args(["am", "rotate"])
        .env("BINDERKIT_ADDRESS", format!("local:{}", sandbox.path("domain").display()))
        .uid(61_001)
        .output()
        .unwrap();
    let refusal = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && refusal.contains("domain: Permission denied"),
        "{refusal}"
    );
    assert_eq!(dump(&sandbox)["orientation"], "portrait");
}

#[test]
fn with_no_system_am_says_how_to_start_one() {
    let sandbox = Sandbox::new();
    sandbox.fails("am dump", 1, "start one with `binderkit system");
    boot(&sandbox, "system").signal(Signal::KILL);
    sandbox.wait_until_clean();
    sandbox.fails("am home", 1, "start one with `binderkit system");
}

#[test]
fn the_command_fails_and_keeps_its_trace_when_the_server_dies() {
    let sandbox = Sandbox::new();
    let system = boot(&sandbox, "system mail.xml --trace t.json");
    sandbox.ok("am start -n com.mail/.Inbox");
    let is_server = |it: &std::path::PathBuf| {
        fs::read(it.join("comm")).is_ok_and(|name| name == b"system_server\n")
    };
    let server = sandbox.leftovers().into_iter().find(is_server).unwrap();
    let pid =
        server.file_name().unwrap().to_str().unwrap().parse().ok().and_then(Pid::from_raw).unwrap();
    kill_process(pid, Signal::KILL).unwrap();
    let ended = system.wait();
    assert!(
        ended.code == Some(1) && ended.stderr.contains("the system server has died"),
        "{ended:?}"
    );
    assert!(sandbox.read("t.json").contains("Inbox#1.onResume"));
}
