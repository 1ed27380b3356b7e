//! One connection: sends what is due, and sorts what arrives.

use std::sync::Arc;
use std::time::Instant;

use rustix::event::PollFlags;
use rustix::event::epoll::EventFlags;

use super::inbox::{Charge, Inbox, Message};
use super::line::{Line, Role};
use super::network::Channel;
use super::oneway::Oneway;
use super::outbox::{Outbox, Packed};
use super::session::Session;
use super::stream::{Stop, Stream, Wait};
use super::turns::{Depth, Replied, Turns};
use super::wire::{Address, Command, Release, Transaction};
use crate::error::Result;
use crate::object::{Binder, Mode};
use crate::parcel::Parcel;
use crate::transport::common::Fault;

pub(super) struct Connection {
    pub(super) session: Arc<Session>,
    pub(super) line: Arc<Line>,
    pub(super) turns: Turns<Packed>,
    pub(super) inbox: Inbox,
    stream: Box<dyn Stream>,
    outbox: Outbox,
    /// How far an incomplete message had come, and until when it may stay there.
    stall: Option<(Progress, Instant)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Receiving(u64),
    Replying(u64),
}

pub(super) enum Event {
    Reply(Result<Parcel>),
    Request(Request),
    /// Something that has been dealt with.
    Other,
}

/// A two-way call that has come in.
pub(super) struct Request {
    pub(super) call: Transaction,
    pub(super) object: Binder,
    pub(super) parcel: Result<Parcel>,
    pub(super) charge: Option<Charge>,
    pub(super) depth: Depth,
}

impl Connection {
    pub(super) fn new(session: Arc<Session>, channel: Channel, role: Role) -> Box<Self> {
        let Channel { socket, stream } = channel;
        Box::new(Self {
            line: Line::new(socket, role, session.node.poller.clone()),
            turns: Turns::new(),
            inbox: Inbox::new(session.intake.clone()),
            stream,
            outbox: Outbox::new(session.terms.version),
            stall: None,
            session,
        })
    }

    /// Whether a new call can start on it.
    pub(super) fn is_free(&self) -> bool {
        self.line.role == Role::Calls && self.turns.depth() == 0 && self.outbox.is_empty()
    }

    /// Whether it is this side's turn to call, and all that came before has been sent.
    pub(super) fn is_ready(&self) -> bool {
        (self.turns.depth() == 0 || self.turns.peer_waits()) && self.outbox.is_empty()
    }

    /// Whether it goes unread for now, which is what slows a flood of oneway calls down.
    pub(super) fn is_paused(&self) -> bool {
        self.line.is_backlogged() && self.turns.depth() == 0 && !self.session.is_cut_off()
    }

    pub(super) fn greet(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        self.stream.greet(bytes)
    }

    pub(super) fn load_releases(&mut self) {
        self.session.account(|ledger| ledger.pay(|release| self.outbox.add_release(release)));
    }

    pub(super) fn load(&mut self, message: Packed) {
        // Not with the answer to a special call, where a new connection may expect nothing else.
        if message.repayment.is_some() || !matches!(message.header.command, Command::Reply { .. }) {
            self.load_releases();
        }
        self.outbox.load(message);
    }

    /// Sends all that is due.
    pub(super) fn flush(&mut self, wait: Wait) -> Result<(), Stop> {
        if !self.outbox.is_empty() {
            self.write(wait)?;
        }
        let Some(reply) = self.turns.due() else { return Ok(()) };
        if self.turns.depth() == 0 {
            self.line.set_in_handler(false);
        }
        self.load(reply);
        self.write(wait)
    }

    fn write(&mut self, wait: Wait) -> Result<(), Stop> {
        loop {
            match self.outbox.write(&mut *self.stream) {
                Err(Stop::Pending) => {}
                outcome => return outcome,
            }
            // The peer may itself be stuck, writing releases that nobody reads.
            if self.line.socket.poll(PollFlags::IN | PollFlags::OUT, wait)?.contains(PollFlags::IN)
            {
                self.read_releases()?;
                if wait.is_over() {
                    return Err(Stop::Pending);
                }
            }
        }
    }

    fn read_releases(&mut self) -> Result<(), Stop> {
        loop {
            match self.inbox.next(&mut *self.stream, Wait::Never).map(|read| read.header.command) {
                Ok(Command::Release(release)) => self.release(release)?,
                Ok(_) => return Err(Fault("a message out of turn").into()),
                Err(Stop::Pending) => return Ok(()),
                Err(ended) => return Err(ended),
            }
            if !self.inbox.has_unread() {
                return Ok(());
            }
        }
    }

    /// Sends all that is due, then reads one message. It runs no user code.
    pub(super) fn step(&mut self, wait: Wait) -> Result<Event, Stop> {
        self.flush(wait)?;
        let message = self.inbox.next(&mut *self.stream, wait)?;
        Ok(match message.header.command {
            Command::Release(release) => self.release(release).map(|()| Event::Other)?,
            Command::Reply { status } => self.take_reply(status, message)?,
            Command::Transact(call) => self.take_call(call, message)?,
        })
    }

