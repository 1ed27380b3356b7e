//! The `tracing` spans of both sides.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::Mutex;

use binderkit::testing::Domain;
use binderkit::{ErrorKind, Pid};
use binderkit_tests::harness::{Flavour, Stage};
use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

/// Every span so far. Its id is its place, counted from 1.
static SPANS: Mutex<Vec<Fields>> = Mutex::new(Vec::new());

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

    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &Event<'_>) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

/// Other tests in this process make calls too, but none to `method`.
fn spans_of(method: &str) -> Vec<BTreeMap<&'static str, String>> {
    let spans = SPANS.lock().unwrap();
    spans.iter().map(|span| span.0.clone()).filter(|span| span["method"] == method).collect()
}

#[test]
fn both_sides_have_the_same_span_whether_or_not_they_block() {
    tracing::subscriber::set_global_default(Collector).unwrap();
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
