//! The `tracing` spans of both sides.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::{Mutex, Once};
use std::thread;

use binderkit::testing::Domain;
use binderkit::{ErrorKind, Pid, Strong};
use binderkit_tests::harness::aidl::IProbe;
use binderkit_tests::harness::{Flavour, Options, Stage, eventually, patience};
use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

/// Every span so far. Its id is its place, counted from 1.
static SPANS: Mutex<Vec<Fields>> = Mutex::new(Vec::new());

static EVENTS: Mutex<Vec<Fields>> = Mutex::new(Vec::new());

#[derive(Default)]
struct Fields(BTreeMap<&'static str, String>);

impl Visit for Fields {
    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        self.0.insert(field.name(), format!("{value:?}").replace('"', ""));
    }
}

struct Collector;

impl Subscriber for Collector {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target() == "binderkit"
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        let mut fields = Fields([("span", span.metadata().name().into())].into());
        span.record(&mut fields);
        let mut spans = SPANS.lock().unwrap();
        spans.push(fields);
        Id::from_u64(spans.len() as u64)
    }

    fn record(&self, span: &Id, values: &Record<'_>) {
        values.record(&mut SPANS.lock().unwrap()[span.into_u64() as usize - 1]);
    }

    fn event(&self, event: &Event<'_>) {
        let mut fields = Fields([("level", event.metadata().level().to_string())].into());
        event.record(&mut fields);
        EVENTS.lock().unwrap().push(fields);
    }

    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

fn collect() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| tracing::subscriber::set_global_default(Collector).unwrap());
}

/// Other tests in this process make calls too, but none to `method`.
fn spans_of(method: &str) -> Vec<BTreeMap<&'static str, String>> {
    let spans = SPANS.lock().unwrap();
    spans.iter().map(|span| span.0.clone()).filter(|span| span["method"] == method).collect()
}

#[test]
fn both_sides_have_the_same_span_whether_or_not_they_block() {
    collect();
    let domain = Domain::new().unwrap();
    for flavour in [Flavour::Blocking, Flavour::Async] {
        let probe = flavour.client(domain.serve(Stage::new(flavour, drop).probe(0)).unwrap());
        probe.produce(1).unwrap();
        probe.crash("a secret").unwrap_err();
    }

    // The interface token takes 44 bytes.
    let failure = ErrorKind::IllegalState.to_string();
    for (method, size, outcome) in [("produce", "48", "ok"), ("crash", "68", &failure)] {
        let peer = Pid::current().to_string();
        let expected = ["call", "serve", "call", "serve"].map(|span| {
            let fields = [
                ("span", span),
                ("interface", "conformance.IProbe"),
                ("method", method),
                ("oneway", "false"),
                ("size", size),
                ("peer", &peer),
                ("outcome", outcome),
            ];
            BTreeMap::from(fields.map(|(name, value)| (name, value.to_owned())))
        });
        assert_eq!(spans_of(method), expected);
    }
}

#[test]
fn a_oneway_methods_failure_is_a_warning() {
    collect();
    let domain = Domain::new().unwrap();
    for flavour in [Flavour::Blocking, Flavour::Async] {
        domain.serve(Stage::new(flavour, drop).probe(0)).unwrap().crash_oneway().unwrap();
        let Fields(warning) = eventually(|| {
            let is_ours =
                |event: &mut Fields| event.0.get("method").is_some_and(|m| m == "crashOneway");
            EVENTS.lock().unwrap().extract_if(.., is_ours).next().ok_or("there is no warning")
        });
        assert_eq!([&warning["level"], &warning["interface"]], ["WARN", "conformance.IProbe"]);
        assert!(warning["cause"].contains("panicked"), "{warning:?}");
    }
}

#[test]
fn a_full_pool_is_reported() {
    collect();
    let (domain, stage) = (Domain::new().unwrap(), Stage::new(Flavour::Blocking, drop));
    let narrow = Options { max_threads: Some(2), ..Options::default() };
    let server = narrow.open(domain.address().to_str()).unwrap();
    server.services().add("narrow", &stage.probe(0)).unwrap();
    let probe: Strong<dyn IProbe> = domain.runtime().services().check("narrow").unwrap();
    let hold = move || binderkit::with_timeout(patience(), || probe.hold(1)).map(drop);
    let callers = [(); 3].map(|()| thread::spawn(hold.clone()));

    let is_ours = |event: &mut Fields| event.0.get("threads").is_some_and(|count| count == "2");
    let Fields(report) =
        eventually(|| EVENTS.lock().unwrap().extract_if(.., is_ours).next().ok_or("no report"));
    stage.open_gate();
    assert_eq!(report["message"], "the pool is full");
    callers.into_iter().for_each(|caller| caller.join().unwrap().unwrap());
}
