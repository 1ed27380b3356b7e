//! The connection with one other runtime.
//!
//! Each side makes the memory that it writes to, and sends it in its greeting. So a link can be
//! written to from the moment it is dialled, and if two runtimes dial each other at once, neither
//! has to give way: each sends on its own socket and receives on the other's.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use super::frame::{Frame, Message, Terms};
use super::ids::{CallId, NodeId};
use super::inbox::{Inbox, Listener};
use super::oneway::Notice;
use super::outbox::{Outbox, Receipt};
use super::socket::Socket;
use super::waiter::{Calls, Expectant, Outcome};
use crate::error::{Error, ErrorKind, Result};
use crate::object::Caller;
use crate::parcel::Parcel;
use crate::sync::lock;
use crate::transport::common::{Fault, LinkId, Poller, Pool};

/// How long a blocked sender sleeps before it looks for itself.
const RECHECK: Duration = Duration::from_millis(250);
/// How often a link is looked after while it has large or unfinished messages.
const TIDY_EVERY: Duration = Duration::from_millis(500);

/// Of its locks, `inbox` comes first. The others are held only briefly, and never together.
pub(super) struct Link {
    pub(super) id: LinkId,
    pub(super) node: NodeId,
    /// `None` before the peer's greeting, and after the end.
    pub(super) inbox: Mutex<Option<Inbox>>,
    /// `None` if the peer could not be reached, and after the end.
    outbox: Mutex<Option<Outbox>>,
    pub(super) calls: Mutex<Calls>,
    peer: OnceLock<Caller>,
    /// The peer's, from its greeting.
    terms: OnceLock<Terms>,
    /// Why no more calls can be made. The monitor closes the link soon after this is set.
    ending: OnceLock<Error>,
    tidy_at: Mutex<Option<Instant>>,
    is_untidy: AtomicBool,
    poller: Arc<Poller>,
    repaid: AtomicU32,
    pub(super) usage: Usage,
    /// A share in another link's [`Usage::dead_ends`].
    pub(super) blame: Mutex<Option<Arc<()>>>,
    /// One thread, which waits in the stead of asynchronous callers when the peer is behind.
    pub(super) courier: OnceLock<Arc<Pool>>,
    pub(super) errands: AtomicUsize,
}

/// What the peer's messages take up in this process.
#[derive(Default)]
pub(super) struct Usage {
    /// The weight of its two-way calls that wait to be served.
    pub(super) bytes: AtomicUsize,
    pub(super) descriptors: AtomicUsize,
    /// The proxies that its messages gave rise to, whoever owns their objects.
    pub(super) proxies: Arc<()>,
    /// The links to dead processes that its bookings gave rise to, until they are closed.
    pub(super) dead_ends: Arc<()>,
}

impl Link {
    pub(super) fn new(id: LinkId, node: NodeId, poller: Arc<Poller>) -> Self {
        Self {
            id,
            node,
            inbox: Mutex::new(None),
            outbox: Mutex::new(None),
            calls: Mutex::default(),
            peer: OnceLock::new(),
            terms: OnceLock::new(),
            ending: OnceLock::new(),
            tidy_at: Mutex::new(None),
            is_untidy: AtomicBool::new(false),
            poller,
            repaid: AtomicU32::new(0),
            usage: Usage::default(),
            blame: Mutex::new(None),
            courier: OnceLock::new(),
            errands: AtomicUsize::new(0),
        }
    }

    pub(super) fn open_outbox(&self, outbox: Outbox) {
        self.peer.get_or_init(|| outbox.socket().peer);
        *lock(&self.outbox) = Some(outbox);
    }

    /// Refused if the link has been greeted before, or was dialled to another process.
    pub(super) fn open_inbox(&self, inbox: Inbox, terms: Terms) -> Result<(), Fault> {
        let peer = inbox.socket().peer;
        let mut place = lock(&self.inbox);
        if *self.peer.get_or_init(|| peer) != peer || self.terms.set(terms).is_err() {
            return Err(Fault("the name of a runtime that is connected already"));
        }
        *place = Some(inbox);
        self.rouse_senders();
        Ok(())
    }

    #[inline]
    pub(super) fn peer(&self) -> Caller {
        self.peer.get().copied().unwrap_or(Caller::UNKNOWN)
    }

    #[inline]
    pub(super) fn terms(&self) -> Option<Terms> {
        self.terms.get().copied()
    }

