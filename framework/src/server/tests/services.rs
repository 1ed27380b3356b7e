use std::time::Duration;

use binderkit::{ErrorKind, Result};

use super::fake_app::new_connection;
use super::phone::{Phone, intent, manifest};
use crate::bindings::StartMode;
use crate::content::{ComponentName, Intent};
use crate::server::am::{BindFlags, BindRequest};
use crate::server::base::{Identity, ServiceToken};

const AUTO: BindFlags = BindFlags::AUTO_CREATE;
const SECOND: Duration = Duration::from_secs(1);

/// `t.mail` is in front, and `t.net` has the service `Sync`.
fn phone() -> Phone {
    let mut phone = Phone::with_mail(&["Inbox"]);
    let head = r#"<uses-permission a:name="android.permission.FOREGROUND_SERVICE"/>"#;
    let components = r#"<service a:name=".Sync" a:exported="true"/><activity a:name=".Settings" a:exported="true"/>"#;
    phone.install(&manifest("net", head, components));
    phone
}

fn sync(action: &str) -> Intent {
    intent("net/Sync").with_action(action)
}

fn token(phone: &Phone) -> ServiceToken {
    phone.core.services.iter().next().unwrap().token
}

fn stop(phone: &mut Phone) -> bool {
    phone.act(|core| core.services.stop_service(&mut core.cx, Identity::SYSTEM, &sync(""))).unwrap()
}

fn start_from_mail(
    phone: &mut Phone,
    intent: Intent,
    foreground: bool,
) -> Result<Option<ComponentName>> {
    let mail = phone.identity(phone.process("mail"));
    phone.act(|core| core.services.start_service(&mut core.cx, mail, intent, foreground))
}

/// Checks that the dead service stays down for exactly `delay`.
#[track_caller]
fn assert_restarts_after(phone: &mut Phone, delay: Duration) {
    phone.wait(delay - Duration::from_millis(1));
    assert_eq!(phone.find_process("net"), None);
    phone.wait(Duration::from_millis(1));
    assert!(phone.find_process("net").is_some());
}

#[test]
fn starts_are_numbered_from_one_for_each_instance() {
    let mut phone = phone();
    phone.start_service(sync("a"));
    phone.start_service(sync("b"));
    assert!(stop(&mut phone) && !stop(&mut phone));
    phone.start_service(sync("c"));
    let log = "Sync.create Sync.start(1, 0, a) Sync.start(2, 0, b) Sync.destroy Sync.create Sync.start(1, 0, c)";
    assert_eq!(phone.log(), log);
}

#[test]
fn stop_self_works_only_for_the_latest_start_and_the_services_own_process() {
    let mut phone = phone();
    phone.start_service(sync("a"));
    phone.start_service(sync("b"));
    let token = token(&phone);
    for (caller, id, stops) in [("mail", 2, false), ("net", 1, false), ("net", 2, true)] {
        let caller = phone.process(caller);
        assert_eq!(
            phone.act(|core| core.services.stop_service_token(
                &mut core.cx,
                caller,
                token,
                Some(id)
            )),
            stops
        );
        assert_eq!(phone.log().ends_with("Sync.destroy"), stops);
    }
}

#[test]
fn a_bind_without_auto_create_waits_and_dies_with_the_service() {
    let mut phone = phone();
    let connection = phone.bind("mail", sync("a"), BindFlags::empty()).unwrap();
    assert_eq!(phone.find_process("net"), None);
    phone.start_service(sync("b"));
    assert_eq!(phone.log(), "Sync.create Sync.bind t.mail.connected Sync.start(1, 0, b)");
    stop(&mut phone);
    assert_eq!(phone.log(), "t.mail.bindingDied Sync.unbind Sync.destroy");
    phone.unbind("mail", &connection);
}

#[test]
fn on_bind_runs_once_for_each_distinct_intent() {
    let mut phone = phone();
    let connections = ["a", "a", "b"].map(|action| phone.bind("mail", sync(action), AUTO).unwrap());
    assert_eq!(
        phone.log(),
        "Sync.create Sync.bind t.mail.connected t.mail.connected Sync.bind t.mail.connected"
    );
    let logs = connections.map(|connection| {
        phone.unbind("mail", &connection);
        phone.log()
    });
    assert_eq!(logs, ["", "Sync.unbind", "Sync.unbind Sync.destroy"]);
}

#[test]
fn a_null_binder_is_kept_like_any_other() {
    let mut phone = phone();
    phone.habits.binder = None;
    (0..2).for_each(|_| _ = phone.bind("mail", sync("a"), AUTO).unwrap());
    assert_eq!(phone.log(), "Sync.create Sync.bind t.mail.nullBinding t.mail.nullBinding");
}

#[test]
fn the_next_client_gets_the_kept_binder_and_the_service_a_rebind_if_it_asked() {
    for (rebind, log) in [(false, "t.mail.connected"), (true, "t.mail.connected Sync.rebind")] {
        let mut phone = phone();
        phone.habits.rebind = rebind;
        phone.start_service(sync(""));
        let first = phone.bind("mail", sync("a"), AUTO).unwrap();
        phone.unbind("mail", &first);
        phone.log();
        phone.bind("mail", sync("a"), AUTO).unwrap();
        assert_eq!(phone.log(), log);
    }
}

#[test]
fn a_stopped_service_lives_on_for_its_auto_create_client() {
    let mut phone = phone();
    phone.start_service(sync(""));
    phone.bind("mail", sync("a"), AUTO).unwrap();
    phone.log();
    stop(&mut phone);
    assert_eq!(phone.log(), "");
    phone.kill("mail");
    assert_eq!(phone.log(), "Sync.unbind Sync.destroy");
}

