//! The sending half of a link. It never waits: what does not fit joins a backlog.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::frame::{Chunk, Frame, Header, MAX_INLINE, Message};
use super::oneway::Credit;
use super::ring::{self, Memory, Waiting, Word, Writer};
use super::segment::{BULK_SIZE, Segment};
use super::socket::{DESCRIPTORS_A_PACKET, Passage, Socket};
use super::spin::current_cpu;
use crate::parcel::{Attachment, Fd};
use crate::transport::common::Fault;

/// Small enough to stay in cache, and for the reader to copy one while the next is written.
const CHUNK: usize = 256 << 10;
/// A reader on our own CPU cannot copy meanwhile, and each piece may cost two switches.
const CHUNK_ON_ONE_CPU: usize = BULK_SIZE / 2;
/// Senders wait long before this. It bounds the answers that a peer provokes but never reads.
const MAX_BACKLOG: usize = 1 << 20;

pub(super) struct Outbox {
    wire: Wire,
    backlog: VecDeque<(Message<'static>, Progress)>,
    backlog_bytes: usize,
    /// How many messages have left the backlog.
    flushed: u64,
    credit: Credit,
}

/// How far a message got.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Receipt {
    /// The peer will get it even if this process dies now.
    Sent,
    /// The same holds once [`Outbox::has_flushed`] this many.
    Queued(u64),
    /// The kernel refused its descriptors, so the peer will not act on it.
    Spoiled,
}

struct Wire {
    ring: Writer<Segment>,
    socket: Arc<Socket>,
    bulk: Bulk,
    bulk_used: usize,
    stuck_since: Option<Instant>,
}

/// The state of the bulk area's pages.
#[derive(PartialEq, Eq)]
enum Bulk {
    Absent,
    Busy,
    UnusedSinceLastVisit,
}

#[derive(Default)]
struct Progress {
    descriptors: VecDeque<Vec<Fd>>,
    spoiled: bool,
    /// `None` until the header is written.
    bytes: Option<usize>,
}

impl Outbox {
    pub(super) fn new(segment: Segment, socket: Arc<Socket>) -> Self {
        let ring = Writer::new(Arc::new(segment));
        Self {
            wire: Wire { ring, socket, bulk: Bulk::Absent, bulk_used: 0, stuck_since: None },
            backlog: VecDeque::new(),
            backlog_bytes: 0,
            flushed: 0,
            credit: Credit::default(),
        }
    }

    pub(super) fn socket(&self) -> &Arc<Socket> {
        &self.wire.socket
    }

    /// Sends the message after all before it. It may take the bytes, but leaves the objects, whose
    /// destructors must not run under a link's lock.
    pub(super) fn push(&mut self, message: &mut Message) -> Result<Receipt, Fault> {
        let mut progress = Progress::of(message);
        if self.backlog.is_empty() && self.wire.write(message, &mut progress)? {
            return Ok(if progress.spoiled { Receipt::Spoiled } else { Receipt::Sent });
        }
        if self.backlog.len() >= MAX_BACKLOG {
            return Err(Fault("a flood of requests whose answers it does not read"));
        }
        self.backlog_bytes += weight(&message.header);
        self.backlog.push_back((message.keep(), progress));
        if matches!(message.header.frame, Frame::Book { .. }) {
            self.wire.ring.memory().store(Word::Unbooked, 1);
        }
        let place = self.flushed + self.backlog.len() as u64;
        self.flush()?;
        Ok(Receipt::Queued(place))
    }

    /// Sends what now fits, and has the peer ring when there is room for the rest.
    pub(super) fn flush(&mut self) -> Result<(), Fault> {
        if self.backlog.is_empty() || self.write_backlog()? {
            return Ok(());
        }
        self.wire.ring.wait(Waiting::ForBell);
        if !self.write_backlog()? {
            // A focused reader has not been told of what fills its ring.
            self.wire.publish(None);
        }
        Ok(())
    }

    fn write_backlog(&mut self) -> Result<bool, Fault> {
        while let Some((message, progress)) = self.backlog.front_mut() {
            if !self.wire.write(message, progress)? {
                return Ok(false);
            }
            self.backlog_bytes -= weight(&message.header);
            self.backlog.pop_front();
            self.flushed += 1;
        }
        self.backlog.shrink_to(4);
        self.wire.ring.memory().store(Word::Unbooked, 0);
        Ok(true)
    }

    pub(super) fn has_flushed(&self, count: u64) -> bool {
        self.flushed >= count
    }

    /// About how much memory the backlog takes.
    pub(super) fn backlog_bytes(&self) -> usize {
        self.backlog_bytes
    }

    pub(super) fn spend(&mut self, cost: u32, window: u32) -> bool {
        self.credit.spend(cost, window, || self.wire.ring.memory().load(Word::Repaid))
    }

    pub(super) fn refund(&mut self, cost: u32) {
        self.credit.refund(cost);
    }

