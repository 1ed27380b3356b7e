use binderkit::{ErrorKind, Result};

use super::phone::{LAUNCHER, Phone, intent, manifest, request_from};
use crate::bindings::StartResult;
use crate::content::IntentFlags;
use crate::server::am::BindFlags;
use crate::server::wm::{Report, StartRequest};

const GUARDED: &str = r#"
    <activity a:name=".Open" a:exported="true"/>
    <activity a:name=".Private"/>
    <activity a:name=".Guarded" a:exported="true" a:permission="t.KEY"/>
    <service a:name=".PrivateService"/>
    <service a:name=".GuardedService" a:exported="true" a:permission="t.KEY"/>"#;

/// The launcher, which gets any permission that it asks for, is in front. `t.vault` is installed.
fn phone_holding(permissions: &[&str]) -> Phone {
    let uses: String =
        permissions.iter().map(|it| format!(r#"<uses-permission a:name="{it}"/>"#)).collect();
    let mut phone = Phone::with_launcher(&manifest("home", &uses, LAUNCHER));
    phone.install(&manifest("vault", r#"<permission a:name="t.KEY"/>"#, GUARDED));
    phone
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T>, reason: &str) {
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Security);
    assert!(error.message().contains(reason), "{error}");
}

#[test]
fn the_claimed_package_must_be_the_callers() {
    let claim = |request: &mut StartRequest| request.calling_package = Some("t.vault".into());
    assert_refused(phone_holding(&[]).try_start(intent("vault/Open"), claim), "does not belong");
}

#[test]
fn an_isolated_process_can_start_nothing() {
    let mut phone = phone_holding(&[]);
    phone.install(&manifest("web", "", r#"<service a:name=".Sandbox" a:isolatedProcess="true"/>"#));
    phone.start_service(intent("web/Sandbox"));
    let caller = phone.process("web");
    let request = StartRequest {
        calling_package: Some("t.web".into()),
        ..StartRequest::new(intent("vault/Open"))
    };
    assert_refused(
        phone.act(|core| core.activities.start_activity(&mut core.cx, caller, request)),
        "isolated",
    );
    assert_refused(phone.bind("web", intent("web/Sandbox"), BindFlags::empty()), "isolated");
}

#[test]
fn another_user_takes_a_permission_and_has_no_apps() {
    let start = |permissions, user| {
        phone_holding(permissions).try_start(intent("vault/Open"), |it| it.user = user)
    };
    assert_eq!(start(&[], -2), Ok(StartResult::SUCCESS));
    assert_refused(start(&[], 10), "INTERACT_ACROSS_USERS");
    assert_eq!(
        start(&["android.permission.INTERACT_ACROSS_USERS"], 10),
        Ok(StartResult::CLASS_NOT_FOUND)
    );
    let all_users = start(&["android.permission.INTERACT_ACROSS_USERS_FULL"], -1);
    assert_eq!(all_users.unwrap_err().kind(), ErrorKind::IllegalArgument);
}

#[test]
fn another_apps_activity_must_be_exported_and_its_permission_held() {
    let start = |permissions, name| phone_holding(permissions).try_start(intent(name), |_| ());
    assert_refused(start(&["t.KEY"], "vault/Private"), "not exported");
    assert_refused(start(&[], "vault/Guarded"), "needs t.KEY");
    assert_eq!(start(&["t.KEY"], "vault/Guarded"), Ok(StartResult::SUCCESS));
    assert_eq!(
        start(&["android.permission.START_ANY_ACTIVITY"], "vault/Private"),
        Ok(StartResult::SUCCESS)
    );
}

#[test]
fn the_system_and_the_app_itself_pass() {
    let mut phone = phone_holding(&[]);
    let request = StartRequest::new(intent("vault/Private"));
    phone.act(|core| core.activities.start_as_system(&mut core.cx, request)).unwrap();
    phone.start("vault/Guarded", IntentFlags::empty());
    assert_eq!(phone.tasks(), "Private#1 Guarded#1 | Home#1");
}

#[test]
fn a_refusal_cancels_the_result() {
    let mut phone = Phone::with_mail(&["Inbox"]);
    phone.install(&manifest("vault", "", GUARDED));
    assert_refused(
        phone.start_for_result("vault/Private", IntentFlags::empty(), 7),
        "not exported",
    );
    assert_eq!(phone.log(), "Inbox#1.result(7, 0)");
}

#[test]
fn another_apps_service_must_be_exported_and_its_permission_held() {
    let bind = |permissions, name| {
        phone_holding(permissions).bind("home", intent(name), BindFlags::AUTO_CREATE)
    };
    assert_refused(bind(&["t.KEY"], "vault/PrivateService"), "not exported");
    assert_refused(bind(&[], "vault/GuardedService"), "needs t.KEY");
    bind(&["t.KEY"], "vault/GuardedService").unwrap();
}

#[test]
fn one_app_cannot_use_anothers_token() {
    let mut phone = Phone::with_mail(&["Inbox"]);
    let (other, token) = (phone.process("home"), phone.top().token);
    let request = StartRequest {
        calling_package: Some("t.home".into()),
        ..request_from(phone.top(), intent("mail/Inbox"))
    };
    phone.act(|core| {
        let (atms, cx) = (&mut core.activities, &mut core.cx);
        assert_refused(atms.start_activity(cx, other, request), "does not belong");
        assert_refused(atms.finish_activity(cx, other, token, 0, None), "does not belong");
        assert_refused(atms.finish_activity_affinity(cx, other, token), "does not belong");
        assert_refused(atms.move_activity_task_to_back(cx, other, token, true), "does not belong");
        assert_refused(atms.calling_activity(cx, other, token), "does not belong");
        assert_refused(atms.report(cx, other, token, Report::Paused), "does not belong");
    });
    assert_eq!((phone.log().as_str(), phone.tasks().as_str()), ("", "Inbox#1 | Home#1"));
}

#[test]
fn a_process_that_has_been_given_up_cannot_start_activities() {
    let mut phone = Phone::with_mail(&["Inbox"]);
    let (caller, request) =
        (phone.process("mail"), request_from(phone.top(), intent("mail/Inbox")));
    phone.kill("mail");
    let result = phone.act(|core| core.activities.start_activity(&mut core.cx, caller, request));
    assert_eq!(result, Ok(StartResult::PERMISSION_DENIED));
}
