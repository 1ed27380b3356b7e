//! Whether to spin before sleeping.

use std::hint::spin_loop;
use std::time::{Duration, Instant};

use super::ring::{Ear, Memory, Word};
use super::segment::Segment;

const SPIN: Duration = Duration::from_micros(50);
const DAWDLE: Duration = Duration::from_micros(4);
/// After this many misses in a row, 63 of 64 waits skip the spin.
const MAX_MISSES: u8 = 6;

pub(super) fn current_cpu() -> u32 {
    rustix::thread::sched_getcpu() as u32
}

/// A link's record of whether spinning pays.
#[derive(Clone, Copy, Default)]
pub(super) struct Spin {
    misses: u8,
    skips: u8,
}

impl Spin {
    /// Says whether `ready` came to hold. A peer on our own CPU cannot answer while we spin.
    pub(super) fn attempt(&mut self, ear: &Ear<Segment>, ready: impl Fn() -> bool) -> bool {
        if shares_our_cpu(ear) {
            return false;
        }
        if self.skips > 0 {
            self.skips -= 1;
            return false;
        }
        let hit = spin_until(SPIN, ready);
        self.misses = if hit { 0 } else { MAX_MISSES.min(self.misses + 1) };
        self.skips = (1 << self.misses) - 1;
        hit
    }
}

/// Lets a flood gather. A reader that snatches each call as it is written makes the writer wait
/// for the ring's cache lines every time.
pub(super) fn dawdle(ear: &Ear<Segment>) {
    if !shares_our_cpu(ear) {
        spin_until(DAWDLE, || false);
    }
}

fn shares_our_cpu(ear: &Ear<Segment>) -> bool {
    ear.memory().load(Word::Cpu) == current_cpu()
}

fn spin_until(limit: Duration, ready: impl Fn() -> bool) -> bool {
    let mut start = None;
    loop {
        for _ in 0..64 {
            if ready() {
                return true;
            }
            spin_loop();
        }
        let now = Instant::now();
        if now - *start.get_or_insert(now) >= limit {
            return false;
        }
    }
}
