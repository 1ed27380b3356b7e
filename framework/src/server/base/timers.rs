use std::collections::{BTreeSet, HashMap};
use std::time::Instant;

use super::{ActivityToken, ProcessId, ServiceToken};

/// Something that the server waits for. Every wait has a timer, so with none the system has settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Timer {
    /// The one report that the activity's state calls for: idle, paused, stopped or destroyed.
    Activity(ActivityToken),
    Attach(ProcessId),
    /// The death of a process that has been killed, told to exit, or has crashed.
    Exit(ProcessId),
    /// The end of the service callbacks that the process has been asked to run.
    ServiceCallback(ProcessId),
    StartForeground(ServiceToken),
    ServiceRestart(ServiceToken),
    Sync(ProcessId),
    /// The moment at which a surplus empty process has grown too old.
    Trim,
}

#[derive(Debug, Default)]
pub(crate) struct Timers {
    deadlines: HashMap<Timer, Instant>,
    queue: BTreeSet<(Instant, Timer)>,
}

impl Timers {
    pub(crate) fn set(&mut self, timer: Timer, deadline: Instant) {
        self.cancel(timer);
        self.deadlines.insert(timer, deadline);
        self.queue.insert((deadline, timer));
    }

    /// Whether it was set.
    pub(crate) fn cancel(&mut self, timer: Timer) -> bool {
        self.deadlines.remove(&timer).is_some_and(|deadline| self.queue.remove(&(deadline, timer)))
    }

    pub(crate) fn is_set(&self, timer: Timer) -> bool {
        self.deadlines.contains_key(&timer)
    }

    /// Earliest first.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (Instant, Timer)> {
        self.queue.iter().copied()
    }

    pub(crate) fn pop_expired(&mut self, now: Instant) -> Option<Timer> {
        let &(_, timer) = self.queue.first().filter(|(deadline, _)| *deadline <= now)?;
        self.cancel(timer);
        Some(timer)
    }
}
