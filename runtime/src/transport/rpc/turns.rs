//! Whose turn it is on one connection. A state machine: no I/O, no locks.
//!
//! Messages carry no id: calls nest, and a reply belongs to the innermost open call. So a call that
//! has timed out keeps its place until its reply comes, and replies to the calls around it wait.

use crate::transport::common::Fault;

/// Calls within calls, counting both directions. Those that have timed out hold no thread, so
/// only this keeps them from piling up.
pub(super) const DEEPEST: usize = 200;

/// The open calls, outermost first. `R` is a reply that is ready to be sent.
pub(super) struct Turns<R>(Vec<Turn<R>>);

enum Turn<R> {
    Awaited,
    Abandoned,
    Serving,
    Answered(R),
}

/// The place of one open call.
#[derive(Clone, Copy)]
pub(super) struct Depth(usize);

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Replied {
    InTime,
    Late,
}

impl<R> Turns<R> {
    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    pub(super) fn depth(&self) -> usize {
        self.0.len()
    }

    /// Whether the peer waits for us, and so would serve a call of ours on its waiting thread.
    pub(super) fn peer_waits(&self) -> bool {
        matches!(self.0.last(), Some(Turn::Serving))
    }

    pub(super) fn call(&mut self) -> Depth {
        self.open(Turn::Awaited)
    }

    pub(super) fn abandon(&mut self, call: Depth) {
        self.0[call.0] = Turn::Abandoned;
    }

    pub(super) fn reply_came(&mut self) -> Result<Replied, Fault> {
        match self.0.pop_if(|turn| matches!(turn, Turn::Awaited | Turn::Abandoned)) {
            Some(Turn::Awaited) => Ok(Replied::InTime),
            Some(_) => Ok(Replied::Late),
            None => Err(Fault("a reply to no call")),
        }
    }

    pub(super) fn serve(&mut self) -> Depth {
        self.open(Turn::Serving)
    }

    pub(super) fn answer(&mut self, call: Depth, reply: R) {
        self.0[call.0] = Turn::Answered(reply);
    }

    /// The reply whose turn it is to be sent.
    pub(super) fn due(&mut self) -> Option<R> {
        match self.0.pop_if(|turn| matches!(turn, Turn::Answered(_)))? {
            Turn::Answered(reply) => Some(reply),
            _ => None,
        }
    }

    fn open(&mut self, turn: Turn<R>) -> Depth {
        self.0.push(turn);
        Depth(self.0.len() - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_waits_for_the_end_of_a_callback_that_timed_out() {
        let mut turns = Turns::new();
        let outer = turns.serve();
        let callback = turns.call();
        turns.abandon(callback);
        assert!(!turns.peer_waits());
        turns.answer(outer, "outer");
        assert_eq!(turns.due(), None);

        let inner = turns.serve();
        turns.answer(inner, "inner");
        assert_eq!((turns.due(), turns.due()), (Some("inner"), None));
        assert_eq!(turns.reply_came(), Ok(Replied::Late));
        assert_eq!((turns.due(), turns.depth()), (Some("outer"), 0));
    }

    #[test]
    fn a_reply_needs_a_call_of_ours() {
        let mut turns = Turns::<()>::new();
        assert!(turns.reply_came().is_err());
        turns.serve();
        assert!(turns.reply_came().is_err());
        turns.call();
        assert_eq!(turns.reply_came(), Ok(Replied::InTime));
    }
}
