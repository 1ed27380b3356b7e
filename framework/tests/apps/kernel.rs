//! A system on the real binder driver. It is one test, since a device has one context manager.

use std::env;

use binderkit_framework::app::ActivityResult;
use binderkit_framework::apps;
use binderkit_framework::testing::{Result, System};

use crate::support::{app, intent};

apps! { static APPS = [app("t.mail", &["Inbox"]), app("t.gallery", &["Picker"])]; }

#[test]
#[ignore = "needs the binder driver: run scripts/test-kernel"]
fn apps_launch_on_the_driver_with_the_server_as_context_manager() -> Result {
    assert!(env::var_os("BINDERKIT_GUEST").is_some(), "outside the guest the device is not ours");
    let system = System::builder(&APPS).address("kernel:/dev/binder").boot()?;
    let inbox = system.tap("t.mail/.Inbox")?;
    assert_eq!(system.take_callbacks()?.of("Inbox#1"), ["onCreate", "onStart", "onResume"]);

    let picker = inbox.start_activity_for_result(&intent("t.gallery/.Picker"), 7)?;
    system.kill("t.mail")?;
    assert_eq!(system.processes()?, ["t.gallery"]);
    picker.finish_with(ActivityResult::OK)?;
    assert_eq!(system.take_callbacks()?.results_of("Inbox#1"), [(7, -1)]);
    assert_eq!(system.tasks()?, [["Inbox#1"]]);
    Ok(())
}
