//! The framework's cold launch, with every call on the driver.

use binderkit::Pid;
use binderkit_framework::app::{Activity, App};
use binderkit_framework::apps;
use binderkit_framework::testing::System;
use binderkit_framework::trace::Level;

use crate::guest::{ADDRESS, Guest, kept_by_driver};

in_guest! {
    a_tap_reaches_on_resume_in_a_forked_app,
}

const MANIFEST: &str = r#"
    <manifest xmlns:android="http://schemas.android.com/apk/res/android" package="t.mail">
        <application><activity android:name=".Inbox" android:exported="true" /></application>
    </manifest>"#;

#[derive(Default)]
struct Inbox;

impl Activity for Inbox {}

apps! { static MAIL = [App::new(MANIFEST).activity::<Inbox>(".Inbox")]; }

fn a_tap_reaches_on_resume_in_a_forked_app(_: &Guest) {
    let system = System::builder(&MAIL).address(ADDRESS).trace(Level::Everything).boot().unwrap();
    let recorder = system.recorder().starting_now();
    system.tap("t.mail/.Inbox").unwrap();

    let trace = recorder.trace();
    let mut events = trace.events().iter();
    for (process, name) in [
        ("binderkit.launcher", "IActivityTaskManager.startActivity"),
        ("system_server", "IActivityTaskManager.startActivity"),
        ("zygote", "Zygote.fork"),
        ("t.mail", "IActivityManager.attachApplication"),
        ("system_server", "IApplicationThread.bindApplication"),
        ("t.mail", "Inbox#1.onCreate"),
        ("t.mail", "Inbox#1.onResume"),
        ("system_server", "IActivityTaskManager.activityResumed"),
    ] {
        let event = events.find(|event| event.thread.process == process && event.name == name);
        let event = event.unwrap_or_else(|| panic!("no {name} in {process}: {trace:#?}"));
        assert!(process == "zygote" || kept_by_driver(Pid(event.thread.pid), "ref") > 0);
    }
}
