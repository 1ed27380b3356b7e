//! Oneway calls between their arrival and their turn.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::connection::Line;
use super::inbox::{Charge, Message};
use super::node::Node;
use super::session::Session;
use super::wire::Transaction;
use crate::error::Result;
use crate::object::{Binder, Code};
use crate::parcel::Parcel;
use crate::sync::lock;
use crate::transport::common::Fault;

/// The backlog at which a connection goes unread, until half of it has run.
///
/// That cannot starve a call whose turn has come, since all calls before it on its own connection
/// were sent earlier still, and so do not wait for it.
pub(super) const WINDOW: usize = 1 << 20;
/// What a waiting call costs beyond its data.
const UPKEEP: usize = 256;
/// A connection on which we await a reply cannot go unread, and is cut off at this backlog instead.
const OVERDRAFT: usize = 16 * WINDOW;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ObjectKey(usize);

pub(super) struct Oneway {
    object: Binder,
    code: Code,
    parcel: Result<Parcel>,
    _charge: Option<Charge>,
    load: Load,
}

/// A call's share of its connection's backlog.
struct Load {
    node: Arc<Node>,
    line: Arc<Line>,
    cost: usize,
}

impl Drop for Load {
    fn drop(&mut self) {
        let before = self.line.backlog.fetch_sub(self.cost, Ordering::Relaxed);
        if (before - self.cost..before).contains(&(WINDOW / 2)) {
            self.node.poller.visit_by(self.line.id, Instant::now());
        }
    }
}

impl Session {
    pub(super) fn queue_oneway(
        self: &Arc<Self>,
        line: &Arc<Line>,
        call: Transaction,
        mut message: Message,
    ) -> Result<(), Fault> {
        let (node, charge) = (&self.node, message.charge.take());
        // A full window then holds half of the descriptors that may wait.
        let descriptors = charge.as_ref().map_or(0, |charge| {
            charge.descriptors * 2 * WINDOW / node.settings.max_descriptors.max(1)
        });
        let cost = UPKEEP + descriptors + message.payload.as_ref().map_or(0, Parcel::len);
        if line.backlog.load(Ordering::Relaxed) > OVERDRAFT + node.settings.max_message {
            return Err(Fault("more oneway calls than can wait"));
        }
        line.backlog.fetch_add(cost, Ordering::Relaxed);
        let load = Load { node: node.clone(), line: line.clone(), cost };

        let object = self.target(call.target)?;
        let parcel = self.unpack(message)?;
        let oneway = Oneway { object, code: call.code, parcel, _charge: charge, load };
        // Under the ledger's lock, so that calls from two connections reach their lane in order.
        let queued = self.account(|ledger| match ledger.target(call.target) {
            Ok(export) => {
                export.order.arrive(call.number, oneway, Oneway::enter_lane)?;
                ledger.owe(call.target, 1);
                Ok(())
            }
            Err(fault) => Err((fault, Box::new(oneway))),
        });
        queued.map_err(|(fault, oneway)| {
            node.discard(oneway);
            fault
        })
    }
}

impl Oneway {
    fn key(&self) -> ObjectKey {
        ObjectKey(Arc::as_ptr(&self.object.erased()).addr())
    }

    /// An object has one lane, whichever sessions its calls come from.
    fn enter_lane(self) {
        let node = self.load.node.clone();
        if let Some(first) = lock(&node.lanes).arrive(self.key(), self) {
            node.spawn(|| first.run_lane());
        }
    }

    fn run_lane(mut self) {
        let (node, key) = (self.load.node.clone(), self.key());
        loop {
            let Self { object, code, parcel, _charge, load } = self;
            let served = parcel.and_then(|p| object.serve(code, p, load.line.socket.peer).wait());
            if let Err(error) = served {
                tracing::warn!(target: "binderkit", %error, %code, "a oneway call failed");
            }
            let Some(next) = lock(&node.lanes).finish(&key) else { return };
            if node.pool.needs_workers() {
                return node.spawn(|| next.run_lane());
            }
            self = next;
        }
    }
}
