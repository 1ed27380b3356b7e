use super::*;

const APP: &str = r#"manifests = ['''
  <?xml version="1.0" encoding="ISO-8859-1"?>
  <manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.mail">
    <application><activity android:name=".Inbox" /><activity android:name=".Café" /></application>
  </manifest>''']
[[step]]
"#;

fn refusal(text: &str) -> String {
    Scenario::parse(text).unwrap_err().to_string()
}

#[test]
fn a_misspelling_gets_its_place_and_the_nearest_valid_name() {
    let cases = [
        ("do = 'tpa'", r#"7, column 6: unknown action "tpa"; did you mean "tap"?"#),
        ("do = 'start'\nflag = []", r#"8, column 1: unknown key "flag"; did you mean "flags"?"#),
        (
            "do = 'start'\nflags = ['cleartop']",
            r#"8, column 10: unknown flag "cleartop"; did you mean "CLEAR_TOP"?"#,
        ),
        ("do = 'tap'\nactivity = 'com.mail/.Cafe'", r#"did you mean "com.mail/.Café"?"#),
        ("do = 'start'\nactivity = '.Inbox'", r#"did you mean "com.mail/.Inbox"?"#),
        ("do = 'kill'\npackage = 'mail'", r#"did you mean "com.mail"?"#),
        ("do = 'back'\ncalls = { 'A#1' = ['onPuase'] }", r#"did you mean "onPause"?"#),
        ("do = 'back'\nerror = 'SecurityException'", r#"did you mean "Security"?"#),
    ];
    for (step, expected) in cases {
        let refusal = refusal(&format!("{APP}{step}"));
        assert!(refusal.ends_with(expected), "{refusal}");
    }
}

#[test]
fn a_malformed_step_is_refused_with_its_line() {
    let cases = [
        ("", r#"line 6, column 1: the key "do" is missing"#),
        ("do = 'tap'", r#"the key "activity" is missing"#),
        (
            "do = 'back'\nresult_code = 1",
            r#"line 8, column 15: "result_code" goes with finish, not with back"#,
        ),
        ("do = 'finish'\nresult_code = '1'", "expected an integer, found string"),
        ("do = 'finish'\nresult_code = 2147483648", "does not fit"),
        ("do = 'back'\nbefore = [['a']]", "expected a pair"),
        ("do = back", "line 7, column 6: broken TOML"),
    ];
    for (step, expected) in cases {
        let refusal = refusal(&format!("{APP}{step}"));
        assert!(refusal.contains(expected), "{refusal}");
    }
}

#[test]
fn a_fault_in_an_inline_manifest_is_placed_in_the_scenario() {
    let refusal = refusal(&APP.replace(".Inbox", ".In box"));
    assert!(refusal.starts_with("line 4, column 28: android:name"), "{refusal}");
}

#[test]
fn manifests_are_found_beside_the_file_and_keep_their_own_faults() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("app.xml"), "\n<manifest><application/></manifest>").unwrap();
    let read = |manifests: &str| {
        let path = folder.path().join("play.toml");
        std::fs::write(&path, format!("step = []\nmanifests = [{manifests}]")).unwrap();
        Scenario::read(path).map_err(|error| error.to_string())
    };
    let given = "{ manifest = 'app.xml', package = 'com.given' }";
    assert_eq!(read(given).unwrap().contents.manifests[0].package(), "com.given");
    assert!(
        read("'app.xml'")
            .unwrap_err()
            .contains("app.xml:2:1: the manifest leaves its package to Gradle")
    );
    assert!(read("'gone.xml'").unwrap_err().contains("play.toml:2:14: "));
    assert!(
        read(&format!("{given}, {given}"))
            .unwrap_err()
            .ends_with("a second manifest for com.given")
    );
}

#[test]
fn each_kind_of_expectation_can_hold_and_can_fail() {
    let seen = Outcome {
        title: String::new(),
        callbacks: ["A#1.onPause", "B#1.onCreate", "A#1.onStop"].map(String::from).into(),
        tasks: vec![vec!["A#1".into(), "B#1".into()]],
        results: vec![DeliveredResult { to: "A#1".into(), request_code: 1, result_code: -1 }],
        processes: vec!["a.a".into(), "b.b".into()],
        error: None,
        message: None,
        failures: Vec::new(),
    };
    let cases = [
        ("calls = { 'A#1' = ['onPause', 'onStop'], 'B#1' = ['onCreate'] }", 0),
        ("calls = { 'A#1' = ['onStop', 'onPause'], 'C#1' = ['onCreate'] }", 3),
        ("before = [['A#1.onPause', 'B#1.onCreate']]", 0),
        ("before = [['A#1.onStop', 'B#1.onCreate'], ['A#1.onPause', 'B#1.onStart']]", 2),
        ("tasks = [['A#1', 'B#1']]", 0),
        ("tasks = [['A#1'], ['B#1']]", 1),
        ("results = [{ to = 'A#1', request_code = 1, result_code = -1 }]", 0),
        ("results = []", 1),
        ("processes = ['b.b', 'a.a']", 0),
        ("processes = ['a.a']", 1),
        ("error = 'Security'", 1),
    ];
    for (expectation, count) in cases {
        let scenario = Scenario::parse(&format!("{APP}do = 'back'\n{expectation}")).unwrap();
        let faults: Vec<_> = scenario.contents.steps[0]
            .expectations
            .iter()
            .flat_map(|(_, it)| it.faults(&seen))
            .collect();
        assert_eq!(faults.len(), count, "{expectation}: {faults:?}");
    }
}
