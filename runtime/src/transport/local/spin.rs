//! Whether to spin or yield before sleeping.

use std::hint::spin_loop;
use std::thread;
use std::time::{Duration, Instant};

use super::ring::{Ear, Memory, Word};
use super::segment::Segment;

const SPIN: Duration = Duration::from_micros(50);
const DAWDLE: Duration = Duration::from_micros(4);
/// After this many misses in a row, 63 of 64 waits skip the spin.
const MAX_MISSES: u8 = 6;
/// The scheduler may hand the CPU straight back, if the peer has had more than its share.
const YIELDS: u32 = 4;
/// A yield that takes longer has probably gone to a stranger, or to a slow handler.
const SLOW_YIELD: Duration = Duration::from_micros(250);
/// A link that carries only a few calls never risks a slow yield.
const WAITS_BEFORE_YIELDING: u16 = 256;

pub(super) fn current_cpu() -> u32 {
    rustix::thread::sched_getcpu() as u32
}

/// A link's record of whether waiting awake pays.
#[derive(Clone, Copy)]
pub(super) struct Spin {
    spinning: Backoff,
    yielding: Backoff,
}

impl Default for Spin {
    fn default() -> Self {
        let yielding = Backoff { misses: 0, skips: WAITS_BEFORE_YIELDING };
        Self { spinning: Backoff::default(), yielding }
    }
}

impl Spin {
    /// Says whether `ready` came to hold.
    pub(super) fn attempt(&mut self, ear: &Ear<Segment>, ready: impl Fn() -> bool) -> bool {
        if shares_our_cpu(ear) {
            self.yielding.is_due() && self.give_way(ready)
        } else {
            self.spinning.is_due() && self.spinning.record(spin_until(SPIN, ready))
        }
    }

    /// A peer on our own CPU cannot answer while we spin. Yielding to it takes one system call,
    /// where sleeping takes one on each side, and a timer.
    fn give_way(&mut self, ready: impl Fn() -> bool) -> bool {
        let start = Instant::now();
        let mut waited = Duration::ZERO;
        let mut hit = false;
        for _ in 0..YIELDS {
            thread::yield_now();
            (hit, waited) = (ready(), start.elapsed());
            if hit || waited > SLOW_YIELD {
                break;
            }
        }
        self.yielding.record(hit);
        self.yielding.pay_for(waited);
        hit
    }
}

#[derive(Clone, Copy, Default)]
struct Backoff {
    misses: u8,
    skips: u16,
}

impl Backoff {
    fn is_due(&mut self) -> bool {
        let is_due = self.skips == 0;
        self.skips = self.skips.saturating_sub(1);
        is_due
    }

    fn record(&mut self, hit: bool) -> bool {
        self.misses = if hit { 0 } else { MAX_MISSES.min(self.misses + 1) };
        self.skips = (1 << self.misses) - 1;
        hit
    }

    /// Beside a busy thread a yield loses a whole time slice. Sitting out ten waits for each
    /// microsecond lost keeps such losses to a few hundredths of the time.
    fn pay_for(&mut self, waited: Duration) {
        if waited > SLOW_YIELD {
            self.skips = (10 * waited.as_micros()).try_into().unwrap_or(u16::MAX);
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn waits_skipped(backoff: &mut Backoff) -> usize {
        (0..).take_while(|_| !backoff.is_due()).count()
    }

    #[test]
    fn misses_in_a_row_skip_ever_more_waits_until_a_hit() {
        let mut backoff = Backoff::default();
        let skipped = [false, false, false, true, false].map(|hit| {
            backoff.record(hit);
            waits_skipped(&mut backoff)
        });
        assert_eq!(skipped, [1, 3, 7, 0, 1]);
    }

    #[test]
    fn a_slow_yield_is_paid_for_in_proportion() {
        let skipped = [SLOW_YIELD, Duration::from_millis(3), Duration::MAX].map(|waited| {
            let mut backoff = Backoff::default();
            backoff.pay_for(waited);
            waits_skipped(&mut backoff)
        });
        assert_eq!(skipped, [0, 30_000, u16::MAX.into()]);
    }
}
