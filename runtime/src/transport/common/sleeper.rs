//! Waking a thread of this process, wherever it sleeps.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::sync::lock;

/// Something of a transport's own that a thread can sleep on.
pub(crate) trait Bed: Send + Sync {
    fn shake(&self);
}

/// One thread's means of being woken.
#[derive(Default)]
pub(crate) struct Sleeper {
    posture: Mutex<Posture>,
    parked: Condvar,
}

#[derive(Default)]
enum Posture {
    #[default]
    Awake,
    Parked,
    On(Arc<dyn Bed>),
}

impl Sleeper {
    /// Runs `sleep`, which must look at its own `roused` once shaking the bed would wake it.
    pub(crate) fn sleep_on<T>(&self, bed: Arc<dyn Bed>, sleep: impl FnOnce() -> T) -> T {
        *lock(&self.posture) = Posture::On(bed);
        let outcome = sleep();
        *lock(&self.posture) = Posture::Awake;
        outcome
    }

    /// Waits until `roused` holds or the time runs out.
    pub(crate) fn park(&self, limit: Option<Duration>, roused: impl Fn() -> bool) {
        let mut posture = lock(&self.posture);
        *posture = Posture::Parked;
        let limit = limit.unwrap_or(Duration::MAX);
        let outcome = self.parked.wait_timeout_while(posture, limit, |_| !roused());
        *outcome.unwrap_or_else(PoisonError::into_inner).0 = Posture::Awake;
    }

    /// Call it after making the sleeper's `roused` hold.
    pub(crate) fn rouse(&self) {
        let posture = lock(&self.posture);
        match &*posture {
            Posture::Awake => {}
            Posture::Parked => {
                drop(posture);
                self.parked.notify_one();
            }
            Posture::On(bed) => {
                let bed = bed.clone();
                drop(posture);
                bed.shake();
            }
        }
    }
}
