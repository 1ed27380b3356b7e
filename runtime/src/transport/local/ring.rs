//! A byte queue in shared memory with one writer and one reader, and the wake-ups between them.
//!
//! Each wake-up is a store, a fence and a load on both sides: one side changes the queue and then
//! looks for a sleeper; the other announces its sleep and then looks at the queue. One of them
//! always sees the other. The peer can overwrite any word, so each side keeps its own position in
//! private memory and checks the other's.

use std::sync::Arc;
use std::time::Duration;

use crate::transport::common::Fault;

/// The control words beside the queue.
#[derive(Clone, Copy)]
pub(super) enum Word {
    /// Where the writer will write next.
    Tail,
    /// The CPU that the writer last ran on.
    Cpu,
    /// Where the reader will read next.
    Head,
    /// The total cost of the oneway calls that the reader has finished.
    Repaid,
    /// `AWAY`, `AWAKE` or `ASLEEP`.
    Listener,
    /// The [`Waiting`] bits of a writer that cannot go on.
    Writer,
    /// Not zero while the writer has a booking that it has found no room for.
    Unbooked,
    /// The CPU on which the reader last took a piece of a large message.
    ReaderCpu,
}

/// Nobody is listening: ring the doorbell.
const AWAY: u32 = 0;
/// Somebody is looking at the queue, or has been called to.
const AWAKE: u32 = 1;
/// Somebody sleeps on this word.
const ASLEEP: u32 = 2;

/// How a blocked writer wants to hear of progress.
#[derive(Clone, Copy)]
pub(super) enum Waiting {
    OnFutex = 1,
    ForBell = 2,
}

/// Whether the peer must be woken through the socket, because no futex reaches it.
#[must_use]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bell {
    Ring,
    Spare,
}

/// What is about to be touched.
#[derive(Clone, Copy)]
pub(super) enum Access {
    /// A small message at this position.
    Read(usize),
    /// The room for one.
    Write(usize),
    Store(Word),
}

/// Shared memory, or the model checker's stand-in for it. Loads acquire and stores release.
pub(super) trait Memory {
    /// The size of the queue. One byte stays unused, to tell full from empty.
    const CAPACITY: usize;

    fn load(&self, word: Word) -> u32;
    fn store(&self, word: Word, value: u32);
    fn swap(&self, word: Word, value: u32) -> u32;
    /// Replaces `old` with `new`, and says whether `old` was there.
    fn replace(&self, word: Word, old: u32, new: u32) -> bool;
    /// Returns the word as it then is.
    fn set_bits(&self, word: Word, bits: u32) -> u32;
    fn fence(&self);

    /// See [`Reader::focus_on`].
    fn focus(&self) -> u64;
    fn set_focus(&self, topic: u64);

    fn read(&self, at: usize, bytes: &mut [u8]);
    fn write(&self, at: usize, bytes: &[u8]);

    /// Only a hint. Cache lines then come from the peer's core together, not one after another.
    fn prefetch(&self, _access: Access) {}

    /// Sleeps if the word is `expected`. False if the time ran out. There is always a limit,
    /// because a hostile peer could put the word back just after a wake-up.
    fn sleep(&self, word: Word, expected: u32, limit: Duration) -> bool;
    fn wake(&self, word: Word);
}

fn position<M: Memory>(memory: &M, word: Word) -> Result<usize, Fault> {
    let position = memory.load(word) as usize;
    if position < M::CAPACITY { Ok(position) } else { Err(Fault("a position outside the ring")) }
}

fn distance<M: Memory>(from: usize, to: usize) -> usize {
    (to + M::CAPACITY - from) % M::CAPACITY
}

pub(super) struct Writer<M> {
    memory: Arc<M>,
    tail: usize,
    /// As last seen, which spares a look at the reader's cache line.
    head: usize,
}

impl<M: Memory> Writer<M> {
    pub(super) fn new(memory: Arc<M>) -> Self {
        Self { memory, tail: 0, head: 0 }
    }

    pub(super) fn memory(&self) -> &Arc<M> {
        &self.memory
    }

    pub(super) fn has_room(&mut self, length: usize) -> Result<bool, Fault> {
        let fits = |head| distance::<M>(head, self.tail) + length < M::CAPACITY;
        if !fits(self.head) {
            self.head = position(&*self.memory, Word::Head)?;
        }
        Ok(fits(self.head))
    }

    /// Whether the reader has finished with all that was written.
    pub(super) fn is_drained(&mut self) -> Result<bool, Fault> {
        self.has_room(M::CAPACITY - 1)
    }

    /// Call it just before a message is put.
    pub(super) fn prefetch(&self) {
        self.memory.prefetch(Access::Write(self.tail));
        self.memory.prefetch(Access::Store(Word::Tail));
    }

    /// Appends bytes for which there is room. The reader sees them after [`publish`](Self::publish).
    #[inline]
    pub(super) fn put(&mut self, bytes: &[u8]) {
        // Apart, so that a header is copied with its size known.
        if bytes.len() < M::CAPACITY - self.tail {
            self.memory.write(self.tail, bytes);
            self.tail += bytes.len();
        } else {
            let (first, second) = bytes.split_at(M::CAPACITY - self.tail);
            self.memory.write(self.tail, first);
            self.memory.write(0, second);
            self.tail = second.len();
        }
    }

