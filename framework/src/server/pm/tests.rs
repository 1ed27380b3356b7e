use super::*;
use crate::content::fixtures::{manifest, xml};

const DEFAULT: &str = r#"<category a:name="android.intent.category.DEFAULT"/>"#;

fn installed(apps: &[(&str, &str)]) -> PackageManagerService {
    let mut packages = PackageManagerService::default();
    for (package, body) in apps {
        packages.install(&manifest(package, body), Signer::App, None).unwrap();
    }
    packages
}

/// An app with an activity and a service named `.A`, whose filter has the action `go` and `more`.
fn app(priority: i32, more: &str) -> String {
    let filter = format!(
        r#"<intent-filter a:priority="{priority}"><action a:name="go"/>{more}</intent-filter>"#
    );
    format!(
        r#"<application><activity a:name=".A">{filter}</activity><service a:name=".A">{filter}</service></application>"#
    )
}

fn resolved<'a>(packages: &'a PackageManagerService, intent: &Intent) -> Option<&'a str> {
    packages.resolve_activity(intent).map(|it| it.component.package())
}

fn go() -> Intent {
    Intent::new().with_action("go")
}

#[test]
fn an_explicit_intent_skips_filters_but_not_disabling() {
    let packages = installed(&[(
        "a.a",
        r#"<application><activity a:name=".A"/><activity a:name=".B" a:enabled="false"/></application>"#,
    )]);
    let to = |name: &str| go().with_component(name.parse().unwrap());
    assert_eq!(packages.resolve_activity(&to("a.a/.A")).unwrap().application.uid, Uid(10_000));
    assert_eq!(resolved(&packages, &to("a.a/.B")), None);
    assert_eq!(packages.resolve_service(&to("a.a/.A")), None);
}

#[test]
fn only_activities_need_the_default_category() {
    let packages = installed(&[("a.a", &app(0, ""))]);
    assert_eq!(resolved(&packages, &go()), None);
    assert!(packages.resolve_service(&go()).is_some());
}

#[test]
fn priority_then_closeness_then_name_picks_among_matches() {
    let scheme = format!(r#"{DEFAULT}<data a:scheme="s"/>"#);
    let host = format!(r#"{scheme}<data a:host="h" a:pathPattern="/.*\\.pdf"/>"#);
    let packages = installed(&[
        ("d.d", &app(9, &scheme)),
        ("a.a", &app(-1, &host)),
        ("c.c", &app(0, &host)),
        ("b.b", &app(0, &scheme)),
    ]);
    assert_eq!(resolved(&packages, &go().with_data("s://h/x.pdf")), Some("c.c"));
    assert_eq!(resolved(&packages, &go().with_data("s://h/x.txt")), Some("b.b"));
    assert_eq!(
        resolved(&packages, &go().with_data("s://h/x.pdf").with_package("a.a")),
        Some("a.a")
    );
    assert_eq!(
        packages.resolve_service(&go().with_data("s:x")).unwrap().component.package(),
        "d.d"
    );
}

#[test]
fn an_intent_without_an_action_is_found_only_by_its_data() {
    let typed = format!(r#"{DEFAULT}<data a:mimeType="text/plain"/>"#);
    let packages = installed(&[("a.a", &app(0, DEFAULT)), ("b.b", &app(0, &typed))]);
    assert_eq!(resolved(&packages, &Intent::new()), None);
    assert_eq!(resolved(&packages, &Intent::new().with_type("text/*")), Some("b.b"));
    assert_eq!(resolved(&packages, &Intent::new().with_type("*/*")), None);
    assert_eq!(resolved(&packages, &go().with_type("*/*")), Some("b.b"));
}

#[test]
fn a_reinstall_keeps_the_uid_and_drops_the_old_components() {
    let packages = installed(&[
        ("a.a", &app(0, DEFAULT)),
        ("b.b", "<application/>"),
        ("a.a", "<application/>"),
    ]);
    assert_eq!(
        (packages.uid_of("a.a"), packages.uid_of("b.b")),
        (Some(Uid(10_000)), Some(Uid(10_001)))
    );
    assert_eq!((resolved(&packages, &go()), packages.resolve_service(&go())), (None, None));
}

#[test]
fn a_shared_user_is_one_ordinary_uid() {
    let mut packages = PackageManagerService::default();
    for package in ["a.a", "b.b"] {
        let text = xml(package, "<application/>")
            .replace(" package=", r#" a:sharedUserId="android.uid.system" package="#);
        assert_eq!(
            packages.install(&Manifest::parse(text).unwrap(), Signer::App, None).unwrap().uid,
            Uid(10_000)
        );
    }
}

#[test]
fn a_permission_is_held_if_asked_for_and_open_to_the_asker() {
    let names = [
        "p.OPEN",
        "p.SIGNED",
        "p.UNDEFINED",
        "android.permission.CAMERA",
        "android.permission.START_ANY_ACTIVITY",
    ];
    let asks = names.map(|name| format!(r#"<uses-permission a:name="{name}"/>"#)).concat()
        + "<application/>";
    let owner = format!(
        r#"<permission a:name="p.OPEN"/><permission a:name="p.SIGNED" a:protectionLevel="signature"/>{asks}"#
    );
    let usurper =
        format!(r#"<permission a:name="p.SIGNED"/><permission a:name="{}"/>{asks}"#, names[4]);
    let mut packages =
        installed(&[("z.owner", &owner), ("a.usurper", &usurper), ("a.silent", "<application/>")]);
    packages.install(&manifest("a.platform", &asks), Signer::Platform, None).unwrap();
    let held = |package| {
        names.map(|name| packages.has_permission(packages.uid_of(package).unwrap(), name))
    };
    assert_eq!(held("z.owner"), [true, true, false, true, false]);
    assert_eq!(held("a.usurper"), [true, false, false, true, false]);
    assert_eq!(held("a.silent"), [false; 5]);
    assert_eq!(held("a.platform"), [true; 5]);
    assert!(packages.has_permission(Uid::SYSTEM, "p.UNDEFINED"));
}
