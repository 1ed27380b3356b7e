//! The order in which a thread's messages run. It is handed the time, and never waits.

use std::collections::{BTreeMap, VecDeque};
use std::time::Instant;

/// Names a queued message, so that it can be removed. Ids sort in the order their messages run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct MessageId {
    when: Instant,
    sequence: u64,
}

/// Messages by due time, first come first served, and idle handlers for when none is due.
pub(super) struct MessageQueue<M> {
    messages: BTreeMap<MessageId, M>,
    idle_handlers: VecDeque<M>,
    sequence: u64,
}

impl<M> Default for MessageQueue<M> {
    fn default() -> Self {
        Self { messages: BTreeMap::new(), idle_handlers: VecDeque::new(), sequence: 0 }
    }
}

impl<M> MessageQueue<M> {
    pub(super) fn enqueue(&mut self, message: M, when: Instant) -> MessageId {
        self.sequence += 1;
        let id = MessageId { when, sequence: self.sequence };
        self.messages.insert(id, message);
        id
    }

    pub(super) fn add_idle_handler(&mut self, message: M) {
        self.idle_handlers.push_back(message);
    }

    pub(super) fn idle_handlers(&self) -> impl Iterator<Item = &M> {
        self.idle_handlers.iter()
    }

    pub(super) fn remove(&mut self, id: MessageId) -> Option<M> {
        self.messages.remove(&id)
    }

    /// The message to run at `now`, if there is one.
    pub(super) fn next(&mut self, now: Instant) -> Option<M> {
        match self.messages.first_entry() {
            Some(first) if first.key().when <= now => Some(first.remove()),
            _ => self.idle_handlers.pop_front(),
        }
    }

    /// When the earliest message is due.
    pub(super) fn deadline(&self) -> Option<Instant> {
        self.messages.keys().next().map(|id| id.when)
    }
}

#[cfg(test)]
mod tests {
    use std::iter;
    use std::time::Duration;

    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    fn drain(queue: &mut MessageQueue<char>, now: Instant) -> String {
        iter::from_fn(|| queue.next(now)).collect()
    }

    #[test]
    fn messages_run_by_due_time_and_then_in_the_order_sent() {
        let (mut queue, now) = (MessageQueue::default(), Instant::now());
        queue.enqueue('d', now + 2 * SECOND);
        queue.enqueue('c', now + SECOND);
        queue.enqueue('a', now);
        queue.enqueue('b', now);
        assert_eq!(drain(&mut queue, now), "ab");
        assert_eq!(queue.deadline(), Some(now + SECOND));
        assert_eq!(drain(&mut queue, now + 2 * SECOND), "cd");
        assert_eq!(queue.deadline(), None);
    }

    #[test]
    fn idle_handlers_yield_to_due_messages_but_not_to_delayed_ones() {
        let (mut queue, now) = (MessageQueue::default(), Instant::now());
        queue.add_idle_handler('x');
        queue.add_idle_handler('y');
        queue.enqueue('z', now + SECOND);
        queue.enqueue('a', now);
        assert_eq!([queue.next(now), queue.next(now)], [Some('a'), Some('x')]);
        queue.enqueue('b', now);
        assert_eq!(drain(&mut queue, now), "by");
    }

    #[test]
    fn a_removed_message_never_runs() {
        let (mut queue, now) = (MessageQueue::default(), Instant::now());
        let first = queue.enqueue('a', now);
        queue.enqueue('b', now);
        assert_eq!([queue.remove(first), queue.remove(first)], [Some('a'), None]);
        assert_eq!(drain(&mut queue, now), "b");
    }
}
