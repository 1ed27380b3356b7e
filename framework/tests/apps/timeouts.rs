//! Apps that never answer. Each test shortens only the timeouts that it needs.

use std::thread;
use std::time::Duration;

use binderkit_framework::app::{Activity, App, Context, Service, StartCommand, StartMode};
use binderkit_framework::apps;
use binderkit_framework::testing::{ActivityHandle, Error, Result, State, System, Timeouts};

use crate::support::{activities, app, intent, manifest, xml};

const SHORT: Duration = Duration::from_millis(50);

fn hang() -> ! {
    loop {
        thread::park();
    }
}

/// Never returns from the callback that its intent's action names.
#[derive(Default)]
struct Stuck;

impl Stuck {
    fn hang_if(cx: &Context<Self>, callback: &str) {
        if cx.intent().action.as_deref() == Some(callback) {
            hang();
        }
    }
}

impl Activity for Stuck {
    fn on_click(&mut self, cx: &mut Context<Self>, _: &str) {
        cx.start_foreground_service(&cx.intent_for(".Idler")).unwrap();
    }

    fn on_pause(&mut self, cx: &mut Context<Self>) {
        Self::hang_if(cx, "pause");
    }

    fn on_stop(&mut self, cx: &mut Context<Self>) {
        Self::hang_if(cx, "stop");
    }

    fn on_destroy(&mut self, cx: &mut Context<Self>) {
        Self::hang_if(cx, "destroy");
    }
}

#[derive(Default)]
struct Sleeper;

impl Service for Sleeper {
    fn on_start_command(&mut self, _: &mut Context<Self>, _: &StartCommand) -> StartMode {
        hang()
    }
}

fn stuck() -> App {
    let components = activities(&["Stuck"])
        + "<service android:name='.Sleeper'/><service android:name='.Idler'/>";
    App::new(xml("t.stuck", 30, &components))
        .activity::<Stuck>(".Stuck")
        .service::<Sleeper>(".Sleeper")
        .stand_ins()
}

apps! { static APPS = [stuck(), app("t.steady", &["Steady"])]; }

fn boot(shorten: impl FnOnce(&mut Timeouts)) -> Result<System> {
    let mut timeouts = Timeouts::patient();
    timeouts.service_restart = Duration::from_secs(3600);
    shorten(&mut timeouts);
    System::builder(&APPS).timeouts(timeouts).boot()
}

/// Starts an activity that will hang in `callback`.
fn start_stuck<'a>(system: &'a System, callback: &str) -> Result<ActivityHandle<'a>> {
    let stuck = system.start_activity(&intent("t.stuck/.Stuck").with_action(callback))?;
    await_callback(system, "Stuck#1.onResume")?;
    Ok(stuck)
}

/// With a short idle timeout, settling may give up on an app that is only slow.
fn await_callback(system: &System, name: &str) -> Result {
    system.wait_until(|| Ok(system.take_callbacks()?.in_order([name])))
}

#[test]
fn a_launch_goes_on_without_an_activity_that_never_pauses() -> Result {
    let system = boot(|it| (it.pause, it.stop, it.idle) = (SHORT, SHORT, SHORT))?;
    start_stuck(&system, "pause")?;
    system.start_activity(&intent("t.steady/.Steady"))?;
    await_callback(&system, "Steady#1.onResume")?;
    assert_eq!(system.tasks()?, [["Steady#1"], ["Stuck#1"]]);
    Ok(())
}

#[test]
fn an_activity_that_never_stops_is_taken_as_stopped_with_no_state() -> Result {
    let system = boot(|it| (it.stop, it.idle) = (SHORT, SHORT))?;
    let stuck = start_stuck(&system, "stop")?;
    system.home()?;
    assert_eq!(stuck.state()?, State::Stopped);
    system.kill("t.stuck")?;
    assert_eq!(stuck.state()?, State::Destroyed);
    Ok(())
}

#[test]
fn an_activity_that_is_never_destroyed_is_forgotten() -> Result {
    let system = boot(|it| (it.destroy, it.idle) = (SHORT, SHORT))?;
    start_stuck(&system, "destroy")?;
    system.back()?;
    await_callback(&system, "Stuck#1.onDestroy")?;
    system.tap("t.steady/.Steady")?;
    assert_eq!(system.tasks()?, [["Steady#1"]]);
    Ok(())
}

#[test]
fn an_app_that_never_attaches_is_killed_and_forgotten() -> Result {
    // The launcher has to attach within this too.
    let system = boot(|it| it.attach = Duration::from_secs(5))?;
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/apps/never_attaches.sh");
    system.install_executable(&manifest("t.mute", 30, &activities(&["Main"])), script)?;
    let error = system.tap("t.mute/.Main").unwrap_err();
    assert!(matches!(&error, Error::NotStarted { process, .. } if process == "t.mute"), "{error}");
    assert!(system.tasks()?.is_empty() && system.processes()?.is_empty());
    system.tap("t.steady/.Steady").map(drop)
}

#[test]
fn a_service_that_never_returns_is_not_responding() -> Result {
    let system = boot(|it| it.service = SHORT)?;
    let error = system.start_service(&intent("t.stuck/.Sleeper")).unwrap_err();
    assert!(
        matches!(&error, Error::NotResponding { process, .. } if process == "t.stuck"),
        "{error}"
    );
    system.tap("t.steady/.Steady")?;
    assert_eq!(system.processes()?, ["t.steady"]);
    Ok(())
}

#[test]
fn a_foreground_service_that_never_says_so_is_not_responding() -> Result {
    let system = boot(|it| it.start_foreground = SHORT)?;
    let outcome = system.tap("t.stuck/.Stuck")?.click("start");
    assert!(matches!(outcome, Err(Error::NotResponding { .. })), "{outcome:?}");
    Ok(())
}
