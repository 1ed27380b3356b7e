use std::time::Duration;

use super::phone::{Phone, TRANSLUCENT, activities, intent, manifest};
use crate::content::IntentFlags;
use crate::server::am::BindFlags;
use crate::server::base::Identity;

const HALF_AN_HOUR: Duration = Duration::from_secs(30 * 60);

/// Apps `t.a0`, `t.a1` and so on, none of them running.
fn phone_with(apps: usize) -> Phone {
    let mut phone = Phone::new();
    let components = activities(&["Main", &format!("Sheet {TRANSLUCENT}")])
        + r#"<service a:name=".Work" a:exported="true"/>"#;
    let head = r#"<uses-permission a:name="android.permission.FOREGROUND_SERVICE"/>"#;
    (0..apps).for_each(|n| phone.install(&manifest(&format!("a{n}"), head, &components)));
    phone
}

fn adj<const N: usize>(phone: &Phone, names: [&str; N]) -> [u16; N] {
    names.map(|name| phone.core.cx.processes[phone.process(name)].oom_adj.0)
}

fn running(phone: &Phone, apps: usize) -> Vec<usize> {
    (0..apps).filter(|n| phone.find_process(&format!("a{n}")).is_some()).collect()
}

#[test]
fn activities_rank_their_processes() {
    let mut phone = phone_with(5);
    (0..4).for_each(|n| _ = phone.tap(&format!("a{n}/Main")));
    phone.start("a4/Sheet", IntentFlags::NEW_TASK);
    assert_eq!(adj(&phone, ["a4", "a3", "home", "a2", "a1", "a0"]), [0, 101, 600, 700, 900, 903]);
}

#[test]
fn an_activity_that_has_not_stopped_yet_is_perceptible() {
    let mut phone = phone_with(1);
    phone.tap("a0/Main");
    phone.hung.insert("t.a0".into());
    phone.home();
    phone.wait(Duration::from_secs(1));
    assert_eq!(adj(&phone, ["a0"]), [200]);
}

#[test]
fn started_services_rank_by_age_for_half_an_hour_unless_their_app_has_shown_ui() {
    let mut phone = phone_with(4);
    phone.tap("a3/Main");
    phone.finish(0);
    (0..4).for_each(|n| phone.start_service(intent(&format!("a{n}/Work"))));
    assert_eq!(adj(&phone, ["a3", "a2", "a1", "a0"]), [900, 500, 500, 800]);
    phone.wait(HALF_AN_HOUR);
    assert!(adj(&phone, ["a2", "a1", "a0"]).iter().all(|&it| it >= 900));
}

#[test]
fn a_process_is_foremost_while_it_is_in_a_services_callback() {
    let mut phone = phone_with(1);
    phone.start_service(intent("a0/Work"));
    phone
        .event(|core| {
            core.services.start_service(&mut core.cx, Identity::SYSTEM, intent("a0/Work"), false)
        })
        .unwrap();
    assert_eq!(adj(&phone, ["a0"]), [0]);
}

#[test]
fn a_foreground_service_is_perceptible_and_more_if_lately_on_top() {
    let mut phone = phone_with(1);
    phone.tap("a0/Main");
    phone.start_service(intent("a0/Work"));
    let (host, token) = (phone.process("a0"), phone.core.services.iter().next().unwrap().token);
    phone
        .act(|core| core.services.set_service_foreground(&mut core.cx, host, token, true))
        .unwrap();
    phone.wait(HALF_AN_HOUR);
    phone.home();
    assert_eq!(adj(&phone, ["a0"]), [50]);
    phone.wait(Duration::from_secs(15));
    assert_eq!(adj(&phone, ["a0"]), [200]);
}

#[test]
fn a_bound_service_follows_its_client_along_a_chain() {
    let mut phone = phone_with(5);
    phone.tap("a0/Main");
    for (client, service, flags) in [
        ("a0", "a1/Work", BindFlags::empty()),
        ("a1", "a2/Work", BindFlags::empty()),
        ("a2", "a1/Work", BindFlags::empty()),
        ("a0", "a3/Work", BindFlags::IMPORTANT),
        ("a0", "a4/Work", BindFlags::WAIVE_PRIORITY),
    ] {
        phone.bind(client, intent(service), flags | BindFlags::AUTO_CREATE).unwrap();
    }
    assert_eq!(adj(&phone, ["a1", "a2", "a3", "a4"]), [100, 100, 0, 900]);
    phone.home();
    assert_eq!(adj(&phone, ["a0", "a1", "a2", "a3"]), [700; 4]);
}

#[test]
fn the_least_recent_of_seventeen_cached_processes_exits_and_its_activity_comes_back() {
    let mut phone = phone_with(19);
    (0..19).for_each(|n| _ = phone.tap(&format!("a{n}/Main")));
    assert_eq!(running(&phone, 19), Vec::from_iter(1..19));
    assert!(phone.log().contains("t.a0.exit"));
    phone.tap("a0/Main");
    assert!(phone.log().contains("Main#1.restore"));
}

#[test]
fn sixteen_empty_processes_live_and_after_half_an_hour_eight() {
    let mut phone = phone_with(20);
    for n in 0..20 {
        phone.tap(&format!("a{n}/Main"));
        phone.finish(0);
    }
    assert_eq!(running(&phone, 20), Vec::from_iter(4..20));
    assert_eq!(phone.core.outstanding(), None);
    phone.wait(HALF_AN_HOUR);
    assert_eq!(running(&phone, 20), Vec::from_iter(12..20));
}

#[test]
fn a_process_that_ignores_the_call_to_exit_is_killed() {
    let mut phone = phone_with(1);
    phone.install(&manifest("web", "", r#"<service a:name=".Sandbox" a:isolatedProcess="true"/>"#));
    phone.start_service(intent("web/Sandbox"));
    let sandbox = phone.process("web");
    phone
        .event(|core| {
            core.services.stop_service(&mut core.cx, Identity::SYSTEM, &intent("web/Sandbox"))
        })
        .unwrap();
    phone.step(sandbox, true);
    phone.hung.insert("t.web".into());
    assert!(phone.find_process("web").is_none() && phone.apps.contains_key(&sandbox));
    phone.wait(Duration::from_secs(10));
    assert!(!phone.apps.contains_key(&sandbox));
}
