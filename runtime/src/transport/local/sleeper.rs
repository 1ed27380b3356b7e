//! How a thread waits: briefly spinning, then on a ring's futex or on a condition of its own.

use std::hint::spin_loop;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::ring::{self, Ear, Memory, Word};
use super::segment::Segment;
use crate::sync::lock;

const SPIN: Duration = Duration::from_micros(50);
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
    fn attempt(&mut self, ear: &Ear<Segment>, ready: impl Fn() -> bool) -> bool {
        if ear.memory().load(Word::Cpu) == current_cpu() {
            return false;
        }
        if self.skips > 0 {
            self.skips -= 1;
            return false;
        }
        let hit = spin_until(ready);
        self.misses = if hit { 0 } else { MAX_MISSES.min(self.misses + 1) };
        self.skips = (1 << self.misses) - 1;
        hit
    }
}

fn spin_until(ready: impl Fn() -> bool) -> bool {
    let mut start = None;
    loop {
        for _ in 0..64 {
            if ready() {
                return true;
            }
            spin_loop();
        }
        let now = Instant::now();
        if now - *start.get_or_insert(now) >= SPIN {
            return false;
        }
    }
}

/// Lets other threads of this process wake one thread, wherever it sleeps.
#[derive(Default)]
pub(super) struct Sleeper {
    posture: Mutex<Posture>,
    parked: Condvar,
}

#[derive(Default)]
enum Posture {
    #[default]
    Awake,
    Parked,
    Listening(Arc<Segment>),
}

impl Sleeper {
    /// Waits until the ring has bytes or `roused` holds. False if the time ran out.
    pub(super) fn listen(
        &self,
        ear: &Ear<Segment>,
        spin: &mut Spin,
        limit: Duration,
        roused: impl Fn() -> bool,
    ) -> bool {
        let ready = || ear.hears() || roused();
        if ready() || spin.attempt(ear, ready) {
            return true;
        }
        *lock(&self.posture) = Posture::Listening(ear.memory().clone());
        let in_time = ear.sleep(limit, &roused);
        *lock(&self.posture) = Posture::Awake;
        in_time
    }

    /// Waits until `roused` holds or the time runs out.
    pub(super) fn park(&self, limit: Option<Duration>, roused: impl Fn() -> bool) {
        let mut posture = lock(&self.posture);
        *posture = Posture::Parked;
        let limit = limit.unwrap_or(Duration::MAX);
        let outcome = self.parked.wait_timeout_while(posture, limit, |_| !roused());
        *outcome.unwrap_or_else(PoisonError::into_inner).0 = Posture::Awake;
    }

    /// Call it after making the sleeper's `roused` hold.
    pub(super) fn rouse(&self) {
        let posture = lock(&self.posture);
        match &*posture {
            Posture::Awake => {}
            Posture::Parked => {
                drop(posture);
                self.parked.notify_one();
            }
            Posture::Listening(segment) => {
                let segment = segment.clone();
                drop(posture);
                ring::rouse_listener(&*segment);
            }
        }
    }
}
