//! Apps that panic or die.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use binderkit_framework::app::{Activity, App, Application, Context};
use binderkit_framework::apps;
use binderkit_framework::content::Bundle;
use binderkit_framework::testing::{Result, System};
use rustix::process::{Signal, getpid, kill_process};

use crate::support::{Watched, activities, app, crash, intent, xml};

#[derive(Default)]
struct Fragile;

impl Activity for Fragile {
    fn on_create(&mut self, cx: &mut Context<Self>, _: Option<&Bundle>) {
        assert_ne!(cx.intent().action.as_deref(), Some("break"), "broken from birth");
    }

    fn on_restore_instance_state(&mut self, cx: &mut Context<Self>, _: &Bundle) {
        assert_ne!(cx.intent().action.as_deref(), Some("forget"), "cannot come back");
    }

    fn on_click(&mut self, cx: &mut Context<Self>, view: &str) {
        match view {
            "thread" => drop(thread::spawn(|| panic!("in the background")).join()),
            "posted" => drop(cx.handler().post(|_, _| panic!("a little later"))),
            "exit" => std::process::exit(3),
            "signal" => kill_process(getpid(), Signal::KILL).unwrap(),
            _ => panic!("no such view: {view}"),
        }
    }
}

#[derive(Default)]
struct Doomed;

impl Application for Doomed {
    fn on_create(&mut self, _: &mut Context<Self>) {
        panic!("no database");
    }
}

fn fragile() -> App {
    let components = activities(&["Fragile", "Missing"])
        + "<activity android:name='.Sheet' android:theme='@android:style/Theme.Translucent'/>";
    App::new(xml("t.fragile", 30, &components))
        .activity::<Fragile>(".Fragile")
        .activity::<Fragile>(".Sheet")
}

apps! {
    static APPS = [
        fragile(),
        app("t.doomed", &["Main"]).application::<Doomed>().stand_ins(),
        app("t.steady", &["Steady"]),
    ];
}

#[test]
fn a_panic_fails_the_step_with_the_apps_message_and_ends_the_process() -> Result {
    let system = System::boot(&APPS)?;
    let fragile = system.tap("t.fragile/.Fragile")?;
    let process = Watched::new(system.process("t.fragile")?.pid);
    let message = crash(fragile.click("send"));
    assert!(
        message.starts_with(&format!("Fragile#1.onClick panicked at {}:", file!())),
        "{message}"
    );
    assert!(message.ends_with(": no such view: send"), "{message}");
    process.await_end();
    assert!(system.tasks()?.is_empty());
    assert_eq!(system.tap("t.fragile/.Fragile")?.name(), "Fragile#2");
    Ok(())
}

#[test]
fn a_panic_in_posted_work_or_on_another_thread_is_a_crash_too() -> Result {
    for (view, text) in [("posted", "a little later"), ("thread", "in the background")] {
        let system = System::boot(&APPS)?;
        assert!(crash(system.tap("t.fragile/.Fragile")?.click(view)).ends_with(text));
        assert!(system.processes()?.is_empty());
    }
    Ok(())
}

#[test]
fn a_death_that_nobody_asked_for_fails_the_step() -> Result {
    let system = System::boot(&APPS)?;
    for view in ["exit", "signal"] {
        let message = crash(system.tap("t.fragile/.Fragile")?.click(view));
        assert!(message.contains("died without a panic"), "{message}");
    }
    Ok(())
}

#[test]
fn a_crash_on_the_way_up_comes_after_the_callers_success() -> Result {
    for (target, cause) in [
        (intent("t.fragile/.Fragile").with_action("break"), "broken from birth"),
        (intent("t.fragile/.Missing"), "no type for t.fragile.Missing"),
        (intent("t.doomed/.Main"), "no database"),
    ] {
        let system = System::boot(&APPS)?;
        let message = crash(system.tap("t.steady/.Steady")?.start_activity(&target));
        assert!(message.contains(cause), "{message}");
        // Like Android, the server also finishes a paused activity just below the one that crashed.
        assert!(system.tasks()?.is_empty());
        assert_eq!(system.processes()?, ["t.steady"]);
    }
    Ok(())
}

#[test]
fn a_crash_uncovers_a_stopped_activity_which_comes_back_from_its_state() -> Result {
    let system = System::boot(&APPS)?;
    let top = system.tap("t.fragile/.Fragile")?.start_activity(&intent("t.fragile/.Fragile"))?;
    system.take_callbacks()?;
    crash(top.click("x"));
    assert_eq!(system.tasks()?, [["Fragile#1"]]);
    let callbacks = system.take_callbacks()?;
    assert_eq!(
        callbacks.of("Fragile#1"),
        ["onCreate", "onStart", "onRestoreInstanceState", "onResume"]
    );
    assert!(callbacks.of("Fragile#2").is_empty());
    Ok(())
}

#[test]
fn a_crash_loop_ends_at_home() -> Result {
    let system = System::builder(&APPS).tolerate_crashes().boot()?;
    let forgetful = intent("t.fragile/.Fragile").with_action("forget");
    let third = system
        .start_activity(&forgetful)?
        .start_activity(&forgetful)?
        .start_activity(&forgetful)?;
    assert!(third.click("x").is_err(), "its process died before it could answer");
    assert!(system.tasks()?.is_empty());
    assert_eq!(system.resumed()?.name(), "Launcher#1");
    Ok(())
}

#[test]
fn a_crash_that_no_step_has_returned_fails_the_drop() -> Result {
    let system = System::boot(&APPS)?;
    system.tap("t.fragile/.Fragile")?;
    crash(System::connect(system.runtime().clone())?.resumed()?.click("unseen"));
    let panic = catch_unwind(AssertUnwindSafe(|| drop(system))).unwrap_err();
    assert!(panic.downcast::<String>().unwrap().ends_with("unseen"));
    Ok(())
}

#[test]
fn a_crash_takes_a_paused_activity_below_with_it() -> Result {
    let system = System::boot(&APPS)?;
    let below = system.tap("t.steady/.Steady")?.start_activity(&intent("t.fragile/.Fragile"))?;
    crash(below.start_activity(&intent("t.fragile/.Sheet"))?.click("x"));
    assert_eq!(system.tasks()?, [["Steady#1"]]);
    Ok(())
}

#[test]
fn a_killed_activity_with_no_saved_state_is_dropped() -> Result {
    let system = System::boot(&APPS)?;
    system.tap("t.steady/.Steady")?.start_activity_for_result(&intent("t.fragile/.Fragile"), 2)?;
    system.kill("t.fragile")?;
    assert_eq!(system.tasks()?, [["Steady#1"]]);
    assert_eq!(system.take_callbacks()?.results_of("Steady#1"), [(2, 0)]);
    Ok(())
}

#[test]
fn a_killed_launcher_comes_back() -> Result {
    let system = System::boot(&APPS)?;
    let before = system.process("binderkit.launcher")?.pid;
    system.kill("binderkit.launcher")?;
    assert_ne!(system.process("binderkit.launcher")?.pid, before);
    system.tap("t.steady/.Steady").map(drop)
}
