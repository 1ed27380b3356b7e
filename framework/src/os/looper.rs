//! A thread's message loop, and the handle through which any thread feeds it.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::message_queue::{MessageId, MessageQueue};

/// Longer delays are cut to this, which no process outlives and no clock overflows on.
const CENTURY: Duration = Duration::from_secs(100 * 365 * 24 * 60 * 60);

struct Shared<M> {
    queue: Mutex<MessageQueue<M>>,
    changed: Condvar,
}

impl<M> Shared<M> {
    fn queue(&self) -> MutexGuard<'_, MessageQueue<M>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The receiving end of a message queue. Its thread calls [`Looper::next`] in a loop.
pub(crate) struct Looper<M>(Arc<Shared<M>>);

impl<M> Looper<M> {
    pub(crate) fn prepare() -> Self {
        Self(Arc::new(Shared { queue: Mutex::default(), changed: Condvar::new() }))
    }

    pub(crate) fn handler(&self) -> Handler<M> {
        Handler(self.0.clone())
    }

    /// Sleeps until there is a message to run.
    pub(crate) fn next(&self) -> M {
        let (mut queue, changed) = (self.0.queue(), &self.0.changed);
        loop {
            let now = Instant::now();
            if let Some(message) = queue.next(now) {
                return message;
            }
            queue = match queue.deadline() {
                Some(due) => {
                    changed.wait_timeout(queue, due - now).unwrap_or_else(PoisonError::into_inner).0
                }
                None => changed.wait(queue).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }
}

/// Sends messages to a [`Looper`] from any thread.
pub(crate) struct Handler<M>(Arc<Shared<M>>);

impl<M> Clone for Handler<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<M> Handler<M> {
    pub(crate) fn send(&self, message: M) -> MessageId {
        self.send_delayed(message, Duration::ZERO)
    }

    pub(crate) fn send_delayed(&self, message: M, delay: Duration) -> MessageId {
        let id = self.0.queue().enqueue(message, Instant::now() + delay.min(CENTURY));
        self.0.changed.notify_one();
        id
    }

    /// Delivers `message` once no other is due.
    pub(crate) fn send_when_idle(&self, message: M) {
        self.0.queue().add_idle_handler(message);
        self.0.changed.notify_one();
    }

    /// Whether a message of some kind waits for the thread to be idle.
    pub(crate) fn has_idle_work(&self, of_kind: impl Fn(&M) -> bool) -> bool {
        self.0.queue().idle_handlers().any(of_kind)
    }

    /// Takes back a message that has not run yet.
    pub(crate) fn remove(&self, id: MessageId) -> Option<M> {
        self.0.queue().remove(id)
    }
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    #[test]
    fn a_message_from_another_thread_ends_the_wait_for_a_later_one() {
        let looper = Looper::prepare();
        let handler = looper.handler();
        handler.send_delayed("never", Duration::MAX);
        handler.send_delayed("too late", Duration::from_secs(60));
        thread::spawn(move || handler.send("now"));
        assert_eq!(looper.next(), "now");
    }

    #[test]
    fn a_delayed_message_does_not_come_early() {
        let (looper, start, delay) = (Looper::prepare(), Instant::now(), Duration::from_millis(5));
        looper.handler().send_delayed((), delay);
        looper.next();
        assert!(start.elapsed() >= delay);
    }
}
