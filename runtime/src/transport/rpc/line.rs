//! What may be known of a connection without owning it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use super::stream::Socket;
use crate::transport::common::{LinkId, Poller};

/// The backlog at which a connection goes unread, until half of it has run.
///
/// That cannot starve a call whose turn has come, since all calls before it on its own connection
/// were sent earlier still, and so do not wait for it.
pub(super) const WINDOW: usize = 1 << 20;

/// What this side does on a connection, apart from calls within calls.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Calls,
    Serves,
}

pub(super) struct Line {
    pub(super) id: LinkId,
    pub(super) socket: Arc<Socket>,
    pub(super) role: Role,
    poller: Arc<Poller>,
    backlog: AtomicUsize,
    in_handler: AtomicBool,
}

/// A oneway call's share of its connection's backlog.
pub(super) struct Load {
    pub(super) line: Arc<Line>,
    cost: usize,
}

impl Line {
    pub(super) fn new(socket: Arc<Socket>, role: Role, poller: Arc<Poller>) -> Arc<Self> {
        let (id, (backlog, in_handler)) = (poller.new_id(), Default::default());
        Arc::new(Self { id, socket, role, poller, backlog, in_handler })
    }

    /// The cost of the oneway calls that came this way and have yet to run.
    pub(super) fn backlog(&self) -> usize {
        self.backlog.load(Relaxed)
    }

    pub(super) fn is_backlogged(&self) -> bool {
        self.backlog() >= WINDOW
    }

    pub(super) fn load(self: &Arc<Self>, cost: usize) -> Load {
        self.backlog.fetch_add(cost, Relaxed);
        Load { line: self.clone(), cost }
    }

    /// Whether the peer waits here for a reply, and so has sent nothing that is still unread.
    pub(super) fn is_in_handler(&self) -> bool {
        self.in_handler.load(Relaxed)
    }

    pub(super) fn set_in_handler(&self, in_handler: bool) {
        self.in_handler.store(in_handler, Relaxed);
    }
}

impl Drop for Load {
    fn drop(&mut self) {
        let before = self.line.backlog.fetch_sub(self.cost, Relaxed);
        if (before - self.cost..before).contains(&(WINDOW / 2)) {
            self.line.poller.visit_by(self.line.id, Instant::now());
        }
    }
}
