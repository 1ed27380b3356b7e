//! A oneway call between its arrival and its turn.

use std::sync::Arc;

use super::inbox::{Charge, Message};
use super::line::{Line, Load, WINDOW};
use crate::error::Result;
use crate::object::{Binder, Code};
use crate::parcel::Parcel;
use crate::transport::Settings;
use crate::transport::common::Fault;

/// What a waiting call costs beyond its data.
const UPKEEP: usize = 256;
/// A connection on which we await a reply cannot go unread, and is cut off at this backlog instead.
const OVERDRAFT: usize = 16 * WINDOW;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ObjectKey(usize);

pub(super) struct Oneway {
    pub(super) object: Binder,
    pub(super) code: Code,
    pub(super) parcel: Result<Parcel>,
    pub(super) _charge: Option<Charge>,
    pub(super) load: Load,
}

impl Oneway {
    /// Counts a call against the connection that it came on.
    pub(super) fn weigh(
        message: &Message,
        line: &Arc<Line>,
        limits: &Settings,
    ) -> Result<Load, Fault> {
        if line.backlog() > OVERDRAFT + limits.max_message {
            return Err(Fault("more oneway calls than can wait"));
        }
        // A full window then holds half of the descriptors that may wait.
        let descriptors = message
            .charge
            .as_ref()
            .map_or(0, |charge| charge.descriptors * 2 * WINDOW / limits.max_descriptors.max(1));
        Ok(line.load(UPKEEP + descriptors + message.payload.as_ref().map_or(0, Parcel::len)))
    }

    pub(super) fn key(&self) -> ObjectKey {
        ObjectKey(Arc::as_ptr(&self.object.erased()).addr())
    }

    /// Gives the object back: its key stands for it only while it lives.
    pub(super) fn run(self) -> Binder {
        let Self { object, code, parcel, _charge, load } = self;
        let served = parcel.and_then(|p| object.serve(code, p, load.line.socket.peer).wait());
        if let Err(error) = served {
            tracing::warn!(target: "binderkit", %error, %code, "a oneway call failed");
        }
        object
    }
}
