use super::phone::{Phone, TRANSLUCENT, activities, intent, manifest, request_from};
use crate::bindings::{LaunchState, StartResult};
use crate::content::{Intent, IntentFlags as Flags};
use crate::server::wm::StartRequest;

const NONE: Flags = Flags::empty();

#[test]
fn the_next_process_starts_during_the_pause_and_the_launch_waits_for_both() {
    let mut phone = Phone::with_mail(&["Inbox", r#"Preview a:process=":remote""#]);
    phone.hung.insert("t.mail".into());
    phone.start("mail/Preview", NONE);
    assert!(phone.core.cx.processes[phone.process("mail:remote")].attached);
    assert_eq!(phone.log(), "");

    phone.hung.clear();
    phone.act(|_| ());
    assert_eq!(phone.log(), "Inbox#1.leave Preview#1.launch Preview#1.resume Inbox#1.stop");
}

#[test]
fn only_a_start_that_the_user_chose_is_a_leave() {
    let mut phone = Phone::with_mail(&["Inbox", "Call"]);
    phone.start("mail/Call", Flags::NO_USER_ACTION);
    assert!(phone.log().starts_with("Inbox#1.pause "));
    phone.start("mail/Inbox", Flags::CLEAR_TOP);
    assert!(phone.log().starts_with("Call#1.pause "));
}

#[test]
fn result_codes_say_what_the_start_did() {
    let mut phone = Phone::with_mail(&["Inbox", "Compose"]);
    assert_eq!(phone.start("mail/Compose", NONE), StartResult::SUCCESS);
    assert_eq!(phone.start("mail/Compose", Flags::SINGLE_TOP), StartResult::DELIVERED_TO_TOP);
    assert_eq!(phone.tap("mail/Inbox"), StartResult::TASK_TO_FRONT);
    assert_eq!(phone.start("mail/Missing", NONE), StartResult::CLASS_NOT_FOUND);
    let implicit = phone.try_start(Intent::new().with_action("t.NOTHING"), |_| ());
    assert_eq!(implicit, Ok(StartResult::INTENT_NOT_RESOLVED));
    let conflict = phone.start_for_result("mail/Inbox", Flags::FORWARD_RESULT, 1);
    assert_eq!(conflict, Ok(StartResult::FORWARD_AND_REQUEST_CONFLICT));
}

#[test]
fn a_single_task_activity_that_owes_a_result_stays_with_its_caller() {
    let picker = r#"Picker a:launchMode="singleTask" a:taskAffinity="t.other""#;
    let mut phone = Phone::with_mail(&["Inbox", picker]);
    phone.start_for_result("mail/Picker", NONE, 7).unwrap();
    assert_eq!(phone.tasks(), "Inbox#1 Picker#1 | Home#1");
    phone.finish(-1);
    assert!(phone.log().contains("Inbox#1.result(7, -1) Inbox#1.resume"));
}

#[test]
fn a_cleared_activity_cancels_its_result_before_the_new_intent() {
    let mut phone = Phone::with_mail(&["Inbox", "Picker"]);
    phone.start_for_result("mail/Picker", NONE, 7).unwrap();
    phone.log();
    phone.start("mail/Inbox", Flags::CLEAR_TOP | Flags::SINGLE_TOP);
    assert_eq!(
        phone.log(),
        "Picker#1.pause Inbox#1.result(7, 0) Inbox#1.newIntent Inbox#1.resume Picker#1.destroy"
    );
}

#[test]
fn each_document_has_one_task() {
    let mut phone = Phone::with_mail(&["Inbox", r#"Letter a:documentLaunchMode="intoExisting""#]);
    for letter in ["mail:1", "mail:2", "mail:1"] {
        phone.try_start(intent("mail/Letter").with_data(letter), |_| ()).unwrap();
    }
    assert_eq!(phone.tasks(), "Letter#1 | Letter#2 | Inbox#1 | Home#1");
    assert!(phone.log().contains("Letter#1.newIntent"));
}

#[test]
fn task_on_home_puts_home_right_behind_the_task() {
    let mut phone = Phone::with_mail(&["Inbox", r#"Agenda a:taskAffinity="t.agenda""#]);
    phone.start("mail/Agenda", Flags::NEW_TASK | Flags::TASK_ON_HOME);
    assert_eq!(phone.tasks(), "Agenda#1 | Home#1 | Inbox#1");
}

#[test]
fn previous_is_top_looks_past_the_caller() {
    let mut phone = Phone::with_mail(&["Inbox", "Chooser"]);
    phone.start("mail/Chooser", NONE);
    let result = phone.start("mail/Inbox", Flags::SINGLE_TOP | Flags::PREVIOUS_IS_TOP);
    assert_eq!(
        (result, phone.tasks().as_str()),
        (StartResult::DELIVERED_TO_TOP, "Inbox#1 Chooser#1 | Home#1")
    );
}

#[test]
fn a_reparenting_activity_moves_to_its_own_apps_task_on_a_tap() {
    let mut phone = Phone::with_mail(&["Inbox"]);
    phone.install(&manifest(
        "web",
        "",
        &activities(&["Tabs", r#"Page a:allowTaskReparenting="true""#]),
    ));
    phone.tap("web/Tabs");
    phone.tap("mail/Inbox");
    phone.start("web/Page", NONE);
    phone.tap("web/Tabs");
    assert_eq!(phone.tasks(), "Tabs#1 Page#1 | Home#1 | Inbox#1");
}

#[test]
fn a_reparenting_activity_leaves_a_foreign_task_that_is_tapped() {
    let mut phone = Phone::with_mail(&["Inbox"]);
    phone.install(&manifest("web", "", &activities(&[r#"Page a:allowTaskReparenting="true""#])));
    phone.start("web/Page", NONE);
    phone.tap("mail/Inbox");
    assert_eq!(phone.tasks(), "Inbox#1 | Home#1 | Page#1");
}

#[test]
fn a_finishing_caller_cannot_keep_its_task_alive() {
    let mut phone = Phone::with_mail(&["Splash", "Inbox"]);
    let (caller, splash) = (phone.process("mail"), phone.top().token);
    let request = request_from(phone.top(), intent("mail/Inbox"));
    phone
        .event(|core| core.activities.finish_activity(&mut core.cx, caller, splash, 0, None))
        .unwrap();
    phone.act(|core| core.activities.start_activity(&mut core.cx, caller, request)).unwrap();
    assert_eq!(phone.tap("mail/Splash"), StartResult::TASK_TO_FRONT);
    assert_eq!(phone.tasks(), "Inbox#1 | Home#1");
}

#[test]
fn a_task_moved_to_the_back_uncovers_the_next() {
    let mut phone = Phone::with_mail(&["Inbox", "Compose"]);
    phone.start("mail/Compose", NONE);
    let (caller, top) = (phone.process("mail"), phone.top().token);
    for non_root in [false, true] {
        let moved = phone.act(|core| {
            core.activities.move_activity_task_to_back(&core.cx, caller, top, non_root)
        });
        assert_eq!(moved, Ok(non_root));
    }
    assert_eq!(phone.tasks(), "Home#1 | Inbox#1 Compose#1");
}

#[test]
fn a_fixed_orientation_holds_the_display_while_it_is_visible() {
    let mut phone = Phone::with_mail(&["Inbox", r#"Video a:screenOrientation="landscape""#]);
    phone.start("mail/Video", NONE);
    phone.log();
    phone.rotate();
    assert_eq!(phone.log(), "");
    phone.finish(0);
    assert_eq!(phone.log(), "Video#1.pause Inbox#1.relaunch Inbox#1.resume Video#1.destroy");
}

#[test]
fn a_dead_activity_behind_a_translucent_one_is_launched_into_paused() {
    let mut phone = Phone::with_mail(&["Inbox", &format!("Sheet {TRANSLUCENT}")]);
    phone.start("mail/Sheet", NONE);
    phone.home();
    phone.kill("mail");
    phone.log();
    phone.tap("mail/Inbox");
    assert_eq!(phone.log(), "Inbox#1.restore Inbox#1.pause Sheet#1.restore Sheet#1.resume");
}

#[test]
fn a_launch_is_cold_warm_or_hot_by_what_it_has_to_make() {
    let mut phone = Phone::new();
    phone.install(&manifest("mail", "", &activities(&["Inbox"])));
    let launch = |phone: &mut Phone| {
        phone.act(|core| {
            core.activities
                .start_as_system(&mut core.cx, StartRequest::new(intent("mail/Inbox")))
                .unwrap();
            core.activities.launch_state(&core.cx)
        })
    };
    assert_eq!(launch(&mut phone), LaunchState::COLD);
    assert_eq!(launch(&mut phone), LaunchState::UNKNOWN);
    phone.home();
    assert_eq!(launch(&mut phone), LaunchState::HOT);
    phone.finish(0);
    assert_eq!(launch(&mut phone), LaunchState::WARM);
}

#[test]
fn of_two_tasks_with_one_affinity_only_the_later_used_outlasts_a_visit_home() {
    let solo = r#"Solo a:launchMode="singleInstance""#;
    let mut phone = Phone::with_mail(&["Inbox", solo, "Compose"]);
    phone.start("mail/Solo", NONE);
    phone.log();
    phone.home();
    assert_eq!(phone.tasks(), "Home#1 | Solo#1");
    assert_eq!(phone.log(), "Solo#1.leave Inbox#1.destroy Solo#1.stop");

    phone.tap("mail/Solo");
    phone.start("mail/Compose", NONE);
    phone.start("mail/Solo", NONE);
    phone.finish(0);
    phone.home();
    assert_eq!(phone.tasks(), "Home#1 | Compose#1");
}

#[test]
fn documents_and_tasks_of_other_affinities_all_outlast_a_visit_home() {
    let mut phone = Phone::with_mail(&["Inbox", "Letter", r#"Agenda a:taskAffinity="t.agenda""#]);
    phone.start("mail/Letter", Flags::NEW_DOCUMENT);
    phone.start("mail/Agenda", Flags::NEW_TASK);
    phone.home();
    assert_eq!(phone.tasks(), "Home#1 | Agenda#1 | Letter#1 | Inbox#1");
}
