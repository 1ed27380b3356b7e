use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::content::fixtures::{manifest, xml};
use crate::content::{
    ActivityFlags, ActivityInfo, ConfigChanges, Intent, LaunchMode, PersistableMode,
};

const LAUNCHER: &str = r#"<intent-filter>
    <action a:name="android.intent.action.MAIN"/><category a:name="android.intent.category.LAUNCHER"/>
</intent-filter>"#;

fn activities(body: &str) -> Vec<ActivityInfo> {
    manifest("com.mail", body).activities().cloned().collect()
}

#[test]
fn class_names_are_relative_to_the_package_unless_qualified() {
    let all = activities(
        r#"<application>
             <activity a:name=".ui.A"/><activity a:name="B"/><activity a:name="org.other.C$D"/><receiver/>
           </application>"#,
    );
    assert_eq!(
        Vec::from_iter(all.iter().map(|it| it.class_name())),
        ["com.mail.ui.A", "com.mail.B", "org.other.C$D"]
    );
    assert_eq!(
        (all[0].process_name.as_str(), all[0].task_affinity.as_deref()),
        ("com.mail", Some("com.mail"))
    );
}

#[test]
fn components_inherit_from_the_application_and_can_opt_out() {
    let all = activities(
        r#"<application a:process=":main" a:taskAffinity="x.y" a:permission="p.q" a:allowTaskReparenting="true"
               a:theme="@android:style/Theme.Dialog">
             <activity a:name=".A" a:process=""/>
             <activity a:name=".B" a:process="x.z" a:taskAffinity="" a:permission="" a:allowTaskReparenting="false"
                 a:theme="@style/Theme.Dialog"/>
           </application>"#,
    );
    let seen = |it: &ActivityInfo| {
        (
            it.process_name.clone(),
            it.task_affinity.clone(),
            it.permission.clone(),
            it.flags,
            it.is_translucent(),
        )
    };
    let reparenting = ActivityFlags::ALLOW_TASK_REPARENTING;
    assert_eq!(
        seen(&all[0]),
        ("com.mail:main".into(), Some("x.y".into()), Some("p.q".into()), reparenting, true)
    );
    assert_eq!(seen(&all[1]), ("x.z".into(), None, None, ActivityFlags::empty(), false));
}

#[test]
fn a_filter_exports_its_component_only_if_it_has_an_action() {
    let all = activities(&format!(
        r#"<application>
             <activity a:name=".A">{LAUNCHER}</activity>
             <activity a:name=".B" a:exported="false">{LAUNCHER}</activity>
             <activity a:name=".C"><intent-filter><category a:name="c"/></intent-filter></activity>
             <activity a:name=".D" a:exported="@bool/unresolved"/>
           </application>"#
    ));
    assert_eq!(Vec::from_iter(all.iter().map(|it| it.exported)), [true, false, false, false]);
}

#[test]
fn an_alias_takes_its_targets_behaviour_but_not_its_guards() {
    let all = activities(
        r#"<application a:permission="p.app">
             <activity a:name=".A" a:launchMode="singleTask" a:process=":x" a:exported="true" a:permission="p.q"
                 a:persistableMode="persistNever"/>
             <activity-alias a:name=".B" a:targetActivity=".A" a:launchMode="singleTop"/>
           </application>"#,
    );
    let alias = &all[1];
    assert_eq!((alias.component.class(), alias.class_name()), ("com.mail.B", "com.mail.A"));
    assert_eq!(
        (alias.launch_mode, alias.process_name.as_str()),
        (LaunchMode::SingleTask, "com.mail:x")
    );
    assert_eq!(
        (alias.exported, &alias.permission, alias.persistable_mode),
        (false, &None, PersistableMode::RootOnly)
    );
}

