//! What only the shell can get wrong.

use std::time::Duration;

use binderkit::{ErrorKind, Strong};
use rustix::process::{Pid, Signal, kill_process};

use super::fake_app::new_connection;
use super::phone::{activities, intent, manifest};
use crate::app::{Activity, App, Context};
use crate::bindings::{
    ApplicationThreadProxy, ApplicationThreadStub, IActivityManager, ISystemControl, LaunchState,
};
use crate::content::{Bundle, IntentFlags};
use crate::testing::{Error, Result, System, Timeouts};

const MINUTE: i64 = 60_000;

/// Tries what an app may not, and shows the outcome as its title.
#[derive(Default)]
struct Meddler;

impl Activity for Meddler {
    fn on_resume(&mut self, cx: &mut Context<Self>) {
        let control: Strong<dyn ISystemControl> =
            cx.runtime().services().check(<dyn ISystemControl>::SERVICE_NAME).unwrap();
        cx.window_mut().set_title(format!("{:?}", control.rotate().map_err(|error| error.kind())));
    }

    /// The view is a token to finish, or else it attaches with a start number that nobody was given.
    fn on_click(&mut self, cx: &mut Context<Self>, view: &str) {
        let (manager, tasks) = cx.server();
        let outcome = match view.parse() {
            Ok(token) => tasks.finish_activity(token, 0, None).map(drop),
            Err(_) => {
                // It passes each call to an object that refuses it, and so cannot be told to exit.
                let deaf = ApplicationThreadProxy::new(new_connection().as_binder().clone());
                manager.attach_application(&ApplicationThreadStub::new_binder(deaf), 0).map(drop)
            }
        };
        cx.window_mut().set_title(format!("{:?}", outcome.map_err(|error| error.kind())));
    }
}

fn meddler() -> App {
    let manifest = manifest("meddler", "", &activities(&["Meddler"]));
    App::new(String::from_utf8(manifest.source().into()).unwrap()).activity::<Meddler>(".Meddler")
}

crate::apps! { #[allow(unsafe_code)] static APPS = [meddler()]; }

fn service<I: binderkit::Interface + ?Sized>(system: &System, name: &str) -> Strong<I> {
    system.runtime().services().check(name).unwrap()
}

#[test]
fn an_app_cannot_drive_the_system() -> Result {
    let system = System::boot(&APPS)?;
    assert_eq!(system.tap("t.meddler/.Meddler")?.title()?, "Err(Security)");
    Ok(())
}

#[test]
fn a_stranger_cannot_act_as_an_app() -> Result {
    let system = System::boot(&APPS)?;
    let manager = service::<dyn IActivityManager>(&system, <dyn IActivityManager>::SERVICE_NAME);
    assert_eq!(manager.stop_service(&intent("mail/Sync")).unwrap_err().kind(), ErrorKind::Security);
    Ok(())
}

#[test]
fn whoever_attaches_unasked_is_killed() -> Result {
    let system = System::boot(&APPS)?;
    let error = system.tap("t.meddler/.Meddler")?.click("attach").unwrap_err();
    assert!(error.to_string().starts_with("t.meddler crashed: it died without"), "{error}");
    Ok(())
}

#[test]
fn an_app_cannot_finish_the_activity_of_another() -> Result {
    let system = System::boot(&APPS)?;
    system.install(&manifest("mail", "", &activities(&["Inbox"])))?;
    let meddler = system.tap("t.mail/.Inbox")?.start_activity(&intent("meddler/Meddler"))?;
    meddler.click(&system.settled_state()?.tasks[0].activities[0].token.to_string())?;
    assert_eq!(meddler.title()?, "Err(Security)");
    assert_eq!(system.tasks()?, [["Inbox#1", "Meddler#1"]]);
    Ok(())
}

#[test]
fn start_and_wait_reports_who_came_up_and_how_long_it_took() -> Result {
    let system = System::boot(&APPS)?;
    let control = service::<dyn ISystemControl>(&system, <dyn ISystemControl>::SERVICE_NAME);
    let target = intent("meddler/Meddler");
    let launch = control.start_activity_and_wait(&target, 0, MINUTE)?;
    assert_eq!(
        (launch.who, launch.launch_state, launch.timed_out),
        (target.component, LaunchState::COLD, false)
    );
    assert!(launch.total_time_nanos > 0);
    Ok(())
}

#[test]
fn a_program_that_exits_without_attaching_fails_the_start_with_no_timeout() -> Result {
    let system = System::boot(&APPS)?;
    system.install_executable(&manifest("brief", "", &activities(&["Main"])), "/bin/sh")?;
    let error = system.tap("t.brief/.Main").unwrap_err();
    assert!(matches!(error, Error::NotStarted { .. }), "{error}");
    assert!(error.to_string().contains("exited without attaching"), "{error}");
    Ok(())
}

#[test]
fn a_frozen_app_with_more_mail_than_it_can_hold_stalls_no_other() -> Result {
    let timeouts = Timeouts { pause: Duration::from_millis(50), ..Timeouts::patient() };
    let system = System::builder(&APPS).timeouts(timeouts).boot()?;
    let control = service::<dyn ISystemControl>(&system, <dyn ISystemControl>::SERVICE_NAME);
    system.install(&manifest("mail", "", &activities(&["Inbox"])))?;
    system.tap("t.mail/.Inbox")?;
    let frozen = control.get_state()?.processes.into_iter().find(|it| it.name == "t.mail").unwrap();
    kill_process(Pid::from_raw(frozen.pid).unwrap(), Signal::STOP).unwrap();

    let mut extras = Bundle::new();
    extras.insert("attachment", "x".repeat(1 << 20));
    control.start_activity(
        &intent("mail/Inbox").with_flags(IntentFlags::SINGLE_TOP).with_extras(extras),
        0,
    )?;
    assert!(!control.start_activity_and_wait(&intent("meddler/Meddler"), 0, MINUTE)?.timed_out);
    // Had the launch waited for the transport to give up on the frozen app, that app would be gone.
    assert!(control.get_state()?.processes.iter().any(|it| it.pid == frozen.pid));
    Ok(())
}
