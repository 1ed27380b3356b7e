//! The receiving half of a link. It never waits, and trusts nothing that it reads.

use std::collections::VecDeque;
use std::mem;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::frame::{Chunk, Frame, Header, MAX_INLINE, Message, Terms};
use super::ids::Key;
use super::oneway::{Debt, Notice};
use super::ring::{self, Ear, Memory, Reader, Word};
use super::segment::{BULK_SIZE, Segment};
use super::socket::{Packet, Socket};
use super::spin::{self, Spin};
use super::train::Followers;
use crate::parcel::Parcel;
use crate::transport::common::{Bed, Fault, Sleeper};

pub(super) struct Inbox {
    ring: Reader<Segment>,
    socket: Arc<Socket>,
    terms: Terms,
    /// Bytes that this round of reading may still take. It ends however fast the peer writes.
    budget: usize,
    /// Read in search of followers, but not one of them.
    next_header: Option<Header>,
    unfinished: Option<Message<'static>>,
    stuck_since: Option<Instant>,
    descriptors: VecDeque<Option<OwnedFd>>,
    swallowed_bell: bool,
    spin: Spin,
    pub(super) debt: Debt,
}

/// The right to wait on a link's futex, which one thread has at a time. Give it back with
/// [`Inbox::leave`]: until then the doorbell is off.
#[must_use]
pub(super) struct Listener {
    ear: Ear<Segment>,
    spin: Spin,
}

impl Listener {
    pub(super) fn dawdle(&self) {
        spin::dawdle(&self.ear);
    }

    /// Waits until there is something to read, or `roused` holds. False if the time ran out.
    pub(super) fn wait(
        &mut self,
        sleeper: &Sleeper,
        limit: Duration,
        roused: impl Fn() -> bool,
    ) -> bool {
        let Self { ear, spin } = self;
        let ready = || ear.hears() || roused();
        ready()
            || spin.attempt(ear, ready)
            || sleeper.sleep_on(ear.memory().clone(), || ear.sleep(limit, &roused))
    }
}

impl Bed for Segment {
    fn shake(&self) {
        ring::rouse_listener(self);
    }
}

/// What the socket had to say.
#[derive(PartialEq, Eq)]
pub(super) enum News {
    Nothing,
    Bell,
    Descriptors,
    Closed,
}

impl Inbox {
    /// `terms` are our own.
    pub(super) fn new(segment: Segment, socket: Arc<Socket>, terms: Terms) -> Self {
        Self {
            ring: Reader::new(Arc::new(segment)),
            socket,
            terms,
            budget: 0,
            next_header: None,
            unfinished: None,
            stuck_since: None,
            descriptors: VecDeque::new(),
            swallowed_bell: false,
            spin: Spin::default(),
            debt: Debt::default(),
        }
    }

    pub(super) fn socket(&self) -> &Arc<Socket> {
        &self.socket
    }

    pub(super) fn listen(&mut self) -> Option<Listener> {
        self.ring.listen().map(|ear| Listener { ear, spin: self.spin })
    }

    /// Afterwards, [drain](Self::drain).
    pub(super) fn leave(&mut self, listener: Listener) {
        self.spin = listener.spin;
        self.ring.leave(listener.ear);
    }

    /// Afterwards, [drain](Self::drain).
    pub(super) fn arm_bell(&self) {
        self.ring.arm_bell();
    }

    /// Tells the listener what has been read.
    pub(super) fn tune(&self, listener: &mut Listener) {
        self.ring.tune(&mut listener.ear);
    }

    pub(super) fn focus_on(&self, topic: u64) {
        self.ring.focus_on(topic);
    }

