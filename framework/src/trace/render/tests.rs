use std::time::Duration;

use serde_json::Value;

use super::*;
use crate::trace::record::{self, PEER, Record};
use crate::trace::{Kind, Step, Thread};

/// A launcher calls the server, which forks `app` and sends it a oneway call that runs `callback`.
fn launch(app: &str, callback: &str) -> Trace {
    let script = [
        (0, 40, ("launcher", 10, 10), Kind::Call, "IActivityTaskManager.startActivity", Some(20)),
        (
            10,
            30,
            ("system_server", 20, 21),
            Kind::Serve,
            "IActivityTaskManager.startActivity",
            Some(10),
        ),
        (15, 20, ("system_server", 20, 21), Kind::Method, "ActivityStarter.execute", None),
        (50, 60, ("zygote", 30, 30), Kind::Fork, "Zygote.fork", Some(40)),
        (70, 71, (app, 40, 40), Kind::Method, "ActivityThread.main", None),
        (
            80,
            82,
            ("system_server", 20, 21),
            Kind::OnewayCall,
            "IApplicationThread.scheduleTransaction",
            Some(40),
        ),
        (90, 92, (app, 40, 41), Kind::Serve, "IApplicationThread.scheduleTransaction", Some(20)),
        (100, 130, (app, 40, 40), Kind::Message, "H.EXECUTE_TRANSACTION", None),
        (110, 120, (app, 40, 40), Kind::Callback, callback, None),
    ];
    let at = |micros: u64| Duration::from_micros(5000 + micros);
    let step =
        Step { time: at(0), title: format!("tap {app}"), tasks: vec![vec![callback.to_owned()]] };
    let mut records = vec![Record::Step(step)];
    for (begin, end, (process, pid, tid), kind, name, peer) in script {
        let thread = Thread {
            process: process.into(),
            pid,
            tid,
            name: if tid == pid { "main" } else { "binder" }.into(),
        };
        let details =
            peer.map_or(("intent".into(), app.into()), |peer: u32| (PEER.into(), peer.to_string()));
        let event = records.len() as u64;
        records.push(Record::Begin {
            time: at(begin),
            thread,
            kind,
            name: name.into(),
            details: vec![details],
        });
        records.push(Record::End { event, time: at(end) });
    }
    record::assemble((0..).zip(records), false)
}

const HOSTILE: &str =
    "</script><img src=x onerror=a()>\"'&amp;\n%%{init}%%;#35; $$x$$ \u{1b}[2J\u{202e}é";

#[test]
fn text_names_both_ends_and_indents_what_is_nested() {
    insta::assert_snapshot!(launch("mail", "Inbox#1.onCreate").render(Format::Text));
}

#[test]
fn mermaid_tells_two_way_from_oneway_and_fork() {
    insta::assert_snapshot!(launch("mail", "Inbox#1.onCreate").render(Format::Mermaid));
}

#[test]
fn chrome_flows_run_from_the_sender_to_the_receiver() {
    let json: Value = serde_json::from_str(&launch(HOSTILE, "A.b").render(Format::Chrome)).unwrap();
    let entries = json["traceEvents"].as_array().unwrap();
    let of_phase = |phase: &'static str| entries.iter().filter(move |entry| entry["ph"] == phase);
    let flow = |start: &Value| {
        let finish = of_phase("f").find(|finish| finish["id"] == start["id"]).unwrap();
        [start, finish].map(|end| (end["tid"].as_u64().unwrap(), end["ts"].as_f64().unwrap()))
    };
    let flows: Vec<_> = of_phase("s").map(flow).collect();
    assert_eq!(flows, [[(10, 0.), (21, 10.)], [(30, 50.), (40, 70.)], [(21, 80.), (41, 90.)]]);
    assert!(of_phase("M").any(|entry| entry["pid"] == 40 && entry["args"]["name"] == HOSTILE));
}

#[test]
fn names_stay_text_whatever_they_hold() {
    let (plain, hostile) = (launch("mail", "A.b"), launch(HOSTILE, HOSTILE));
    let syntax = [
        (Format::Text, "\n\u{1b}\u{202e}"),
        (Format::Mermaid, "\n\u{1b}<>:%$\"&"),
        (Format::Html, "\n\u{1b}<"),
    ];
    for (format, characters) in syntax {
        let counts = |trace: &Trace| {
            Vec::from_iter(characters.chars().map(|it| trace.render(format).matches(it).count()))
        };
        assert_eq!(counts(&hostile), counts(&plain), "{format:?}");
    }
    assert!(hostile.render(Format::Mermaid).contains("#59;#35;35#59;"));
    assert!(hostile.render(Format::Html).contains("<li>&#60;/script&#62;&#60;img src"));
}

#[test]
fn the_page_has_a_row_for_each_event_with_a_transaction_as_one() {
    let page = launch("mail", "Inbox#1.onCreate").render(Format::Html);
    let rows: Vec<_> =
        page.split("<g class=\"row ").skip(1).filter_map(|row| row.split('"').next()).collect();
    assert_eq!(rows, ["call", "method", "fork", "method", "oneway", "message", "callback"]);
    assert!(
        !page.contains("://") && !page.contains("src="),
        "the page refers to something outside itself"
    );
}

#[test]
fn every_form_says_when_events_were_lost() {
    let mut trace = launch("mail", "A.b");
    trace.truncated = true;
    for format in [Format::Text, Format::Mermaid, Format::Html] {
        assert!(trace.render(format).contains("Earlier events were overwritten"), "{format:?}");
    }
    assert!(trace.render(Format::Chrome).contains(r#""truncated":true"#));
}

#[test]
fn a_failed_save_names_the_file_and_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["trace.png", "missing/trace.html"] {
        let path = folder.path().join(name);
        assert!(Trace::default().save(&path).unwrap_err().to_string().contains(name));
        assert!(Trace::check_destination(&path).is_err());
    }
    Trace::check_destination(folder.path().join("trace.HTML")).unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
