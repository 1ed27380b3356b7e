//! An activity's callbacks, and what its context tells it.

use binderkit_framework::app::{
    Activity, ActivityResult, App, Application, Context, Lifecycle, StartErrorKind,
};
use binderkit_framework::apps;
use binderkit_framework::content::{Bundle, ComponentName, Intent, IntentFlags, PersistableBundle};
use binderkit_framework::testing::{Error, Result, State, System};

use crate::support::{activities, app, intent, manifest, refusal, xml};

/// Counts clicks, in both kinds of saved state.
#[derive(Default)]
struct Tally {
    clicks: i32,
}

impl Activity for Tally {
    fn on_create(&mut self, cx: &mut Context<Self>, saved: Option<&Bundle>) {
        self.clicks = saved.and_then(|state| state.get_as("clicks")).unwrap_or(0);
        let persistent: Option<i32> = cx.persistent_state().and_then(|state| state.get_as("twice"));
        cx.window_mut().set_title(format!("{} {persistent:?}", self.clicks));
    }

    fn on_click(&mut self, _: &mut Context<Self>, _: &str) {
        self.clicks += 1;
    }

    fn on_save_instance_state(&mut self, _: &mut Context<Self>, state: &mut Bundle) {
        state.insert("clicks", self.clicks);
    }

    fn on_save_persistent_state(&mut self, _: &mut Context<Self>, state: &mut PersistableBundle) {
        state.insert("twice", 2 * self.clicks).unwrap();
    }
}

/// Shows who started it.
#[derive(Default)]
struct Referred;

impl Activity for Referred {
    fn on_create(&mut self, cx: &mut Context<Self>, _: Option<&Bundle>) {
        let caller = cx.calling_activity().map(|it| it.to_string());
        let title = format!("{:?} {caller:?} {}", cx.referrer(), cx.is_task_root());
        cx.window_mut().set_title(title);
    }

    fn on_new_intent(&mut self, cx: &mut Context<Self>, _: &Intent) {
        let title = format!("again {:?}", cx.referrer());
        cx.window_mut().set_title(title);
    }
}

/// Passes its caller on, and is never seen.
#[derive(Default)]
struct Trampoline;

impl Activity for Trampoline {
    fn on_create(&mut self, cx: &mut Context<Self>, _: Option<&Bundle>) {
        cx.start_activity(&cx.intent_for(".Tally")).unwrap();
        cx.finish();
    }
}

/// Takes back for itself, and on a click tries what it may not do.
#[derive(Default)]
struct Clingy;

impl Activity for Clingy {
    fn on_back_pressed(&mut self, cx: &mut Context<Self>) {
        assert!(cx.move_task_to_back());
    }

    fn on_click(&mut self, cx: &mut Context<Self>, _: &str) {
        let tally = cx.intent_for(".Tally");
        assert_eq!(
            cx.start_activity_as_user(&tally, 10).unwrap_err().kind(),
            StartErrorKind::Security
        );
        cx.set_result(ActivityResult::OK);
        assert_eq!(cx.finish_affinity().unwrap_err().kind(), StartErrorKind::IllegalState);
        cx.start_activity_as_user(&tally, 0).unwrap();
    }
}

/// Keeps what it is told of its activities, for `Diary` to show.
#[derive(Default)]
struct Diarist {
    events: Vec<String>,
}

impl Application for Diarist {
    fn on_create(&mut self, cx: &mut Context<Self>) {
        let refused = cx.start_activity(&cx.intent_for(".Diary")).unwrap_err();
        assert_eq!(refused.kind(), StartErrorKind::AndroidRuntime);
    }

    fn on_activity_lifecycle(
        &mut self,
        _: &mut Context<Self>,
        _: &ComponentName,
        event: Lifecycle,
    ) {
        self.events.push(format!("{event:?}"));
    }
}

#[derive(Default)]
struct Diary;

impl Activity for Diary {
    fn on_click(&mut self, cx: &mut Context<Self>, _: &str) {
        let title = cx.application::<Diarist>().events.join(" ");
        cx.window_mut().set_title(title);
    }

    fn on_destroy(&mut self, cx: &mut Context<Self>) {
        let why = format!("({} {})", cx.is_changing_configurations(), cx.is_finishing());
        cx.application::<Diarist>().events.push(why);
    }
}

fn own() -> App {
    let components = activities(&["Tally", "Referred", "Trampoline", "Clingy"])
        + "<activity android:name='.Kept' android:exported='true' android:persistableMode='persistAcrossReboots'/>
           <activity android:name='.Labelled' android:label='Hello'/>";
    App::new(xml("t.own", 30, &components))
        .activity::<Tally>(".Tally")
        .activity::<Tally>("t.own.Kept")
        .activity::<Referred>("Referred")
        .activity::<Trampoline>(".Trampoline")
        .activity::<Clingy>(".Clingy")
        .stand_ins()
}

