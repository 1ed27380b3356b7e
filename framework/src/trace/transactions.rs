//! Records transactions from the spans that the runtime opens for them, so no caller has to.

use std::fmt;

use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id, Record};
use tracing::{Metadata, Subscriber};

use super::record::Details;
use super::recorder::detail;
use super::{Kind, Recorder};

/// How the host steers and observes the system. Android has none of it.
const UNRECORDED_INTERFACES: [&str; 2] = ["ISystemControl", "IRecording"];
const UNRECORDED_METHODS: [&str; 5] =
    ["scheduleAction", "scheduleSync", "syncFinished", "actionFinished", "connectedFinished"];

/// A span's id is its event's position plus one, which leaves this for those not recorded.
const UNRECORDED: u64 = u64::MAX;

impl Recorder {
    /// Records this process's transactions from now on, at [`Level::Everything`](super::Level).
    /// A program that has set a `tracing` subscriber of its own keeps it, and goes without.
    pub(crate) fn record_transactions(&self) {
        if self.records(Kind::Call) {
            let _ = tracing::subscriber::set_global_default(Transactions(self.clone()));
        }
    }
}

struct Transactions(Recorder);

impl Subscriber for Transactions {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_span()
            && metadata.target() == "binderkit"
            && matches!(metadata.name(), "call" | "serve")
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        let mut fields = Fields::default();
        span.record(&mut fields);
        let (descriptor, method) = (fields.take("interface"), fields.take("method"));
        let interface = descriptor.rsplit('.').next().unwrap_or_default();
        let is_steering = descriptor.starts_with("framework.")
            && (UNRECORDED_INTERFACES.contains(&interface)
                || UNRECORDED_METHODS.contains(&method.as_str()));
        if is_steering {
            return Id::from_u64(UNRECORDED);
        }
        let kind = match (span.metadata().name(), fields.take("oneway").as_str()) {
            ("serve", _) => Kind::Serve,
            (_, "true") => Kind::OnewayCall,
            _ => Kind::Call,
        };
        let event = self.0.begin(kind, format_args!("{interface}.{method}"), fields.0);
        Id::from_u64(event.map_or(UNRECORDED, |event| event + 1))
    }

    fn record(&self, span: &Id, values: &Record<'_>) {
        if let Some(event) = event_of(span) {
            let mut fields = Fields::default();
            values.record(&mut fields);
            self.0.add(event, fields.0);
        }
    }

    fn try_close(&self, span: Id) -> bool {
        if let Some(event) = event_of(&span) {
            self.0.finish(event);
        }
        true
    }

    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &tracing::Event<'_>) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

fn event_of(span: &Id) -> Option<u64> {
    Some(span.into_u64()).filter(|&id| id != UNRECORDED).map(|id| id - 1)
}

#[derive(Default)]
struct Fields(Details);

impl Fields {
    fn take(&mut self, name: &str) -> String {
        self.0
            .iter()
            .position(|(key, _)| key == name)
            .map(|index| self.0.remove(index).1)
            .unwrap_or_default()
    }
}

impl Visit for Fields {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.0.push(detail(field.name(), value));
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.0.push(detail(field.name(), format_args!("{value:?}")));
    }
}
