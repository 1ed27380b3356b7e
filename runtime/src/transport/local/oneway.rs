//! The credit that bounds oneway calls. State machines: no I/O, no locks.
//!
//! A receiver always empties its ring, so that replies and nested calls get through. What slows a
//! flood down is credit: each oneway call has a cost, which the receiver repays once it has run.

use super::frame::{Header, Terms};
use crate::transport::common::Fault;

/// The unpaid cost at which a sender waits.
pub(super) const WINDOW: u32 = 1 << 20;
/// The same for a sender that is itself serving a call. Otherwise two services that answer each
/// other's oneway calls could each wait for the other.
pub(super) const OVERDRAFT: u32 = 4 * WINDOW;

/// What a call costs while it waits in a receiver with these terms.
pub(super) fn cost(header: &Header, receiver: Terms) -> u32 {
    let descriptors = match u64::from(header.descriptors) {
        0 => 0,
        count => count * u64::from(2 * OVERDRAFT) / u64::from(receiver.max_descriptors.max(1)),
    };
    (u64::from(cost_of_data(header.payload())) + descriptors).min(OVERDRAFT.into()) as u32
}

pub(super) fn cost_of_data(length: usize) -> u32 {
    const UPKEEP: usize = 256;
    (UPKEEP + length).min(OVERDRAFT as usize) as u32
}

/// The sender's side. Totals wrap around.
#[derive(Default)]
pub(super) struct Credit {
    spent: u32,
    repaid: u32,
}

impl Credit {
    /// Spends `cost` if less than `window` is unpaid. `repaid` fetches the receiver's total.
    pub(super) fn spend(&mut self, cost: u32, window: u32, repaid: impl FnOnce() -> u32) -> bool {
        if self.unpaid() >= window {
            self.repaid = repaid();
        }
        let affordable = self.unpaid() < window;
        if affordable {
            self.spent = self.spent.wrapping_add(cost);
        }
        affordable
    }

    /// For a call that was not sent after all.
    pub(super) fn refund(&mut self, cost: u32) {
        self.spent = self.spent.wrapping_sub(cost);
    }

    fn unpaid(&self) -> u32 {
        self.spent.wrapping_sub(self.repaid)
    }
}

/// The receiver's side.
#[derive(Default)]
pub(super) struct Debt {
    incurred: u32,
}

impl Debt {
    pub(super) fn incur(&mut self, cost: u32, repaid: u32) -> Result<(), Fault> {
        self.incurred = self.incurred.wrapping_add(cost);
        // The last call that an honest sender could afford takes it this far.
        let honest = self.incurred.wrapping_sub(repaid) < 2 * OVERDRAFT;
        honest.then_some(()).ok_or(Fault("more oneway calls than it had credit for"))
    }
}

/// How much the sender must learn of a repayment. Waking it for each would cost more than the calls.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Notice {
    None,
    Publish,
    PublishAndWake,
}

impl Notice {
    pub(super) fn of(repaid_before: u32, cost: u32) -> Self {
        let crosses = |step: u32| repaid_before % step + cost >= step;
        if crosses(WINDOW / 4) {
            Self::PublishAndWake
        } else if crosses(WINDOW / 64) {
            Self::Publish
        } else {
            Self::None
        }
    }
}