apps! {
    static APPS = [
        own(),
        app("t.plain", &["First", "Second"]),
        app("t.diary", &["Diary"]).application::<Diarist>().activity::<Diary>(".Diary"),
    ];
}

#[test]
fn the_target_sdk_decides_when_state_is_saved() -> Result {
    for (sdk, order) in [
        (10, ["onSaveInstanceState", "onPause", "onStop"]),
        (11, ["onPause", "onSaveInstanceState", "onStop"]),
        (27, ["onPause", "onSaveInstanceState", "onStop"]),
        (28, ["onPause", "onStop", "onSaveInstanceState"]),
    ] {
        let system = System::boot(&APPS)?;
        system.install(&manifest("t.old", sdk, &activities(&["Main"])))?;
        system.tap("t.old/.Main")?;
        system.take_callbacks()?;
        system.home()?;
        assert_eq!(system.take_callbacks()?.of("Main#1"), order, "targetSdkVersion {sdk}");
    }
    Ok(())
}

#[test]
fn minor_callbacks_have_their_places() -> Result {
    let system = System::boot(&APPS)?;
    let first = system.tap("t.plain/.First")?;
    first.start_activity(&intent("t.plain/.Second"))?.finish()?;
    let callbacks = system.take_callbacks()?;
    let launch = "onCreate onStart onPostCreate onResume onPostResume";
    assert_eq!(
        callbacks.all_of("First#1").join(" "),
        format!(
            "{launch} onUserLeaveHint onPause onStop onSaveInstanceState onRestart onStart onResume onPostResume"
        )
    );
    assert_eq!(
        callbacks.all_of("Second#1").join(" "),
        format!("{launch} onPause onStop onDestroy")
    );

    first.start_activity(&intent("t.plain/.Second").with_flags(IntentFlags::NO_USER_ACTION))?;
    assert_eq!(
        system.take_callbacks()?.all_of("First#1"),
        ["onPause", "onStop", "onSaveInstanceState"]
    );
    Ok(())
}

#[test]
fn saved_state_outlasts_a_rotation_a_recreate_and_a_kill() -> Result {
    let system = System::boot(&APPS)?;
    let tally = system.tap("t.own/.Tally")?;
    tally.click("more")?;
    system.rotate()?;
    assert_eq!(tally.title()?, "1 None");
    tally.click("more")?;
    tally.recreate()?;
    assert_eq!(tally.title()?, "2 None");
    tally.click("more")?;
    system.home()?;
    system.kill("t.own")?;
    assert_eq!(tally.state()?, State::Stopped);
    system.tap("t.own/.Tally")?;
    assert_eq!(tally.title()?, "3 None");
    Ok(())
}

#[test]
fn a_persistable_activity_gets_its_persistent_state_back() -> Result {
    let system = System::boot(&APPS)?;
    system.tap("t.own/.Kept")?.click("more")?;
    system.home()?;
    system.kill("t.own")?;
    assert_eq!(system.tap("t.own/.Kept")?.title()?, "1 Some(2)");
    Ok(())
}

#[test]
fn a_result_reaches_a_caller_that_was_killed_meanwhile() -> Result {
    let system = System::boot(&APPS)?;
    let picker =
        system.tap("t.own/.Tally")?.start_activity_for_result(&intent("t.plain/.First"), 7)?;
    system.kill("t.own")?;
    system.take_callbacks()?;
    picker.finish_with(ActivityResult::OK)?;
    let callbacks = system.take_callbacks()?;
    assert_eq!(
        callbacks.all_of("Tally#1").join(" "),
        "onCreate onStart onRestoreInstanceState onPostCreate onActivityResult onResume onPostResume"
    );
    assert_eq!(callbacks.results_of("Tally#1"), [(7, -1)]);
    assert!(callbacks.in_order(["First#1.onPause", "Tally#1.onCreate"]));
    assert!(!callbacks.in_order(["Tally#1.onCreate", "First#1.onPause"]));
    Ok(())
}

#[test]
fn an_activity_that_finishes_in_on_create_is_only_destroyed() -> Result {
    let system = System::boot(&APPS)?;
    assert_eq!(system.tap("t.own/.Trampoline")?.name(), "Tally#1");
    assert_eq!(system.take_callbacks()?.all_of("Trampoline#1"), ["onCreate", "onDestroy"]);
    assert_eq!(system.tasks()?, [["Tally#1"]]);
    Ok(())
}

