use std::sync::mpsc;
use std::time::Duration;

use binderkit::{Binder, Code, Error, ErrorKind, Fd, Parcel, Reader, Result, Runtime, Service};
use serde_json::{Value as Json, json};

use crate::{Sandbox, Words, serve};

const VECTORS: &str = include_str!("../../../tests/tests/bindings/vectors.jsonl");
const WIRE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/aidl/wire");

fn words(hex: &Json) -> Vec<i32> {
    let word = |hex| u32::from_str_radix(hex, 16).unwrap().swap_bytes().cast_signed();
    hex.as_str().unwrap_or_default().split_whitespace().map(word).collect()
}

#[test]
fn requests_are_libbinders_and_its_replies_are_understood() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("aidl")).unwrap();
    std::os::unix::fs::symlink(WIRE, sandbox.path("aidl/wire")).unwrap();
    let vectors = VECTORS.lines().map(|line| serde_json::from_str::<Json>(line).unwrap());
    let vectors: Vec<_> = vectors.filter(|row| row["method"] != "aBinder").collect();
    let (sender, received) = mpsc::channel();
    let recorded = vectors.clone();
    let replay = move |code: Code, request: Vec<i32>| {
        let row =
            recorded.iter().find(|row| row["code"] == code.0 && words(&row["request"]) == request);
        sender.send((code, request)).unwrap();
        let row = row.ok_or(ErrorKind::Malformed)?;
        row["status"].is_null().then(|| words(&row["reply"])).ok_or(ErrorKind::Unsupported.into())
    };
    let _runtime = serve(&sandbox, "wire", Words("wire.IWire", replay));

    for row in &vectors {
        let (method, given) = (row["method"].as_str().unwrap(), row["args"].as_array().unwrap());
        let arguments: Vec<_> = given.iter().map(Json::to_string).collect();
        let ended =
            sandbox.run(&format!("service call --json wire {method} -- {}", arguments.join(" ")));
        let (code, request) = received.recv_timeout(Duration::from_secs(60)).expect(&ended.stderr);
        assert_eq!(
            (json!(code.0), request),
            (row["code"].clone(), words(&row["request"])),
            "{row}"
        );

        let printed: Json = serde_json::from_str(&ended.stdout).unwrap_or_default();
        match method {
            _ if !row["status"].is_null() => assert_eq!(ended.code, Some(1)),
            "fail" if given[0] == -8 => {
                assert_eq!(ended.stderr, "error: wire.IWire.fail: service error 17: no\n");
            }
            "fail" => {
                assert!(ended.code == Some(1) && ended.stderr.ends_with(": no\n"), "{ended:?}")
            }
            "notify" => assert_eq!(printed, json!({"result": null, "out": {}})),
            "outputs" => {
                let out =
                    json!({"filled": [1, 2, 3], "doubled": [10, 12], "point": {"x": 8, "y": 9}});
                assert_eq!(printed, json!({"result": 42, "out": out}));
            }
            "aRecord" if given[0] == json!({}) => {
                assert_eq!(printed["result"]["origin"], json!({"x": 0, "y": 5}));
                assert_eq!(printed["result"]["level"], "MID");
            }
            "aRecord" => {
                let mut expected = given[0].clone();
                expected["extension"] = Json::Null;
                assert_eq!(printed["result"], expected);
            }
            _ => assert_eq!(printed["result"], given[0], "{ended:?}"),
        }
    }
}

const ECHO: &str = "import android.os.Bundle;
parcelable OwnBundle;
interface IEcho {
    parcelable Wrapper { OwnBundle opaque; Bundle shipped; }
    parcelable Node { int weight = 7; @nullable(heap=true) Node next; ParcelableHolder more; }
    parcelable Blank {}
    enum Colour { RED, GREEN }
    String text(String value);
    float real(float value);
    Colour colour(Colour value);
    Node node(in Node value);
    Node fromOlderPeer(in Blank value);
    Map<String, List<String>> map(in Map<String, List<String>> value);
    Bundle bundle(in Bundle value);
    List list(in List value);
    int[2] pair(in int[2] value);
    Node notANode(int value);
    Wrapper wrapper(in Wrapper value);
}";

/// Each method gives back its arguments.
fn echo() -> (Sandbox, Runtime) {
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("aidl/android/os")).unwrap();
    sandbox.write("aidl/android/os/Bundle.aidl", "package android.os; parcelable Bundle;");
    sandbox.write("aidl/IEcho.aidl", ECHO);
    const TOKEN_WORDS: usize = 4;
    let echo = |_, request: Vec<i32>| Ok([&[0], &request[TOKEN_WORDS..]].concat());
    let runtime = serve(&sandbox, "echo", Words("IEcho", echo));
    (sandbox, runtime)
}

