use std::time::Duration;

use super::phone::{Phone, activities, manifest};
use crate::content::IntentFlags;
use crate::server::am::ActivityManagerService;

const TICK: Duration = Duration::from_millis(1);

/// `t.mail` is in front, and `t.web` has not been started.
fn two_apps() -> Phone {
    let mut phone = Phone::with_mail(&["Inbox"]);
    phone.install(&manifest("web", "", &activities(&["Page"])));
    phone
}

/// Waits until the last moment, and checks that nothing has happened by then.
fn wait_out(phone: &mut Phone, limit: Duration) {
    let before = (phone.log(), phone.core.dump()).1;
    phone.wait(limit - TICK);
    assert_eq!((phone.log().as_str(), phone.core.dump()), ("", before));
    phone.wait(TICK);
}

#[test]
fn an_unanswered_pause_holds_the_launch_for_half_a_second() {
    let mut phone = two_apps();
    phone.hung.insert("t.mail".into());
    phone.start("web/Page", IntentFlags::empty());
    wait_out(&mut phone, Duration::from_millis(500));
    assert_eq!(phone.log(), "Page#1.launch Page#1.resume");
}

#[test]
fn an_unanswered_stop_ends_after_eleven_seconds_with_no_state() {
    let mut phone = two_apps();
    phone.hung.insert("t.mail".into());
    phone.start("web/Page", IntentFlags::empty());
    phone.wait(Duration::from_millis(500));
    wait_out(&mut phone, Duration::from_secs(11));
    assert_eq!(phone.core.dump().tasks[0].activities[0].state, "STOPPED");

    phone.hung.clear();
    phone.act(|_| ());
    phone.kill("mail");
    assert_eq!(phone.tasks(), "Page#1 | Home#1");
}

#[test]
fn an_unanswered_destroy_ends_after_ten_seconds() {
    let mut phone = two_apps();
    phone.hung.insert("t.mail".into());
    phone.finish(0);
    phone.wait(Duration::from_millis(500));
    wait_out(&mut phone, Duration::from_secs(10));
    assert_eq!(phone.tasks(), "Home#1");
}

#[test]
fn stops_wait_ten_seconds_for_the_top_to_be_idle() {
    let mut phone = two_apps();
    phone.tap("web/Page");
    phone.tap("mail/Inbox");
    phone.hung.insert("t.web".into());
    phone.start("web/Page", IntentFlags::empty());
    wait_out(&mut phone, Duration::from_secs(10));
    assert_eq!(phone.log(), "Inbox#1.stop");
}

#[test]
fn a_process_that_never_attaches_is_killed_after_ten_seconds_and_its_caller_goes_on() {
    let mut phone = two_apps();
    phone.hung.insert("t.web".into());
    phone.start_for_result("web/Page", IntentFlags::empty(), 7).unwrap();
    let late = phone.process("web");
    wait_out(&mut phone, Duration::from_secs(10));
    assert_eq!(phone.log(), "Inbox#1.result(7, 0) Inbox#1.resume");
    assert_eq!(phone.errors(), ["t.web: it did not attach in time"]);
    assert!(!phone.apps.contains_key(&late));
    assert!(!phone.act(|core| core.attach_application(late)));
}

#[test]
fn settling_waits_once_for_a_hung_app_and_names_it() {
    let mut phone = two_apps();
    phone.hung.insert("t.mail".into());
    phone.act(ActivityManagerService::sync_all);
    assert_eq!(
        phone.core.describe(phone.core.outstanding().unwrap()),
        "the main thread of t.mail is busy"
    );
    phone.wait(Duration::from_secs(10));
    phone.act(ActivityManagerService::sync_all);
    assert_eq!(phone.core.outstanding(), None);
}
