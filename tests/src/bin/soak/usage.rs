//! What a process of the soak holds, and its return to where it began.

use std::{fmt, fs};

use binderkit_tests::harness::{Census, eventually};

use crate::actor::{Holdings, Order};
use crate::driver::{Actor, ask};

/// What tables and queues may keep of the room that they once needed. It does not grow with the
/// soak, so a leak of 64 bytes for each client or kill fails a full run.
const HEAP_ALLOWANCE: usize = 62 << 10;

#[derive(Clone, Copy)]
pub(crate) struct Usage {
    census: Census,
    pub(crate) holdings: Holdings,
    resident_kib: usize,
    /// By how many descriptors the process may differ on its return.
    spare_descriptors: usize,
}

impl Usage {
    pub(crate) fn of(actor: &Actor) -> Self {
        let holdings = ask(actor, Order::Count);
        let pages = fs::read_to_string(format!("/proc/{}/statm", actor.pid())).unwrap();
        let resident: usize = pages.split(' ').nth(1).unwrap().parse().unwrap();
        let resident_kib = (resident * rustix::param::page_size()) >> 10;
        Self { census: actor.census(), holdings, resident_kib, spare_descriptors: 0 }
    }

    pub(crate) fn at_rest(actor: &Actor) -> Self {
        Self::of(actor);
        Census::await_idle(&[actor.pid()]);
        Self::of(actor)
    }

    /// Allows for one link, before or after, that has two sockets: its ends dialled each other at once.
    pub(crate) fn with_crossed_link(self) -> Self {
        Self { spare_descriptors: 1, ..self }
    }

    /// Waits until the process holds no more than this again, and is idle.
    pub(crate) fn await_return(self, actor: &Actor) -> Self {
        eventually(|| {
            let now = Self::of(actor);
            let Census { descriptors, .. } = self.census;
            let is_back = Census { descriptors, ..now.census } == self.census
                && descriptors.abs_diff(now.census.descriptors) <= self.spare_descriptors
                && now.holdings.objects == self.holdings.objects
                && now.holdings.heap_bytes <= self.holdings.heap_bytes + HEAP_ALLOWANCE;
            is_back.then_some(()).ok_or(format!("{} began with {self}, and has {now}", actor.pid()))
        });
        Self::at_rest(actor)
    }
}

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Census { threads, descriptors, shared_mappings } = self.census;
        let Holdings { objects, heap_bytes } = self.holdings;
        write!(f, "{threads} threads, {descriptors} descriptors, {shared_mappings} mappings, ")?;
        write!(f, "{objects} objects, {heap_bytes} heap bytes, {} KiB resident", self.resident_kib)
    }
}