    /// Hands over every message that is complete by now. `deliver` must take the descriptors of each.
    pub(super) fn drain(
        &mut self,
        mut deliver: impl FnMut(&mut Self, Message<'static>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        self.budget = self.ring.available()?;
        if self.budget == 0 {
            return Ok(());
        }
        self.stuck_since = None;
        while self.budget > 0 || self.next_header.is_some() {
            let message = match self.unfinished.take() {
                Some(message) => self.read_chunk(message)?,
                None => self.read_start()?,
            };
            if message.parcel.len() < message.header.payload() {
                self.unfinished = Some(message);
            } else {
                deliver(self, message)?;
            }
        }
        self.socket.ring(self.ring.release());
        Ok(())
    }

    #[inline]
    fn take(&mut self, bytes: &mut [u8]) -> Result<(), Fault> {
        self.budget = self.budget.checked_sub(bytes.len()).ok_or(Fault("half a message"))?;
        self.ring.take(bytes);
        Ok(())
    }

    #[inline]
    fn read_header(&mut self) -> Result<Header, Fault> {
        let mut bytes = [0; Header::SIZE];
        self.take(&mut bytes)?;
        let header = Header::decode(&bytes)?;
        self.terms.allow(&header).map(|()| header)
    }

    /// While a message is being delivered: takes the plain oneway calls to `target` that come next.
    pub(super) fn take_followers(&mut self, target: Key) -> Result<Followers, Fault> {
        let mut followers = Followers::default();
        while self.budget > 0 && self.next_header.is_none() {
            let header = self.read_header()?;
            match header.frame {
                Frame::Oneway { key, code } if key == target && header.is_plain() => {
                    self.take(followers.add(code, &header))?;
                }
                _ => self.next_header = Some(header),
            }
        }
        Ok(followers)
    }

    fn read_start(&mut self) -> Result<Message<'static>, Fault> {
        let header = self.next_header.take().map_or_else(|| self.read_header(), Ok)?;
        let (mut parcel, length) = (Parcel::of_form(header.form), header.payload());
        if header.sensitive {
            parcel.set_sensitive();
        }
        if length > MAX_INLINE {
            let reserved = parcel.bytes_mut().try_reserve_exact(length);
            reserved.map_err(|_| Fault("a message that there is no memory for"))?;
        } else {
            parcel.bytes_mut().resize(length, 0);
            self.take(parcel.bytes_mut())?;
            if header.sensitive {
                self.ring.wipe(length);
            }
        }
        Ok(Message { header, parcel, loan: &[] })
    }

    fn read_chunk(&mut self, mut message: Message<'static>) -> Result<Message<'static>, Fault> {
        let mut bytes = [0; Chunk::SIZE];
        self.take(&mut bytes)?;
        let Chunk { at, length } = Chunk::decode(bytes);
        let missing = message.header.payload() - message.parcel.len();
        if !(1..=missing).contains(&length) || at.saturating_add(length) > BULK_SIZE {
            return Err(Fault("a piece outside its message or the bulk area"));
        }
        self.ring.memory().store(Word::ReaderCpu, spin::current_cpu());
        self.ring.memory().read_bulk(at, length, message.parcel.bytes_mut());
        if message.header.sensitive {
            self.ring.memory().wipe_bulk(at, length);
        }
        Ok(message)
    }

    /// Reads one packet. After descriptors, drain before you read another.
    pub(super) fn read_socket(&mut self) -> Result<News, Fault> {
        // With the ring drained, only those of the message that is about to be written are left.
        if self.descriptors.len() > self.terms.max_descriptors.into() {
            return Err(Fault("descriptors without a message"));
        }
        Ok(match self.socket.receive()? {
            None => News::Nothing,
            Some(Packet::Bell) => News::Bell,
            Some(Packet::Closed) => News::Closed,
            Some(Packet::Descriptors(descriptors)) => {
                self.descriptors.extend(descriptors);
                News::Descriptors
            }
            Some(Packet::Greeting(_) | Packet::Refusal(_)) => {
                return Err(Fault("a second handshake"));
            }
        })
    }

    /// The next descriptor; `None` if it was lost to a limit on open files.
    pub(super) fn take_descriptor(&mut self) -> Result<Option<OwnedFd>, Fault> {
        /// More than a socket can hold, so only a peer that rings without end gets this far.
        const MAX_BELLS: usize = 4096;
        for _ in 0..MAX_BELLS {
            if let Some(descriptor) = self.descriptors.pop_front() {
                return Ok(descriptor);
            }
            match self.read_socket()? {
                News::Descriptors => {}
                News::Bell => self.swallowed_bell = true,
                News::Nothing | News::Closed => break,
            }
        }
        Err(Fault("a message without its descriptors"))
    }

    /// Whether looking for descriptors took a ring of the bell that was meant for the monitor.
    pub(super) fn swallowed_bell(&mut self) -> bool {
        mem::take(&mut self.swallowed_bell)
    }

    pub(super) fn repay(&self, total: u32, notice: Notice) {
        self.ring.memory().store(Word::Repaid, total);
        if notice == Notice::PublishAndWake {
            self.socket.ring(ring::rouse_writers(&**self.ring.memory()));
        }
    }

    /// Whether the peer may have handed on objects of ours without getting to say so.
    pub(super) fn misses_bookings(&self) -> bool {
        self.ring.memory().load(Word::Unbooked) != 0
    }

    pub(super) fn is_tidy(&self) -> bool {
        self.unfinished.is_none()
    }

    /// Call it at intervals while not [tidy](Self::is_tidy).
    pub(super) fn tidy(&mut self, now: Instant, patience: Duration) -> Result<(), Fault> {
        if !self.is_tidy() && now - *self.stuck_since.get_or_insert(now) >= patience {
            return Err(Fault("a message that it never finished"));
        }
        Ok(())
    }
}