#[test]
fn the_target_level_falls_back_to_the_minimum_and_decides_size_changes() {
    let cases = [
        ("", 30, false),
        (r#"<uses-sdk a:minSdkVersion="9"/>"#, 9, true),
        (r#"<uses-sdk a:minSdkVersion="9" a:targetSdkVersion="13"/>"#, 13, false),
        (r#"<uses-sdk a:targetSdkVersion="S"/>"#, 30, false),
    ];
    for (sdk, level, ignores_size) in cases {
        let body = r#"<application><activity a:name=".A" a:configChanges="orientation | uiMode"/></application>"#;
        let activity = &activities(&format!("{body}{sdk}"))[0];
        assert_eq!(activity.application.target_sdk_version, level);
        assert_eq!(activity.config_changes.contains(ConfigChanges::SCREEN_SIZE), ignores_size);
        assert!(
            activity
                .config_changes
                .contains(ConfigChanges::ORIENTATION | ConfigChanges::UI_MODE | ConfigChanges::MCC)
        );
    }
}

#[test]
fn a_gradle_manifest_needs_its_package_and_then_works() {
    let body = r#"<application><activity a:name=".A" a:taskAffinity="${applicationId}.docs"/></application>"#;
    for attribute in ["", r#" package="${applicationId}""#] {
        let text = xml("PACKAGE", body).replace(r#" package="PACKAGE""#, attribute);
        assert!(Manifest::parse(&text).unwrap_err().message().contains("applicationId"));
        let given = Manifest::parse_as(&text, Some("com.given")).unwrap();
        assert_eq!(
            given.activities().next().unwrap().task_affinity.as_deref(),
            Some("com.given.docs")
        );
    }
    let debug = Manifest::parse_as(xml("com.mail", body), Some("com.mail.debug")).unwrap();
    assert_eq!(
        debug.activities().next().unwrap().component.to_string(),
        "com.mail.debug/com.mail.A"
    );
}

#[test]
fn every_usual_encoding_reads_the_same() {
    let text = |declared| {
        format!(
            "<?xml version='1.0' encoding='{declared}'?>{}",
            xml("a.b", "<application a:label='é'/>")
        )
    };
    let utf16 = |text: String, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let sources = [
        format!("\u{feff}{}", text("utf-8")).into_bytes(),
        text("utf-16").into_bytes(),
        text("ISO-8859-1").chars().map(|it| it as u8).collect(),
        utf16(format!("\u{feff}{}", text("utf-8")), u16::to_le_bytes),
        utf16(format!("\u{feff}{}", text("utf-16")), u16::to_be_bytes),
        utf16(text("utf-16"), u16::to_le_bytes),
        utf16(text("utf-16"), u16::to_be_bytes),
    ];
    for source in sources {
        assert_eq!(Manifest::parse(source).unwrap().application().label.as_deref(), Some("é"));
    }
}

#[test]
fn the_launcher_activity_is_the_first_enabled_one() {
    let body = format!(
        r#"<application xmlns:tools="http://schemas.android.com/tools">
             <activity a:name=".Off" a:enabled="false">{LAUNCHER}</activity>
             <activity a:name=".Gone" tools:node="remove">{LAUNCHER}</activity>
             <activity a:name=".On">{LAUNCHER}</activity>
           </application>"#
    );
    assert_eq!(manifest("a.b", &body).launcher_activity().unwrap().simple_name(), "On");
    let error = manifest("a.b", &body.replace("<application", "<application a:enabled='false'"))
        .launcher_activity()
        .unwrap_err();
    assert_eq!((error.line(), error.message().contains("no launcher activity")), (Some(2), true));
}

#[test]
fn a_refusal_gives_the_line_and_the_cause() {
    let filter = |child| {
        format!("<activity a:name='.A'><intent-filter>\n{child}</intent-filter></activity>")
    };
    let cases = [
        ("\n<activity/>".to_owned(), "<activity> has no android:name"),
        ("\n<activity name='.A'/>".into(), "is not in the namespace"),
        ("\n<service a:name='.A b'/>".into(), "not a Java class name"),
        (
            "<activity a:name='.A'\na:launchMode='singletop'/>".into(),
            r#"did you mean "singleTop"?"#,
        ),
        (
            "<activity a:name='.A'\na:configChanges='mcc|screensze'/>".into(),
            r#"did you mean "screenSize"?"#,
        ),
        ("<activity a:name='.A'\na:exported='yes'/>".into(), "neither"),
        ("<activity a:name='.A'\na:process='remote'/>".into(), "must start with ':'"),
        ("<activity a:name='.A'\na:taskAffinity=':1'/>".into(), "bad character '1'"),
        (
            "\n<activity-alias a:name='.B' a:targetActivity='.A'/><activity a:name='.A'/>".into(),
            "above this alias",
        ),
        (filter("<data a:mimeType='text'/>"), "not a MIME type"),
        (filter("<data a:host='h' a:port='http'/>"), "not a whole number"),
        (filter("<action a:name=''/>"), "empty"),
        ("<activity a:name='.A'>\n</service>".into(), "broken XML"),
        (format!("\n{}", "<x y='/>'><!-- </x> -->".repeat(100_000)), "nested more than 64 deep"),
    ];
    for (inside, cause) in cases {
        let error = Manifest::parse(xml("a.b", &format!("<application>{inside}</application>")))
            .unwrap_err();
        assert!(error.line() == Some(3) && error.message().contains(cause), "{error}");
    }
}

#[test]
fn what_is_no_manifest_is_told_apart() {
    let cases: [(&[u8], &str); 8] = [
        (b"", "line 1, column 1: broken XML"),
        (b"<manifest>\n<application>\n", "line 2, column 14: broken XML"),
        (b"<resources/>", "not <manifest>"),
        (b"<manifest package='a.b'/>", "no <application>"),
        (b"<manifest package='mail'/>", "at least one '.'"),
        (b"<manifest>\n<!-- \xe9 -->", "line 2, column 6: the text is not valid UTF-8"),
        (b"\x03\x00\x08\x00", "compiled manifest"),
        (&vec![b' '; 5 << 20], "limit of 4 MiB"),
    ];
    for (source, expected) in cases {
        let error = Manifest::parse(source).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_manifest_is_read_or_refused_with_a_line(at in 0..290_usize, cut in 0..9_usize, added: Vec<u8>) {
        let mut source = xml("a.b", &format!("<application a:label='é'><activity a:name='.A'>{LAUNCHER}</activity></application>")).into_bytes();
        source.splice(at..at + cut, added.into_iter().take(3));
        prop_assert!(Manifest::parse(source).err().is_none_or(|error| error.line().is_some()));
    }
}

#[test]
fn what_only_a_build_could_fill_in_is_left_unresolved() {
    let manifest = manifest(
        "com.mail",
        r#"<uses-sdk a:targetSdkVersion="${target}"/>
           <application a:name="${applicationName}">
             <activity a:name=".A" a:exported="${exported}" a:launchMode="${mode}" a:taskAffinity="${base_id}.share">
               <intent-filter><action a:name="x"/><data a:mimeType="${type}"/></intent-filter>
             </activity>
           </application>"#,
    );
    let activity = &manifest.activities[0];
    assert_eq!(manifest.application().class_name, None);
    assert_eq!((activity.info.exported, activity.info.launch_mode), (true, LaunchMode::Standard));
    assert_eq!(activity.info.task_affinity.as_deref(), Some("${base_id}.share"));
    assert_eq!(activity.filters[0].matches(&Intent::new()), None);

    let class = xml("com.mail", r#"<application><activity a:name="${base}.A"/></application>"#);
    assert!(Manifest::parse(class).unwrap_err().to_string().contains("only Gradle can fill"));
}

#[test]
fn a_launch_mode_from_a_later_android_has_no_effect() {
    let all = activities(
        r#"<application><activity a:name=".A" a:launchMode="singleInstancePerTask"/></application>"#,
    );
    assert_eq!(all[0].launch_mode, LaunchMode::Standard);
}
