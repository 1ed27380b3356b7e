//! Booting, and the cold launch.

use std::collections::HashSet;
use std::os::unix::fs::PermissionsExt;
use std::{env, fs};

use binderkit::Runtime;
use binderkit_framework::app::{Activity, App, Context, StartErrorKind};
use binderkit_framework::apps;
use binderkit_framework::testing::{Error, Result, System};
use binderkit_framework::trace::Level;

use crate::support::{Watched, activities, app, intent, manifest, refusal};

#[derive(Default)]
struct Inbox;

impl Activity for Inbox {}

apps! { static MAIL = [app("t.mail", &["Inbox"]).activity::<Inbox>(".Inbox")]; }
apps! { static NONE = []; }

#[test]
fn a_tap_crosses_four_processes_in_androids_order() -> Result {
    let system = System::builder(&MAIL).trace(Level::Everything).boot()?;
    let recorder = system.recorder().starting_now();
    system.tap("t.mail/.Inbox")?;
    let path = [
        ("binderkit.launcher", "Instrumentation.execStartActivity"),
        ("binderkit.launcher", "IActivityTaskManager.startActivity"),
        ("system_server", "IActivityTaskManager.startActivity"),
        ("zygote", "Zygote.fork"),
        ("t.mail", "ActivityThread.main"),
        ("t.mail", "IActivityManager.attachApplication"),
        ("system_server", "IApplicationThread.bindApplication"),
        ("t.mail", "H.BIND_APPLICATION"),
        ("t.mail", "Application.onCreate"),
        ("t.mail", "H.EXECUTE_TRANSACTION"),
        ("t.mail", "TransactionExecutor.execute"),
        ("t.mail", "LaunchActivityItem.execute"),
        ("t.mail", "Inbox#1.onCreate"),
        ("t.mail", "Inbox#1.onStart"),
        ("t.mail", "ResumeActivityItem.execute"),
        ("t.mail", "Inbox#1.onResume"),
        ("system_server", "IActivityTaskManager.activityResumed"),
    ];
    let trace = recorder.trace();
    let (mut events, mut pids) = (trace.events().iter(), HashSet::new());
    for (process, name) in path {
        let event = events.find(|it| it.thread.process == process && it.name == name);
        let event =
            event.unwrap_or_else(|| panic!("no {name} in {process} in its turn: {trace:#?}"));
        assert!(process != "t.mail" || event.thread.is_main());
        pids.insert(event.thread.pid);
    }
    assert_eq!(pids.len(), 4);
    assert!(!pids.contains(&std::process::id()));
    Ok(())
}

#[test]
fn an_app_is_a_child_of_a_zygote_with_one_thread() -> Result {
    let system = System::boot(&MAIL)?;
    system.tap("t.mail/.Inbox")?;
    let [app, zygote, ..] = Watched::new(system.process("t.mail")?.pid).with_ancestors();
    assert_eq!((app.name().as_str(), zygote.threads()), ("t.mail", 1));
    Ok(())
}

#[test]
fn two_systems_in_one_process_share_nothing() -> Result {
    let (first, second) = (System::boot(&MAIL)?, System::boot(&NONE)?);
    first.tap("t.mail/.Inbox")?;
    assert_eq!(refusal(second.tap("t.mail/.Inbox")), StartErrorKind::ActivityNotFound);
    drop(second);
    assert_eq!(first.tasks()?, [["Inbox#1"]]);
    Ok(())
}

#[test]
fn a_system_on_a_chosen_address_can_be_joined_but_not_displaced() -> Result {
    let folder = tempfile::tempdir().unwrap();
    let address = format!("local:{}/domain", folder.path().display());
    let connect = || System::connect(Runtime::builder().address(&address).build()?);
    assert!(matches!(connect(), Err(Error::NotRunning(_))));

    let system = System::builder(&MAIL).address(&address).boot()?;
    let second = System::builder(&NONE).address(&address).boot();
    assert!(second.unwrap_err().to_string().contains("a system is running"));
    let guest = connect()?;
    guest.start_activity(&intent("t.mail/.Inbox"))?;
    assert_eq!(guest.take_callbacks()?.of("Inbox#1"), ["onCreate", "onStart", "onResume"]);
    drop(guest);
    assert_eq!(system.tasks()?, [["Inbox#1"]]);

    drop(system);
    assert!(matches!(connect(), Err(Error::NotRunning(_))));
    System::builder(&MAIL).address(&address).boot()?.tap("t.mail/.Inbox").map(drop)
}

#[test]
fn an_unusable_address_fails_the_boot_with_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let missing = format!("{}/missing", folder.path().display());
    for (scheme, cause) in
        [("rpc-unix", "use local: or kernel:"), ("kernel", "missing"), ("pigeon", "pigeon")]
    {
        let error =
            System::builder(&NONE).address(format!("{scheme}:{missing}")).boot().unwrap_err();
        assert!(matches!(&error, Error::Boot(message) if message.contains(cause)), "{error}");
    }
}