    /// The socket that we dialled, unless it is also the one that we receive on.
    pub(super) fn outgoing_only_socket(&self) -> Option<Arc<Socket>> {
        let incoming = lock(&self.inbox).as_ref().map(|inbox| inbox.socket().clone());
        let outgoing = lock(&self.outbox).as_ref()?.socket().clone();
        incoming.is_none_or(|incoming| !Arc::ptr_eq(&incoming, &outgoing)).then_some(outgoing)
    }

    pub(super) fn listen(&self) -> Option<Listener> {
        lock(&self.inbox).as_mut()?.listen()
    }
}

/// Sending.
impl Link {
    /// It never waits, and may be called under any lock but the link's own outbox.
    pub(super) fn push(&self, message: &mut Message) -> Result<Receipt> {
        self.with_outbox(|outbox| outbox.push(message))
    }

    /// Sends bookkeeping, which no longer matters if the link has ended.
    pub(super) fn tell(&self, frame: Frame) -> Option<Receipt> {
        self.push(&mut Message::bare(frame)).ok()
    }

    pub(super) fn with_outbox<T>(
        &self,
        work: impl FnOnce(&mut Outbox) -> Result<T, Fault>,
    ) -> Result<T> {
        let mut place = lock(&self.outbox);
        let Some(outbox) = place.as_mut() else { return Err(self.why_ended()) };
        let (outcome, tidy) = (work(outbox), outbox.is_tidy());
        drop(place);
        if !tidy {
            self.tidy_later();
        }
        outcome.map_err(|fault| {
            self.expel(fault);
            self.why_ended()
        })
    }

    /// Spends credit if less than `window` is unpaid.
    #[inline]
    pub(super) fn spend(&self, cost: u32, window: u32) -> bool {
        lock(&self.outbox).as_mut().is_some_and(|outbox| outbox.spend(cost, window))
    }

    pub(super) fn refund(&self, cost: u32) {
        if let Some(outbox) = &mut *lock(&self.outbox) {
            outbox.refund(cost);
        }
    }

    /// Sends the backlog until `ready` holds, which it is asked no more after it has.
    pub(super) fn send_until(
        &self,
        deadline: Option<Instant>,
        mut ready: impl FnMut(&mut Outbox) -> Result<bool>,
    ) -> Result<()> {
        loop {
            let sleep = self.with_outbox(|outbox| {
                let mut look = |outbox: &mut Outbox| outbox.flush().map(|()| ready(outbox));
                if let done @ (Ok(true) | Err(_)) = look(outbox)? {
                    return Ok(done.map(|_| None));
                }
                let sleep = outbox.prepare_sleep();
                Ok(look(outbox)?.map(|done| (!done).then_some(sleep)))
            })??;
            let Some(sleep) = sleep else { return Ok(()) };
            match time_left(deadline) {
                Some(Duration::ZERO) => return Err(timed_out("the receiver is behind")),
                left => sleep(left.map_or(RECHECK, |left| left.min(RECHECK))),
            }
        }
    }

    /// Waits until a message is out of this process's hands.
    #[inline]
    pub(super) fn see_off(&self, receipt: Receipt, deadline: Option<Instant>) -> Result<()> {
        let Receipt::Queued(place) = receipt else { return Ok(()) };
        self.send_until(deadline, |outbox| Ok(outbox.has_flushed(place)))
    }

    fn rouse_senders(&self) {
        if let Some(outbox) = &*lock(&self.outbox) {
            outbox.rouse();
        }
    }

    pub(super) fn repaid(&self) -> u32 {
        self.repaid.load(Ordering::Acquire)
    }

    /// Gives the peer back the credit of a oneway call that has run.
    pub(super) fn repay(&self, cost: u32) {
        let notice = self.note_repayment(cost);
        if notice != Notice::None
            && let Some(inbox) = &*lock(&self.inbox)
        {
            inbox.repay(self.repaid(), notice);
        }
    }

    /// The same, for a thread that has locked the inbox.
    pub(super) fn repay_through(&self, inbox: &Inbox, cost: u32) {
        let notice = self.note_repayment(cost);
        inbox.repay(self.repaid(), notice);
    }

    fn note_repayment(&self, cost: u32) -> Notice {
        Notice::of(self.repaid.fetch_add(cost, Ordering::AcqRel), cost)
    }
}

/// Replies.
impl Link {
    pub(super) fn expect(&self, expectant: Expectant) -> Result<CallId> {
        let mut calls = lock(&self.calls);
        // Under the lock, so that a call is either refused here or failed by `fail_calls`.
        self.check()?;
        Ok(calls.add(expectant))
    }

