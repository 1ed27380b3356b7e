//! Replacing the instrumentation, and monitors.

use std::cell::RefCell;
use std::thread;
use std::time::Duration;

use binderkit_framework::app::{
    Activity, ActivityInstance, ActivityMonitor, ActivityResult, Call, Context, Instrumentation,
    Monitors, NewActivity, StartActivity, StartError,
};
use binderkit_framework::apps;
use binderkit_framework::content::{Bundle, ComponentName, Intent, IntentFilter};
use binderkit_framework::testing::{Result, System};

use crate::support::{app, intent};

/// Redirects the action `OLD` to `New`, runs a `Witness` for that, and answers for a camera.
#[derive(Default)]
struct Meddler {
    calls: RefCell<Vec<&'static str>>,
}

struct Witness(String);

impl Activity for Witness {
    fn on_create(&mut self, cx: &mut Context<Self>, _: Option<&Bundle>) {
        cx.window_mut().set_title(&self.0);
    }
}

impl Instrumentation for Meddler {
    fn on_create(&self, monitors: &Monitors) {
        monitors.add(
            &ActivityMonitor::for_filter(IntentFilter::new("CAPTURE"))
                .blocking(Some(ActivityResult::new(5))),
        );
    }

    fn call(&self, call: Call<'_>) {
        self.calls.borrow_mut().push(call.name());
        if !call.name().starts_with("onPost") {
            call.proceed();
        }
    }

    fn new_activity(&self, new: NewActivity) -> ActivityInstance {
        match new.component().class() {
            "t.meddled.New" => new.replace_with(Witness(self.calls.borrow().join(" "))),
            _ => new.proceed(),
        }
    }

    fn exec_start_activity(&self, mut start: StartActivity<'_>) -> Result<(), StartError> {
        if start.intent().action.as_deref() == Some("OLD") {
            *start.intent_mut() = intent("t.meddled/.New").with_action("NEW");
        }
        start.proceed()
    }
}

#[derive(Default)]
struct Forgiver;

impl Instrumentation for Forgiver {
    fn on_exception(&self, _: &ComponentName, message: &str) -> bool {
        message.contains("forgivable") || message.contains("no type for t.forgiven.Missing")
    }
}

#[derive(Default)]
struct Clumsy;

impl Activity for Clumsy {
    fn on_click(&mut self, _: &mut Context<Self>, view: &str) {
        panic!("{view}");
    }
}

/// Waits on another thread for the activity that it starts.
#[derive(Default)]
struct Watcher;

impl Activity for Watcher {
    fn on_click(&mut self, cx: &mut Context<Self>, _: &str) {
        let (monitor, monitors, handler) =
            (ActivityMonitor::for_class("t.watch.Next"), cx.monitors().clone(), cx.handler());
        monitors.add(&monitor);
        thread::spawn(move || {
            let seen = monitors.wait_for(&monitor, Duration::from_secs(60)).unwrap();
            handler
                .post(move |_, cx| cx.window_mut().set_title(format!("{seen} {}", monitor.hits())));
        });
        cx.start_activity(&cx.intent_for(".Next")).unwrap();
    }
}

apps! {
    static APPS = [
        app("t.meddled", &["Main", "New"]).instrumentation::<Meddler>(),
        app("t.forgiven", &["Clumsy", "Missing"]).instrumentation::<Forgiver>().activity::<Clumsy>(".Clumsy"),
        app("t.watch", &["Watcher", "Next"]).activity::<Watcher>(".Watcher").stand_ins(),
    ];
}

#[test]
fn instrumentation_sits_on_every_creation_callback_and_start() -> Result {
    let system = System::boot(&APPS)?;
    let new = system.tap("t.meddled/.Main")?.start_activity(&Intent::new().with_action("OLD"))?;
    assert_eq!(system.tasks()?, [["Main#1", "New#1"]]);
    assert_eq!(
        new.title()?,
        "newApplication onCreate newActivity onCreate onStart onPostCreate onResume onPostResume \
         onUserLeaveHint onPause newActivity"
    );
    assert_eq!(system.take_callbacks()?.all_of("New#1"), ["onCreate", "onStart", "onResume"]);
    Ok(())
}

#[test]
fn a_blocking_monitor_answers_in_place_of_the_server() -> Result {
    let system = System::boot(&APPS)?;
    let (main, capture) = (system.tap("t.meddled/.Main")?, Intent::new().with_action("CAPTURE"));
    system.take_callbacks()?;
    main.start_activity(&capture)?;
    assert!(system.take_callbacks()?.is_empty());
    main.start_activity_for_result(&capture, 0)?;
    let callbacks = system.take_callbacks()?;
    assert_eq!(callbacks.of("Main#1"), ["onPause", "onActivityResult", "onResume"]);
    assert_eq!(callbacks.results_of("Main#1"), [(0, 5)]);
    Ok(())
}

#[test]
fn a_thread_waits_for_a_monitored_activity() -> Result {
    let system = System::boot(&APPS)?;
    let watcher = system.tap("t.watch/.Watcher")?;
    watcher.click("go")?;
    system.wait_until(|| Ok(watcher.title()? == "t.watch/.Next 1"))
}

#[test]
fn on_exception_chooses_which_panics_to_absorb() -> Result {
    let system = System::boot(&APPS)?;
    let clumsy = system.tap("t.forgiven/.Clumsy")?;
    clumsy.click("forgivable")?;
    assert_eq!(system.tasks()?, [["Clumsy#1"]]);
    assert!(crate::support::crash(clumsy.click("fatal")).ends_with("fatal"));
    Ok(())
}

#[test]
fn an_activity_whose_failed_creation_is_absorbed_is_cancelled() -> Result {
    let system = System::boot(&APPS)?;
    system
        .tap("t.forgiven/.Clumsy")?
        .start_activity_for_result(&intent("t.forgiven/.Missing"), 3)?;
    assert_eq!(system.take_callbacks()?.results_of("Clumsy#1"), [(3, 0)]);
    assert_eq!(system.tasks()?, [["Clumsy#1"]]);
    Ok(())
}
