//! What can be seen of a call: its `tracing` span, and its lines in the log. Neither holds an
//! argument or a result.

use tracing::Span;
use tracing::level_filters::LevelFilter;
use tracing::span::Entered;

use super::log::{self, Entry};
use super::method::{Method, Side, Table};
use crate::{Caller, Error, Pid, Result};

/// One side of one call.
pub(super) struct Observation {
    /// Boxed, so that a call that nobody watches has next to nothing to carry.
    records: Option<Box<Records>>,
    /// The oneway method being served, whose error no caller will hear of.
    unheard: Option<(&'static Table, &'static Method)>,
}

struct Records {
    span: Span,
    entry: Option<Entry>,
}

impl Observation {
    #[inline]
    pub(super) fn begin(
        side: Side,
        table: &'static Table,
        method: &'static Method,
        size: usize,
    ) -> Self {
        let may_be_watched = LevelFilter::current() >= LevelFilter::DEBUG || log::is_on();
        let records = if may_be_watched { Records::begin(side, table, method, size) } else { None };
        let unheard = (matches!(side, Side::Serve) && method.oneway).then_some((table, method));
        Self { records, unheard }
    }

    #[inline]
    pub(super) fn enter(&self) -> Option<Entered<'_>> {
        self.records.as_ref().map(|records| records.span.enter())
    }

    #[cfg(feature = "tokio")]
    pub(super) fn span(&self) -> Span {
        self.records.as_ref().map_or_else(Span::none, |records| records.span.clone())
    }

    /// The peer is asked for last, as a transport may only learn it by making the call.
    #[inline]
    pub(super) fn end<T>(&self, outcome: &Result<T>, peer: impl FnOnce() -> Option<Caller>) {
        if let (Err(error), Some((table, method))) = (outcome, self.unheard) {
            warn_of(error, table, method.name);
        }
        if let Some(records) = &self.records {
            records.end(outcome.as_ref().err(), peer().and_then(Caller::pid));
        }
    }
}

impl Records {
    #[cold]
    fn begin(side: Side, table: &Table, method: &Method, size: usize) -> Option<Box<Self>> {
        // A span's name must be a literal.
        macro_rules! span {
            ($name:literal) => {
                tracing::debug_span!(
                    target: "binderkit",
                    $name,
                    interface = table.descriptor,
                    method = method.name,
                    oneway = method.oneway,
                    size,
                    peer = tracing::field::Empty,
                    outcome = tracing::field::Empty,
                )
            };
        }
        let span = match side {
            Side::Call => span!("call"),
            Side::Serve => span!("serve"),
        };
        let entry = Entry::begin(side, table, method, size);
        (!span.is_disabled() || entry.is_some()).then(|| Box::new(Self { span, entry }))
    }

    fn end(&self, error: Option<&Error>, peer: Option<Pid>) {
        self.span.record("peer", peer.map(|pid| pid.0));
        match error {
            None => self.span.record("outcome", "ok"),
            Some(error) => self.span.record("outcome", tracing::field::display(error.kind())),
        };
        if let Some(entry) = &self.entry {
            entry.end(error, peer);
        }
    }
}

#[cold]
fn warn_of(error: &Error, table: &Table, method: &str) {
    // A message may well quote an argument.
    let cause = (!table.sensitive).then(|| tracing::field::debug(error.message()));
    let (interface, kind) = (table.descriptor, error.kind());
    tracing::warn!(target: "binderkit", interface, method, %kind, cause, "a oneway method failed");
}