#[test]
fn an_activity_knows_who_started_it() -> Result {
    let system = System::boot(&APPS)?;
    let referred =
        system.tap("t.plain/.First")?.start_activity_for_result(&intent("t.own/.Referred"), 1)?;
    assert_eq!(referred.title()?, r#"Some("t.plain") Some("t.plain/.First") false"#);
    referred.start_activity(&intent("t.own/.Referred").with_flags(IntentFlags::SINGLE_TOP))?;
    assert_eq!(referred.title()?, r#"again Some("t.own")"#);
    system.home()?;
    assert_eq!(system.tap("t.own/.Referred")?.title()?, r#"Some("binderkit.launcher") None true"#);
    Ok(())
}

#[test]
fn refused_starts_come_back_as_androids_exceptions() -> Result {
    let system = System::boot(&APPS)?;
    let first = system.tap("t.plain/.First")?;
    assert_eq!(refusal(first.start_activity(&intent("t.own/.Labelled"))), StartErrorKind::Security);
    assert_eq!(
        refusal(first.start_activity(&intent("t.own/.Absent"))),
        StartErrorKind::ActivityNotFound
    );
    let forwarded = intent("t.plain/.Second").with_flags(IntentFlags::FORWARD_RESULT);
    assert_eq!(
        refusal(first.start_activity_for_result(&forwarded, 1)),
        StartErrorKind::AndroidRuntime
    );
    assert_eq!(system.tasks()?, [["First#1"]]);
    Ok(())
}

#[test]
fn other_users_and_finish_affinity_with_a_result_are_refused() -> Result {
    let system = System::boot(&APPS)?;
    system.tap("t.own/.Clingy")?.click("try")?;
    assert_eq!(system.tasks()?, [["Clingy#1", "Tally#1"]]);
    Ok(())
}

#[test]
fn back_can_be_overridden_and_does_nothing_at_home() -> Result {
    let system = System::boot(&APPS)?;
    let clingy = system.tap("t.own/.Clingy")?;
    system.back()?;
    system.back()?;
    assert_eq!((clingy.state()?, system.resumed()?.name()), (State::Stopped, "Launcher#1"));
    Ok(())
}

#[test]
fn a_test_moves_an_activity_between_any_two_states() -> Result {
    use State::*;
    let system = System::boot(&APPS)?;
    let activity = system.start_activity(&intent("t.own/.Labelled"))?;
    assert_eq!(activity.title()?, "Hello");
    system.take_callbacks()?;
    for (state, callbacks) in [
        (Paused, "onPause"),
        (Stopped, "onStop onSaveInstanceState"),
        (Resumed, "onRestart onStart onResume"),
        (Stopped, "onPause onStop onSaveInstanceState"),
        (Paused, "onRestart onStart onResume onPause"),
        (Paused, ""),
        (Resumed, "onResume"),
        (Stopped, "onPause onStop onSaveInstanceState"),
    ] {
        activity.move_to(state)?;
        assert_eq!(system.take_callbacks()?.of("Labelled#1").join(" "), callbacks, "to {state:?}");
        assert_eq!((activity.state()?, activity.is_visible()?), (state, state != Stopped));
        assert_eq!(system.tasks()?, [["Labelled#1"]]);
    }
    assert!(matches!(activity.click("hidden"), Err(Error::Invalid(_))));
    activity.move_to(Destroyed)?;
    assert_eq!(system.take_callbacks()?.of("Labelled#1"), ["onDestroy"]);
    assert_eq!(system.resumed()?.name(), "Launcher#1");
    system.tap("t.plain/.First")?.move_to(Paused)?;
    for state in [Resumed, Paused, Stopped] {
        assert!(matches!(activity.move_to(state), Err(Error::Invalid(_))));
    }
    assert_eq!(system.activity("First#1")?.state()?, Paused);
    Ok(())
}

#[test]
fn the_application_outlives_its_activities_and_hears_of_them() -> Result {
    let system = System::boot(&APPS)?;
    system.tap("t.diary/.Diary")?;
    system.rotate()?;
    system.back()?;
    let diary = system.tap("t.diary/.Diary")?;
    diary.click("show")?;
    let up = "Created Started Resumed";
    assert_eq!(
        diary.title()?,
        format!(
            "{up} Paused Stopped StateSaved (true false) Destroyed {up} Paused Stopped (false true) Destroyed {up}"
        )
    );
    assert_eq!(system.take_callbacks()?.of("Application"), ["onCreate", "onConfigurationChanged"]);
    Ok(())
}