    fn release(&self, release: Release) -> Result<(), Fault> {
        if let Some(export) = self.session.account(|ledger| ledger.release(release))? {
            self.session.node.discard(export);
        }
        Ok(())
    }

    fn take_reply(&mut self, status: i32, message: Message) -> Result<Event, Fault> {
        let replied = self.turns.reply_came()?;
        let reply = self.session.unpack_reply(status, message)?;
        if replied == Replied::InTime {
            return Ok(Event::Reply(reply));
        }
        self.inbox.scrub();
        reply.into_iter().for_each(|late| self.session.discard(late));
        Ok(Event::Other)
    }

    fn take_call(&mut self, call: Transaction, mut message: Message) -> Result<Event, Fault> {
        if self.line.role == Role::Calls && self.turns.depth() == 0 {
            return Err(Fault("a call on a connection that is ours to call on"));
        }
        if call.sensitive {
            message.payload.iter().for_each(Parcel::set_sensitive);
            self.inbox.scrub();
        }
        if call.mode == Mode::Oneway {
            return self.take_oneway(call, message).map(|()| Event::Other);
        }
        if call.target == Address::SESSION {
            let reply = self.session.answer_special(call.code, message.payload);
            let depth = self.turns.serve();
            self.turns.answer(depth, self.session.pack_reply(reply, None));
            return Ok(Event::Other);
        }
        let charge = message.charge.take();
        let object = self.session.target(call.target)?;
        let parcel = self.session.unpack(message)?;
        if self.turns.depth() == 0 {
            self.line.set_in_handler(true);
        }
        Ok(Event::Request(Request { call, object, parcel, charge, depth: self.turns.serve() }))
    }

    fn take_oneway(&self, call: Transaction, mut message: Message) -> Result<(), Fault> {
        let (session, node) = (&self.session, &self.session.node);
        let load = Oneway::weigh(&message, &self.line, &node.settings)?;
        let (object, _charge) = (session.target(call.target)?, message.charge.take());
        let oneway =
            Oneway { object, code: call.code, parcel: session.unpack(message)?, _charge, load };
        // Under the ledger's lock, so that calls from two connections reach their lane in order.
        let queued = session.account(|ledger| match ledger.target(call.target) {
            Ok(export) => {
                export.order.arrive(call.number, oneway, |due| node.enter_lane(due))?;
                ledger.owe(call.target, 1);
                Ok(())
            }
            Err(fault) => Err((fault, Box::new(oneway))),
        });
        queued.map_err(|(fault, oneway)| {
            node.discard(oneway);
            fault
        })
    }

    /// Whether bytes have been taken from the socket that no step has looked at.
    pub(super) fn has_unread(&self) -> bool {
        self.inbox.has_unread() || self.stream.has_unread()
    }

    /// Hands the connection back to its session. `is_due` asks for the monitor's visit at once.
    pub(super) fn rest(mut self: Box<Self>, is_due: bool) {
        let events = if !self.outbox.is_empty() {
            EventFlags::IN | EventFlags::OUT
        } else if self.is_paused() {
            self.stall = None;
            return self.session.clone().rest(self, EventFlags::empty(), false);
        } else if self.is_free() && self.inbox.progress().is_none() {
            EventFlags::empty()
        } else {
            EventFlags::IN
        };
        match self.check_stall() {
            Ok(()) => self.session.clone().rest(self, events, is_due),
            Err(fault) => self.leave(fault.into()),
        }
    }

    fn check_stall(&mut self) -> Result<(), Fault> {
        // A request of our own may wait for any time: we chose to send it.
        let replying = self.outbox.progress().filter(|_| self.line.role == Role::Serves);
        let progress =
            replying.map(Progress::Replying).or(self.inbox.progress().map(Progress::Receiving));
        let node = &self.session.node;
        let fresh = |progress| (progress, Instant::now() + node.settings.handshake_timeout);
        self.stall = self.stall.filter(|stall| Some(stall.0) == progress).or(progress.map(fresh));
        match self.stall {
            Some((_, end)) if Instant::now() >= end => {
                return Err(Fault("or took only part of a message"));
            }
            Some((_, end)) => node.poller.visit_by(self.line.id, end),
            None => {}
        }
        Ok(())
    }

    /// Gives the connection up after a step that stopped.
    pub(super) fn leave(self: Box<Self>, stop: Stop) {
        match stop {
            Stop::Ended(cause) => drop(self.session.end(cause)),
            Stop::Pending => {
                let is_due = self.outbox.is_empty() && self.stream.has_unread();
                self.rest(is_due);
            }
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.session.disconnect(&self.line);
    }
}
