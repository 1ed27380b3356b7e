//! What can be seen of a call: its `tracing` span, and its lines in the log. Neither holds an
//! argument or a result.

use tracing::Span;

use super::log::Entry;
use super::method::{Method, Table};
use crate::{Caller, Error, Result};

#[derive(Clone, Copy)]
pub(super) enum Side {
    Call,
    Serve,
}

/// One side of one call.
pub(super) struct Observation {
    span: Span,
    entry: Option<Box<Entry>>,
    /// The oneway method being served, whose error no caller will hear of.
    unheard: Option<(&'static Table, &'static str)>,
}

impl Observation {
    #[inline]
    pub(super) fn begin(side: Side, table: &'static Table, method: &Method, size: usize) -> Self {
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
        let unheard =
            (matches!(side, Side::Serve) && method.oneway).then_some((table, method.name));
        Self { span, entry: Entry::begin(side, table, method, size), unheard }
    }

    pub(super) fn span(&self) -> &Span {
        &self.span
    }

    /// The peer is asked for last, as a transport may only learn it by making the call.
    #[inline]
    pub(super) fn end<T>(&self, outcome: &Result<T>, peer: impl FnOnce() -> Option<Caller>) {
        if let (Err(error), Some((table, method))) = (outcome, self.unheard) {
            warn_of(error, table, method);
        }
        if self.span.is_disabled() && self.entry.is_none() {
            return;
        }
        let (peer, error) = (peer().and_then(Caller::pid), outcome.as_ref().err());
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