    /// Shows the reader what was put, and wakes it unless it is focused on `topic`.
    pub(super) fn publish(&mut self, topic: Option<u64>) -> Bell {
        self.memory.store(Word::Tail, self.tail as u32);
        self.memory.fence();
        match self.memory.load(Word::Listener) {
            AWAKE => Bell::Spare,
            AWAY if topic.is_some_and(|topic| topic == self.memory.focus()) => Bell::Spare,
            _ => match self.memory.swap(Word::Listener, AWAKE) {
                AWAKE => Bell::Spare,
                ASLEEP => {
                    self.memory.wake(Word::Listener);
                    Bell::Spare
                }
                _ => Bell::Ring,
            },
        }
    }

    /// Asks to hear of the reader's next progress. Look again for room before you wait; the result
    /// is the value of [`Word::Writer`] to sleep on.
    pub(super) fn wait(&self, how: Waiting) -> u32 {
        let word = self.memory.set_bits(Word::Writer, how as u32);
        self.memory.fence();
        word
    }
}

/// Tells the blocked writers that they may be able to go on.
pub(super) fn rouse_writers(memory: &impl Memory) -> Bell {
    memory.fence();
    if memory.load(Word::Writer) == 0 {
        return Bell::Spare;
    }
    let waiting = memory.swap(Word::Writer, 0);
    if waiting & Waiting::OnFutex as u32 != 0 {
        memory.wake(Word::Writer);
    }
    if waiting & Waiting::ForBell as u32 != 0 { Bell::Ring } else { Bell::Spare }
}

pub(super) struct Reader<M> {
    memory: Arc<M>,
    head: usize,
    listened_to: bool,
}

impl<M: Memory> Reader<M> {
    pub(super) fn new(memory: Arc<M>) -> Self {
        Self { memory, head: 0, listened_to: false }
    }

    pub(super) fn memory(&self) -> &Arc<M> {
        &self.memory
    }

    pub(super) fn available(&self) -> Result<usize, Fault> {
        Ok(distance::<M>(self.head, position(&*self.memory, Word::Tail)?))
    }

    /// Copies out bytes that are available. The writer can reuse their room after
    /// [`release`](Self::release).
    #[inline]
    pub(super) fn take(&mut self, bytes: &mut [u8]) {
        if bytes.len() < M::CAPACITY - self.head {
            self.memory.read(self.head, bytes);
            self.head += bytes.len();
        } else {
            let (first, second) = bytes.split_at_mut(M::CAPACITY - self.head);
            self.memory.read(self.head, first);
            self.memory.read(0, second);
            self.head = second.len();
        }
    }

    /// Overwrites the last `length` bytes taken.
    pub(super) fn wipe(&self, length: usize) {
        for back in 1..=length {
            self.memory.write(distance::<M>(back, self.head), &[0]);
        }
    }

    /// Gives back the room of all that was taken.
    pub(super) fn release(&self) -> Bell {
        self.memory.store(Word::Head, self.head as u32);
        rouse_writers(&*self.memory)
    }

    /// Makes this thread the one listener, unless there is one.
    pub(super) fn listen(&mut self) -> Option<Ear<M>> {
        if self.listened_to {
            return None;
        }
        self.listened_to = true;
        self.memory.store(Word::Listener, AWAKE);
        Some(Ear { memory: self.memory.clone(), head: self.head as u32 })
    }

    /// Ends the listener's turn. Afterwards, read what is available.
    pub(super) fn leave(&mut self, _ear: Ear<M>) {
        self.listened_to = false;
        self.arm_bell();
    }

    /// Has the writer ring for its next message, if nobody listens. Afterwards, read what is
    /// available.
    pub(super) fn arm_bell(&self) {
        if !self.listened_to {
            self.memory.store(Word::Listener, AWAY);
            self.memory.fence();
        }
    }

    /// Says that messages about `topic` can wait: they could not be served now anyway. Whoever
    /// sets a topic must later set 0, and then listen or find that another does.
    pub(super) fn focus_on(&self, topic: u64) {
        self.memory.set_focus(topic);
    }

    /// Brings the ear up to date with what has been read.
    pub(super) fn tune(&self, ear: &mut Ear<M>) {
        ear.head = self.head as u32;
    }
}

/// The listener's means of waiting, which needs no lock on the [`Reader`].
pub(super) struct Ear<M> {
    memory: Arc<M>,
    head: u32,
}

impl<M: Memory> Ear<M> {
    pub(super) fn memory(&self) -> &Arc<M> {
        &self.memory
    }

    pub(super) fn hears(&self) -> bool {
        let hears = self.memory.load(Word::Tail) != self.head;
        if hears {
            // The listener will read the message, and most likely leave to act on it.
            self.memory.prefetch(Access::Read(self.head as usize));
            self.memory.prefetch(Access::Store(Word::Listener));
        }
        hears
    }

    /// Sleeps until there are bytes, or `roused` holds. False if the time ran out.
    pub(super) fn sleep(&self, limit: Duration, roused: impl Fn() -> bool) -> bool {
        self.memory.store(Word::Listener, ASLEEP);
        self.memory.fence();
        let in_time = self.hears() || roused() || self.memory.sleep(Word::Listener, ASLEEP, limit);
        self.memory.store(Word::Listener, AWAKE);
        in_time
    }
}

/// Wakes the listener from its own process, after making its `roused` hold.
pub(super) fn rouse_listener(memory: &impl Memory) {
    memory.fence();
    if memory.replace(Word::Listener, ASLEEP, AWAKE) {
        memory.wake(Word::Listener);
    }
}
