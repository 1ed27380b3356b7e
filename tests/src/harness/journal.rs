//! What has happened in one process, for a test to wait on.

use std::fmt::Debug;
use std::sync::{Condvar, Mutex};

use super::patience;

/// Events in the order in which they were reported.
pub struct Journal<E> {
    pages: Mutex<Pages<E>>,
    changed: Condvar,
}

struct Pages<E> {
    events: Vec<E>,
    closed: bool,
}

impl<E> Default for Journal<E> {
    fn default() -> Self {
        let pages = Mutex::new(Pages { events: Vec::new(), closed: false });
        Self { pages, changed: Condvar::new() }
    }
}

impl<E: Clone + Debug + PartialEq> Journal<E> {
    /// Adds an event.
    pub fn record(&self, event: E) {
        self.pages.lock().unwrap().events.push(event);
        self.changed.notify_all();
    }

    /// Says that no more will come, so that nobody waits in vain.
    pub(super) fn close(&self) {
        self.pages.lock().unwrap().closed = true;
        self.changed.notify_all();
    }

    /// The events so far.
    pub fn events(&self) -> Vec<E> {
        self.pages.lock().unwrap().events.clone()
    }

    /// Waits until `event` has happened.
    #[track_caller]
    pub fn wait_for(&self, event: E) {
        self.wait_until(&format!("{event:?}"), |events| events.contains(&event));
    }

    /// Waits until the events so far are `enough`, and returns them.
    #[track_caller]
    pub fn wait_until(&self, what: &str, enough: impl Fn(&[E]) -> bool) -> Vec<E> {
        let go_on = |pages: &mut Pages<E>| !pages.closed && !enough(&pages.events);
        let pages = self.pages.lock().unwrap();
        let (pages, _) = self.changed.wait_timeout_while(pages, patience(), go_on).unwrap();
        let (events, closed) = (pages.events.clone(), pages.closed);
        drop(pages);
        let why = if closed { "the process ended" } else { "time ran out" };
        let latest = &events[events.len().saturating_sub(20)..];
        assert!(enough(&events), "{why} before {what}; the latest events are {latest:?}");
        events
    }
}