    /// Asks to be woken by the peer's next progress. Look once more, then call the result, with
    /// the lock released, to sleep.
    pub(super) fn prepare_sleep(&self) -> impl FnOnce(Duration) + use<> {
        let (expected, memory) =
            (self.wire.ring.wait(Waiting::OnFutex), self.wire.ring.memory().clone());
        move |limit| _ = memory.sleep(Word::Writer, expected, limit)
    }

    /// Wakes the threads that sleep so.
    pub(super) fn rouse(&self) {
        let memory = &**self.wire.ring.memory();
        if ring::rouse_writers(memory) == ring::Bell::Ring {
            self.wire.ring.wait(Waiting::ForBell);
        }
    }

    pub(super) fn is_tidy(&self) -> bool {
        self.backlog.is_empty() && self.wire.bulk == Bulk::Absent
    }

    /// Call it at intervals while not [tidy](Self::is_tidy). It frees an idle bulk area.
    pub(super) fn tidy(&mut self, now: Instant, patience: Duration) -> Result<(), Fault> {
        let wire = &mut self.wire;
        if !self.backlog.is_empty() && now - *wire.stuck_since.get_or_insert(now) >= patience {
            return Err(Fault("no sign of reading what was sent to it"));
        }
        if wire.bulk == Bulk::Busy {
            wire.bulk = Bulk::UnusedSinceLastVisit;
        } else if wire.bulk == Bulk::UnusedSinceLastVisit && wire.ring.is_drained()? {
            wire.ring.memory().free_bulk();
            wire.bulk = Bulk::Absent;
        }
        Ok(())
    }
}

/// What a waiting message counts for against a limit in bytes. Descriptors are scarcer than memory.
pub(super) fn weight(header: &Header) -> usize {
    512 + header.payload() + usize::from(header.descriptors) * (512 << 10)
}

impl Progress {
    #[inline]
    fn of(message: &Message) -> Self {
        if message.header.descriptors == 0 {
            return Self::default();
        }
        let all = message.parcel.slots().iter().filter_map(|slot| match &slot.attachment {
            Attachment::Fd(fd) => Some(fd.clone()),
            Attachment::Object(_) => None,
        });
        let all: Vec<_> = all.collect();
        let descriptors = all.chunks(DESCRIPTORS_A_PACKET).map(<[Fd]>::to_vec).collect();
        Self { descriptors, ..Self::default() }
    }
}

impl Wire {
    /// Writes as much as fits, and says whether that was all.
    fn write(&mut self, message: &Message, progress: &mut Progress) -> Result<bool, Fault> {
        let inline = message.len() <= MAX_INLINE;
        if progress.bytes.is_none() {
            let length = Header::SIZE + if inline { message.len() } else { 0 };
            if !self.ring.has_room(length)? || !self.pass_descriptors(progress) {
                return Ok(false);
            }
            // Asked here too, because the header is about to make the ring look busy.
            if !inline && self.ring.is_drained()? {
                self.bulk_used = 0;
            }
            self.ring.prefetch();
            self.ring.put(&message.header.encode());
            self.stuck_since = None;
            if inline {
                self.ring.put(message.parcel.as_bytes());
                self.publish(match message.header.frame {
                    Frame::Oneway { key, .. } => Some(key.0),
                    _ => None,
                });
                return Ok(true);
            }
        }
        self.write_bulk(message, progress.bytes.get_or_insert(0))
    }

    /// They go ahead of their message, so that the reader never has to wait for them.
    fn pass_descriptors(&self, progress: &mut Progress) -> bool {
        while let Some(packet) = progress.descriptors.front() {
            match self.socket.pass(packet) {
                Passage::Blocked => return false,
                passage => progress.spoiled |= passage == Passage::Lost,
            }
            progress.descriptors.pop_front();
        }
        true
    }

    fn write_bulk(&mut self, message: &Message, written: &mut usize) -> Result<bool, Fault> {
        let takes_turns = self.ring.memory().load(Word::ReaderCpu) == current_cpu();
        let longest = if takes_turns { CHUNK_ON_ONE_CPU } else { CHUNK };
        while *written < message.len() {
            // Starting over whenever the reader has caught up keeps to the same few warm pages.
            if self.ring.is_drained()? {
                self.bulk_used = 0;
            }
            let chunk = Chunk { at: self.bulk_used, length: longest.min(message.len() - *written) };
            if chunk.at + chunk.length > BULK_SIZE || !self.ring.has_room(Chunk::SIZE)? {
                return Ok(false);
            }
            let mut at = chunk.at;
            for piece in message.stretch(*written..*written + chunk.length) {
                self.ring.memory().write_bulk(at, piece);
                at += piece.len();
            }
            self.ring.put(&chunk.encode());
            self.publish(None);
            (self.bulk, self.stuck_since) = (Bulk::Busy, None);
            self.bulk_used = at.next_multiple_of(64);
            *written += chunk.length;
        }
        Ok(true)
    }

    fn publish(&mut self, topic: Option<u64>) {
        let (memory, cpu) = (self.ring.memory(), current_cpu());
        // The reader spins on this cache line, so a needless store would cost it a miss.
        if memory.load(Word::Cpu) != cpu {
            memory.store(Word::Cpu, cpu);
        }
        self.socket.ring(self.ring.publish(topic));
    }
}