#[test]
fn mistakes_in_the_list_of_apps_fail_the_boot() {
    apps! { static MISSPELT = [app("t.mail", &["Inbox"]).activity::<Inbox>(".Inbx")]; }
    apps! { static BROKEN = [App::new("<manifest\n package='t.mail'>\n<application></manifest>")]; }
    apps! { static TWICE = [app("t.mail", &[]), app("t.mail", &[])]; }
    for (apps, cause) in [
        (&MISSPELT, r#"no <activity> named .Inbx; did you mean "t.mail.Inbox"?"#),
        (&BROKEN, "app 1 of the list: line 3"),
        (&TWICE, "two apps have the package t.mail"),
    ] {
        let error = System::boot(apps).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_misspelt_component_gets_the_nearest_name() -> Result {
    let system = System::boot(&NONE)?;
    let components = activities(&["Inbox", "Compose"]) + "<service android:name='.Sync'/>";
    system.install(&manifest("t.mail", 30, &components))?;
    for (error, nearest) in [
        (system.tap("t.mial/.Inbox").unwrap_err(), "t.mail/.Inbox"),
        (system.start_activity(&intent("t.mail/.Compse")).unwrap_err(), "t.mail/.Compose"),
        (system.start_service(&intent("t.mail/.Inbox")).unwrap_err(), "t.mail/.Sync"),
    ] {
        assert!(error.to_string().ends_with(&format!("; did you mean {nearest:?}?")), "{error}");
    }
    Ok(())
}

#[test]
fn the_launcher_cannot_be_replaced() -> Result {
    let system = System::boot(&NONE)?;
    assert!(matches!(
        system.install(&manifest("binderkit.launcher", 30, "")),
        Err(Error::Invalid(_))
    ));
    system.home()
}

#[test]
fn an_executable_that_cannot_run_is_named() -> Result {
    let system = System::boot(&NONE)?;
    let (mail, not_a_program) =
        (manifest("t.mail", 30, &activities(&["Inbox"])), tempfile::NamedTempFile::new().unwrap());
    assert!(matches!(system.install_executable(&mail, "no/such/file"), Err(Error::Invalid(_))));
    system.install_executable(&mail, &not_a_program)?;
    let error = system.tap("t.mail/.Inbox").unwrap_err();
    assert!(
        matches!(&error, Error::NotStarted { message, .. } if message.contains("cannot run /")),
        "{error}"
    );
    assert!(system.tasks()?.is_empty());
    assert_eq!(system.resumed()?.name(), "Launcher#1");
    Ok(())
}

/// This test is also the app's executable.
#[test]
fn the_right_start_number_from_the_wrong_process_fails_the_start() -> Result {
    const TEST: &str = "launch::the_right_start_number_from_the_wrong_process_fails_the_start";
    if env::var_os("WRAPPED").is_some() {
        app("t.mail", &["Inbox"]).run();
    }
    let folder = tempfile::tempdir().unwrap();
    let (wrapper, program) = (folder.path().join("wrapper"), env::current_exe().unwrap());
    let script = format!("#!/bin/sh\nWRAPPED=1 {program:?} --exact {TEST} >/dev/null 2>&1\nexit\n");
    let system = System::boot(&NONE)?;
    fs::write(&wrapper, script).unwrap();
    fs::set_permissions(&wrapper, fs::Permissions::from_mode(0o700)).unwrap();
    system.install_executable(&manifest("t.mail", 30, &activities(&["Inbox"])), wrapper)?;
    let error = system.tap("t.mail/.Inbox").unwrap_err();
    assert!(error.to_string().ends_with("a wrapper must `exec` the app"), "{error}");
    assert!(system.tasks()?.is_empty());
    Ok(())
}

#[derive(Default)]
struct Forwarder;

impl Activity for Forwarder {
    fn on_click(&mut self, cx: &mut Context<Self>, view: &str) {
        cx.start_activity(&cx.intent_for(view)).unwrap();
    }
}

apps! {
    static RENAMED = [app("t.mail", &["Home", "Inbox"])
        .package("t.mail.debug")
        .activity::<Forwarder>(".Home")
        .activity::<Inbox>("Inbox")];
}

#[test]
fn classes_keep_the_manifests_names_under_another_application_id() -> Result {
    let system = System::boot(&RENAMED)?;
    system.tap("t.mail.debug/t.mail.Home")?.click(".Inbox")?;
    assert_eq!(system.resumed()?.component().to_string(), "t.mail.debug/t.mail.Inbox");
    Ok(())
}
