//! Runs a watch's callback on a thread of its own.
//!
//! A manager in this process calls its watchers directly. The callback must not run there: it would
//! hold up, or fail, another process's `add`, and only where this one happens to be the host.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, Weak};
use std::thread;

use crate::object::{Binder, contain};
use crate::sync::lock;

/// How far a callback may fall behind before it misses the oldest services.
const LONGEST_QUEUE: usize = 1024;

pub(super) struct Courier {
    callback: Box<dyn Fn(Binder) + Send + Sync>,
    round: Mutex<Round>,
}

#[derive(Default)]
struct Round {
    queue: VecDeque<Binder>,
    /// Whether a thread is working through the queue. It ends when that is empty.
    under_way: bool,
}

impl Courier {
    pub(super) fn new(callback: impl Fn(Binder) + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self { callback: Box::new(callback), round: Mutex::default() })
    }

    pub(super) fn deliver(self: &Arc<Self>, service: Binder) {
        let mut round = lock(&self.round);
        let _missed = (round.queue.len() == LONGEST_QUEUE).then(|| round.queue.pop_front());
        round.queue.push_back(service);
        if !round.under_way {
            let (courier, thread) = (Arc::downgrade(self), thread::Builder::new());
            match thread.name("binder-watch".into()).spawn(move || Self::run(&courier)) {
                Ok(_) => round.under_way = true,
                Err(error) => tracing::warn!(target: "binderkit", %error, "a watch is delayed"),
            }
        }
        drop(round);
    }

    /// It holds the courier only during a call, so that no further one begins once the watch ends.
    fn run(courier: &Weak<Self>) {
        while let Some(courier) = courier.upgrade()
            && let Some(service) = courier.next()
        {
            // The panic hook has reported a panic, and nobody waits for the outcome.
            let _ = contain(|| {
                (courier.callback)(service.leased());
                Ok(())
            });
        }
    }

    fn next(&self) -> Option<Binder> {
        let mut round = lock(&self.round);
        round.under_way = !round.queue.is_empty();
        round.queue.pop_front()
    }
}