#[test]
fn values_come_back_as_they_were_typed() {
    let (sandbox, _runtime) = echo();
    let leaf = json!({"weight": 7, "next": null, "more": null});
    for (call, expected) in [
        ("text hello", json!("hello")),
        ("text 12", json!("12")),
        ("text [1", json!("[1")),
        ("text \"null\"", json!("null")),
        ("text null --nullable-references", json!(null)),
        ("real -0.1", json!(-0.1)),
        ("real NaN", json!("NaN")),
        ("colour GREEN", json!("GREEN")),
        ("wrapper {}", json!({"opaque": null, "shipped": {}})),
        ("fromOlderPeer {}", leaf.clone()),
        (
            r#"node {"next":{},"more":{"IEcho.Node":{}}}"#,
            json!({"weight": 7, "next": leaf, "more": {"IEcho.Node": leaf}}),
        ),
        (r#"map {"a":["b"]}"#, json!({"a": ["b"]})),
        (
            r#"bundle {"n":{"$long":1},"in":{"c":{"$component":"p/.A"}}}"#,
            json!({"n": 1, "in": {"c": "p/.A"}}),
        ),
        (r#"list [1,"a",null,2.5,[true]]"#, json!([1, "a", null, 2.5, [true]])),
    ] {
        let printed = sandbox.ok(&format!("service call echo {call}"));
        assert_eq!(serde_json::from_str::<Json>(&printed).unwrap(), expected, "{call}");
    }
}

#[test]
fn a_mistake_is_named_with_its_fix() {
    let (sandbox, _runtime) = echo();
    for (call, message) in [
        ("echo color RED", "IEcho: there is no method `color`; the nearest is `colour`"),
        (
            "echo real x",
            "argument `value`: expected float, found \"x\"; the method is `float real(float value)`",
        ),
        ("echo real 1e99", "expected float"),
        ("echo real", "argument `value`: expected float, found nothing"),
        ("echo real 1 2", "too many arguments: 2 for 1"),
        ("echo text null", "expected String, found null"),
        ("echo colour GREN", "there is no enumerator `GREN`; the nearest is `GREEN`"),
        ("echo colour 300", "300 does not fit in IEcho.Colour"),
        (
            r#"echo node {"next":{"wieght":1}}"#,
            "`value.next`: there is no field `wieght`; the nearest is `weight`",
        ),
        ("echo node {weight:1}", "expected IEcho.Node as JSON: key must be a string"),
        ("echo pair [1]", "expected int[2], found [1]"),
        ("echo pair [1,2.5]", "`value[1]`: expected int, found 2.5"),
        ("echo notANode 5", "cannot read `result`: 5 stands where a presence flag should"),
        ("echo text a --aidl nowhere", "nowhere does not exist; use --aidl"),
        ("echo text a --interface IOther", "defines the interface \"IOther\""),
        ("ecko text a", "no service is named \"ecko\""),
    ] {
        sandbox.fails(&format!("service call {call}"), 1, message);
    }
    sandbox.write("aidl/IEcho.aidl", "interface IEcho { void f() }");
    sandbox.fails("service call echo f", 1, "IEcho.aidl:1:");
}

#[test]
fn a_peers_control_characters_do_not_reach_the_terminal() {
    let (sandbox, runtime) = echo();
    let printed = sandbox.ok(r#"service call echo text "\u001b[2J\u009b\u202e""#);
    assert_eq!(printed, "\"\\u001b[2J\\u009b\\u202e\"\n");

    let fail = |_, _| Err(Error::new(ErrorKind::Security, "\x1b[2J\nerror: forged"));
    runtime.services().add("rude", &Binder::new(Words("IEcho", fail))).unwrap();
    sandbox.fails("service call rude text a", 1, "security: \\u001b[2J\\u000aerror: forged");
}

#[test]
fn a_descriptor_is_given_by_path_and_an_object_by_name() {
    struct Copier;
    impl Service for Copier {
        fn descriptor(&self) -> &str {
            "ICopier"
        }

        fn on_transact(&self, _: Code, request: &mut Reader, reply: &mut Parcel) -> Result<()> {
            request.check_token("ICopier")?;
            let mut file = || {
                Ok::<_, Error>(std::fs::File::from(
                    request.read::<Fd>()?.as_fd().try_clone_to_owned()?,
                ))
            };
            std::io::copy(&mut file()?, &mut file()?)?;
            reply.write_success()?;
            reply.write(&request.read::<Binder>()?.is_local())
        }
    }
    let sandbox = Sandbox::new();
    let method = "boolean copy(in ParcelFileDescriptor a, in ParcelFileDescriptor b, IBinder c);";
    sandbox.write("ICopier.aidl", &format!("interface ICopier {{ {method} }}"));
    sandbox.write("from", "contents");
    let _runtime = serve(&sandbox, "copier", Copier);
    let printed = sandbox.ok(r#"service call --aidl . copier copy from {"append":"to"} copier"#);
    assert_eq!((&*printed, &*sandbox.read("to")), ("true\n", "contents"));
}

#[test]
fn methods_are_shown_as_aidl() {
    let (sandbox, _runtime) = echo();
    let printed = sandbox.ok("service methods echo");
    assert_eq!(printed.lines().nth(3), Some("   4  IEcho.Node node(IEcho.Node value)"));
}
