//! Those who wait for a reply: threads, and promises.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};
use std::time::Instant;

use super::ids::CallId;
use crate::error::Result;
use crate::object::{Pledge, contain};
use crate::parcel::Parcel;
use crate::sync::lock;
use crate::transport::common::Sleeper;

pub(super) enum Mail {
    Reply(Result<Parcel>),
    /// Serves a call that belongs to the waiter's chain.
    Callback(Box<dyn FnOnce() + Send>),
}

/// The mailbox of a thread that is in a call.
pub(super) struct Waiter {
    thread: ThreadId,
    pub(super) sleeper: Sleeper,
    mail: Mutex<VecDeque<Mail>>,
    has_mail: AtomicBool,
}

thread_local! {
    static SPARE: RefCell<Vec<Arc<Waiter>>> = const { RefCell::new(Vec::new()) };
}

impl Waiter {
    pub(super) fn recycled() -> Arc<Self> {
        let spare = SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten();
        spare.unwrap_or_else(|| {
            let (sleeper, mail, has_mail) = Default::default();
            Arc::new(Self { thread: thread::current().id(), sleeper, mail, has_mail })
        })
    }

    pub(super) fn belongs_to_this_thread(&self) -> bool {
        self.thread == thread::current().id()
    }

    /// For a waiter that is empty, and that nobody can post to any more.
    pub(super) fn recycle(self: Arc<Self>) {
        let _ = SPARE.try_with(|spare| spare.borrow_mut().push(self));
    }

    pub(super) fn post(&self, mail: Mail) {
        let mut queue = lock(&self.mail);
        queue.push_back(mail);
        self.has_mail.store(true, Ordering::Release);
        drop(queue);
        self.sleeper.rouse();
    }

    pub(super) fn has_mail(&self) -> bool {
        self.has_mail.load(Ordering::Acquire)
    }

    pub(super) fn take(&self) -> Option<Mail> {
        if !self.has_mail() {
            return None;
        }
        let mut queue = lock(&self.mail);
        self.has_mail.store(queue.len() > 1, Ordering::Release);
        queue.pop_front()
    }
}

pub(super) enum Expectant {
    Thread(Arc<Waiter>),
    /// With its deadline. A thread minds its own.
    Promise(Pledge, Option<Instant>),
}

/// A promise's outcome, to be made known once no lock is held.
#[must_use]
pub(super) struct Outcome(Pledge, Result<Parcel>);

impl Outcome {
    pub(super) fn announce(self) {
        // This wakes a task, which is foreign code, perhaps on the monitor thread.
        let _ = contain(|| {
            self.0.keep(self.1);
            Ok(())
        });
    }
}

impl Expectant {
    /// Call it before unlocking the [`Calls`] that it was removed from. A thread that no longer
    /// finds itself there can then count on its mail.
    pub(super) fn answer(self, reply: Result<Parcel>) -> Option<Outcome> {
        match self {
            Self::Promise(pledge, _) => Some(Outcome(pledge, reply)),
            Self::Thread(waiter) => {
                waiter.post(Mail::Reply(reply));
                None
            }
        }
    }
}

/// One link's calls that have had no reply yet.
#[derive(Default)]
pub(super) struct Calls {
    last: CallId,
    open: BTreeMap<CallId, Expectant>,
    deadlines: BTreeSet<(Instant, CallId)>,
}

impl Calls {
    pub(super) fn add(&mut self, expectant: Expectant) -> CallId {
        self.last.0 += 1;
        if let Expectant::Promise(_, Some(deadline)) = expectant {
            self.deadlines.insert((deadline, self.last));
        }
        self.open.insert(self.last, expectant);
        self.last
    }

    pub(super) fn was_made(&self, id: CallId) -> bool {
        (1..=self.last.0).contains(&id.0)
    }

    pub(super) fn is_open(&self, id: CallId) -> bool {
        self.open.contains_key(&id)
    }

    pub(super) fn remove(&mut self, id: CallId) -> Option<Expectant> {
        let expectant = self.open.remove(&id)?;
        if let Expectant::Promise(_, Some(deadline)) = expectant {
            self.deadlines.remove(&(deadline, id));
        }
        Some(expectant)
    }

    pub(super) fn remove_all(&mut self) -> impl Iterator<Item = Expectant> + use<> {
        self.deadlines.clear();
        mem::take(&mut self.open).into_values()
    }

    /// The promise whose deadline comes first.
    pub(super) fn most_urgent(&self) -> Option<(Instant, CallId)> {
        self.deadlines.first().copied()
    }
}