    /// Settles a call from this side, unless that has happened. Hold no lock.
    pub(super) fn settle(&self, id: CallId, reply: Result<Parcel>) {
        let mut calls = lock(&self.calls);
        let outcome = calls.remove(id).and_then(|expectant| expectant.answer(reply));
        drop(calls);
        outcome.into_iter().for_each(Outcome::announce);
    }

    pub(super) fn fail_calls(&self) {
        let mut calls = lock(&self.calls);
        let fail = |expectant: Expectant| expectant.answer(Err(self.why_ended()));
        let outcomes: Vec<_> = calls.remove_all().filter_map(fail).collect();
        drop(calls);
        outcomes.into_iter().for_each(Outcome::announce);
    }
}

/// Upkeep, and the end.
impl Link {
    pub(super) fn visit_by(&self, when: Instant) {
        self.poller.visit_by(self.id, when);
    }

    /// If so, there is no backlog, or was none a moment ago.
    #[inline]
    pub(super) fn is_tidy(&self) -> bool {
        !self.is_untidy.load(Ordering::Relaxed)
    }

    pub(super) fn tidy_later(&self) {
        if self.is_tidy() && !self.is_untidy.swap(true, Ordering::Relaxed) {
            let when = Instant::now() + TIDY_EVERY;
            *lock(&self.tidy_at) = Some(when);
            self.visit_by(when);
        }
    }

    /// Does what is due, and asks for the next visit. A peer that leaves a message half read or
    /// half written for `patience` is expelled.
    pub(super) fn look_after(&self, patience: Duration) {
        let now = Instant::now();
        if lock(&self.tidy_at).take_if(|when| *when <= now).is_some() {
            self.is_untidy.store(false, Ordering::Relaxed);
            let _ = self.with_outbox(|outbox| outbox.tidy(now, patience));
            match lock(&self.inbox)
                .as_mut()
                .map(|inbox| (inbox.tidy(now, patience), inbox.is_tidy()))
            {
                Some((Err(fault), _)) => self.expel(fault),
                Some((Ok(()), false)) => self.tidy_later(),
                _ => {}
            }
        }
        let most_urgent = || lock(&self.calls).most_urgent();
        while let Some((_, id)) = most_urgent().filter(|&(deadline, _)| deadline <= now) {
            self.settle(id, Err(timed_out("no reply came")));
        }
        let deadline = most_urgent().map(|(deadline, _)| deadline);
        let tidy_at = *lock(&self.tidy_at);
        deadline.into_iter().chain(tidy_at).for_each(|when| self.visit_by(when));
    }

    pub(super) fn has_ended(&self) -> bool {
        self.ending.get().is_some()
    }

    #[inline]
    pub(super) fn check(&self) -> Result<()> {
        self.ending.get().map_or(Ok(()), |why| Err(why.clone()))
    }

    #[cold]
    fn why_ended(&self) -> Error {
        self.ending.get().cloned().unwrap_or_else(|| ErrorKind::DeadObject.into())
    }

    /// Refuses new calls, and has the monitor close the link. The first reason stands.
    pub(super) fn end(&self, why: Error) {
        if self.ending.set(why).is_ok() {
            self.rouse_senders();
            self.visit_by(Instant::now());
        }
    }

    pub(super) fn peer_left(&self) {
        let why = format!("its process ({}) has ended or shut down", self.peer());
        self.end(Error::new(ErrorKind::DeadObject, why));
    }

    #[cold]
    pub(super) fn expel(&self, Fault(fault): Fault) {
        let why = format!("its process ({}) was cut off for {fault}", self.peer());
        tracing::warn!(peer = %self.peer(), fault, "cutting a link");
        self.end(Error::new(ErrorKind::DeadObject, why));
    }

    /// Gives up the sockets and the memory. The peer can still read what was sent.
    pub(super) fn close(&self) {
        let inbox = lock(&self.inbox).take();
        self.rouse_senders();
        let outbox = lock(&self.outbox).take();
        for socket in inbox.iter().map(Inbox::socket).chain(outbox.iter().map(Outbox::socket)) {
            self.disconnect(socket);
        }
        self.poller.cancel_visit(self.id);
        *lock(&self.blame) = None;
        self.fail_calls();
    }

    pub(super) fn disconnect(&self, socket: &Socket) {
        self.poller.unwatch(socket);
        socket.hang_up();
    }
}

pub(super) fn time_left(deadline: Option<Instant>) -> Option<Duration> {
    deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
}

#[cold]
pub(super) fn timed_out(why: &'static str) -> Error {
    Error::new(ErrorKind::TimedOut, why)
}