#[test]
fn a_binding_ends_with_the_activity_that_made_it() {
    let mut phone = phone();
    let (client, activity) = (phone.process("mail"), Some(phone.top().token));
    let request = BindRequest {
        client,
        activity,
        intent: sync("a"),
        connection: new_connection(),
        flags: AUTO,
    };
    let mail = phone.identity(client);
    phone.act(|core| core.services.bind_service(&mut core.cx, mail, request)).unwrap();
    phone.finish(0);
    assert!(phone.log().ends_with("Inbox#1.destroy Sync.unbind Sync.destroy"));
}

#[test]
fn clients_stay_bound_across_a_death() {
    let mut phone = phone();
    phone.bind("mail", sync("a"), AUTO).unwrap();
    phone.log();
    phone.kill("net");
    assert_eq!(phone.log(), "t.mail.disconnected");
    assert_restarts_after(&mut phone, SECOND);
    assert_eq!(phone.log(), "Sync.create Sync.bind t.mail.connected");
}

#[test]
fn the_start_mode_decides_what_follows_a_death() {
    for (mode, log) in [
        (StartMode::STICKY, "Sync.create Sync.start(2, 0, null)"),
        (StartMode::STICKY_COMPATIBILITY, "Sync.create"),
        (StartMode::REDELIVER_INTENT, "Sync.create Sync.start(1, 1, a)"),
        (StartMode::NOT_STICKY, ""),
    ] {
        let mut phone = phone();
        phone.habits.start_mode = mode;
        phone.start_service(sync("a"));
        phone.log();
        phone.kill("net");
        phone.wait(SECOND);
        assert_eq!(phone.log(), log);
    }
}

#[test]
fn a_start_that_never_returned_is_tried_again() {
    let mut phone = phone();
    phone.habits.start_mode = StartMode::NOT_STICKY;
    phone.start_service(sync("a"));
    phone.hung.insert("t.net".into());
    phone.start_service(sync("b"));
    phone.kill("net");
    phone.hung.clear();
    phone.log();
    phone.wait(SECOND);
    assert_eq!(phone.log(), "Sync.create Sync.start(2, 2, b)");
}

#[test]
fn the_restart_delay_grows_fourfold_until_the_service_lasts_a_minute() {
    let mut phone = phone();
    phone.start_service(sync(""));
    for (lifetime, delay) in [(0, 1), (0, 4), (60, 16), (61, 1)] {
        phone.wait(SECOND * lifetime);
        phone.kill("net");
        assert_restarts_after(&mut phone, SECOND * delay);
    }
}

#[test]
fn a_crash_loop_backs_off_by_half_hours_and_ends_at_sixteen() {
    let mut phone = phone();
    phone.start_service(sync(""));
    for crashes in 1..16 {
        phone.crash("net");
        assert_eq!(phone.core.outstanding().is_some(), crashes == 1);
        assert_restarts_after(&mut phone, (SECOND * 30 * 60 * (crashes - 1)).max(SECOND));
    }
    phone.crash("net");
    assert!(phone.core.dump().services.is_empty());
}

#[test]
fn force_stop_ends_services_and_their_bindings_for_good() {
    let mut phone = phone();
    phone.start_service(sync(""));
    phone.bind("mail", sync("a"), AUTO).unwrap();
    phone.log();
    phone.act(|core| core.force_stop("t.net")).unwrap();
    phone.wait(SECOND * 3600);
    assert_eq!(phone.log(), "t.mail.disconnected t.mail.bindingDied");
}

#[test]
fn a_callback_may_take_twenty_seconds_or_two_hundred_for_a_background_caller() {
    for (caller, limit) in [("mail", 20), ("home", 200)] {
        let mut phone = phone();
        phone.start_service(sync(""));
        phone.hung.insert("t.net".into());
        phone.bind(caller, sync("a"), AUTO).unwrap();
        phone.wait(SECOND * (limit - 1));
        assert!(phone.errors().is_empty());
        phone.wait(SECOND);
        assert_eq!(phone.errors(), ["t.net: a callback of t.net/.Sync did not return"]);
        assert_eq!(phone.find_process("net"), None);
    }
}

#[test]
fn start_foreground_is_owed_within_ten_seconds() {
    for pays in [true, false] {
        let mut phone = phone();
        start_from_mail(&mut phone, sync(""), true).unwrap();
        phone.wait(SECOND * 9);
        let (host, token) = (phone.process("net"), token(&phone));
        phone
            .act(|core| core.services.set_service_foreground(&mut core.cx, host, token, pays))
            .unwrap();
        phone.wait(SECOND);
        assert_eq!(
            (phone.errors().is_empty(), phone.core.dump().services.len()),
            (pays, pays.into())
        );
    }
}

#[test]
fn an_intent_must_name_the_service_or_its_package() {
    let mut phone = phone();
    let implicit = Intent::new().with_action("t.SYNC");
    assert_eq!(
        start_from_mail(&mut phone, implicit.clone(), false).unwrap_err().kind(),
        ErrorKind::IllegalArgument
    );
    assert_eq!(start_from_mail(&mut phone, implicit.with_package("t.net"), false), Ok(None));
}

#[test]
fn an_app_that_has_been_in_the_background_for_a_minute_cannot_have_services_started() {
    for (away, refusal) in [(59, None), (60, Some(ErrorKind::IllegalState))] {
        let mut phone = phone();
        phone.tap("net/Settings");
        phone.tap("mail/Inbox");
        phone.wait(SECOND * away);
        assert_eq!(start_from_mail(&mut phone, sync(""), false).err().map(|it| it.kind()), refusal);
    }
}
