use std::time::Duration;

use super::phone::{Phone, TRANSLUCENT, activities, intent, manifest};
use crate::content::IntentFlags;

const NONE: IntentFlags = IntentFlags::empty();

#[test]
fn a_crash_finishes_the_top_activity_and_the_one_below_comes_back_from_its_state() {
    let mut phone = Phone::with_mail(&["Inbox", "Compose"]);
    phone.start_for_result("mail/Compose", NONE, 7).unwrap();
    phone.log();
    phone.crash("mail");
    assert_eq!(phone.log(), "Inbox#1.restore Inbox#1.result(7, 0) Inbox#1.resume");
    assert_eq!(phone.errors(), ["t.mail: oops"]);
}

#[test]
fn a_crash_also_finishes_the_activity_that_shows_below_but_never_home() {
    let mut phone = Phone::with_mail(&["Inbox"]);
    phone.install(&manifest("web", "", &activities(&[&format!("Sheet {TRANSLUCENT}")])));
    phone.start("web/Sheet", NONE);
    phone.crash("web");
    assert_eq!(phone.tasks(), "Home#1");

    phone.start("web/Sheet", NONE);
    assert_eq!(phone.tasks(), "Home#1 Sheet#2");
    phone.crash("web");
    assert_eq!(phone.tasks(), "Home#1");
}

#[test]
fn a_crash_before_the_launch_finishes_the_activity_that_waits_for_it() {
    let mut phone = Phone::with_mail(&["Inbox", r#"Preview a:process=":remote""#]);
    phone.hung.insert("t.mail".into());
    phone.start("mail/Preview", NONE);
    phone.crash("mail:remote");
    assert_eq!(
        (phone.tasks().as_str(), phone.find_process("mail:remote")),
        ("Inbox#1 | Home#1", None)
    );
}

#[test]
fn a_second_crash_within_a_minute_removes_all_the_activities() {
    for (between, left) in [(59, "Home#1"), (60, "Inbox#1 | Home#1")] {
        let mut phone = Phone::new();
        phone.install(&manifest(
            "mail",
            "",
            &(activities(&["Inbox", "Compose"]) + r#"<service a:name=".Sync"/>"#),
        ));
        phone.start_service(intent("mail/Sync"));
        phone.crash("mail");
        phone.wait(Duration::from_secs(between));
        phone.tap("mail/Inbox");
        phone.start("mail/Compose", NONE);
        phone.crash("mail");
        assert_eq!(phone.tasks(), left);
    }
}

#[test]
fn starting_a_process_for_an_activity_forgives_its_crash() {
    let mut phone = Phone::with_mail(&["Inbox", "Compose"]);
    for _ in 0..2 {
        phone.start("mail/Compose", NONE);
        phone.crash("mail");
        assert_eq!(phone.tasks(), "Inbox#1 | Home#1");
    }
}

#[test]
fn a_resumed_activity_has_no_state_to_come_back_from_unless_it_needs_none() {
    for (activity, left) in
        [("Inbox", "Home#1"), (r#"Inbox a:stateNotNeeded="true""#, "Inbox#1 | Home#1")]
    {
        let mut phone = Phone::with_mail(&[activity]);
        phone.kill("mail");
        assert_eq!(phone.tasks(), left);
    }
}

#[test]
fn a_hidden_activity_that_was_launched_three_times_without_saving_is_dropped() {
    for (launches, age, survives) in [(2, 0, true), (3, 0, false), (3, 60, true)] {
        let mut phone = Phone::with_mail(&[r#"Inbox a:stateNotNeeded="true""#]);
        (1..launches).for_each(|_| phone.kill("mail"));
        phone.hung.insert("t.mail".into());
        phone.home();
        phone.wait(Duration::from_secs(1 + age));
        phone.kill("mail");
        assert_eq!(phone.tasks().contains("Inbox#1"), survives);
    }
}

#[test]
fn a_visible_activity_that_keeps_dying_is_given_up() {
    let mut phone = Phone::with_mail(&[r#"Inbox a:stateNotNeeded="true""#]);
    (0..10).for_each(|_| phone.kill("mail"));
    assert_eq!(phone.tasks(), "Home#1");
}

#[test]
fn a_death_during_the_pause_lets_the_launch_go_on_at_once() {
    let mut phone = Phone::with_mail(&["Inbox", r#"Preview a:process=":remote""#]);
    phone.hung.insert("t.mail".into());
    phone.start("mail/Preview", NONE);
    phone.kill("mail");
    assert_eq!(phone.log(), "Preview#1.launch Preview#1.resume");
}

#[test]
fn the_launcher_is_started_again_but_not_for_ever() {
    let mut phone = Phone::new();
    phone.crash("home");
    assert_eq!(phone.tasks(), "Home#2");

    phone.hung.insert("t.home".into());
    phone.crash("home");
    phone.wait(Duration::from_secs(3600));
    assert_eq!((phone.tasks().as_str(), phone.core.outstanding()), ("", None));
    phone.hung.clear();
    phone.home();
    assert!(phone.core.activities.is_launcher(phone.top()));
}

#[test]
fn force_stop_spares_another_apps_activities_in_the_task() {
    let mut phone = Phone::with_mail(&["Inbox"]);
    phone.install(&manifest("web", "", &activities(&["Page"])));
    phone.start("web/Page", NONE);
    phone.log();
    phone.act(|core| core.force_stop("t.mail")).unwrap();
    assert_eq!((phone.log().as_str(), phone.tasks().as_str()), ("", "Page#1 | Home#1"));
}

#[test]
fn kill_spares_a_visible_process_unless_told_not_to() {
    let mut phone = Phone::with_mail(&["Inbox"]);
    for even_if_visible in [false, true] {
        phone.act(|core| core.kill_package("t.mail", even_if_visible)).unwrap();
        assert_eq!(phone.find_process("mail").is_none(), even_if_visible);
    }
}

#[test]
fn installing_an_app_again_stops_it() {
    let mut phone = Phone::with_mail(&["Inbox"]);
    phone.install(&manifest("mail", "", &activities(&["Inbox"])));
    assert_eq!((phone.tasks().as_str(), phone.find_process("mail")), ("Home#1", None));
}
