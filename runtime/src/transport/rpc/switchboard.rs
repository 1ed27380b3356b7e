//! Who has each of a session's connections.
//!
//! A connection is a value that one thread at a time owns. Between owners it rests here, watched by
//! the monitor, and so costs no thread.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, MutexGuard, PoisonError};
use std::time::Instant;

use rustix::event::epoll::EventFlags;
use rustix::net::Shutdown;

use super::connection::Connection;
use super::line::{Line, Role};
use super::loan::Loan;
use super::network::Channel;
use super::session::Session;
use super::stream::hung_up;
use super::wire::Side;
use crate::error::{Error, ErrorKind, Result};
use crate::object::Mode;
use crate::sync::lock;
use crate::transport::common::LinkId;

/// A connection's destructor takes this lock, so none is dropped under it.
#[derive(Default)]
pub(super) struct Switchboard {
    entries: BTreeMap<LinkId, Entry>,
    /// How many more connections a client may open to make calls on.
    pub(super) undialled: usize,
    /// Oneway calls keep to one connection, so that a flood holds up no two-way call.
    oneway: Option<LinkId>,
    queue: VecDeque<(Ticket, Mode)>,
    last_ticket: Ticket,
    /// Releases have found every connection busy.
    releases_wait: bool,
}

type Ticket = u64;

struct Entry {
    line: Arc<Line>,
    resting: Option<Box<Connection>>,
    /// What the poller will report, once.
    watched: EventFlags,
    /// The monitor came while the connection was away.
    missed_visit: bool,
}

pub(super) enum Grant {
    Free(Box<Connection>),
    /// Leave to open a new connection.
    Dial,
    /// The caller must make do with the connection that it is serving a call on.
    Borrow(Loan),
}

/// How a session's connections are shut.
#[derive(Clone, Copy)]
pub(super) enum Parting {
    /// What the peer has sent can still be read.
    Orderly,
    /// The handlers that are running can still reply.
    AfterReplies,
    Abrupt,
}

impl Switchboard {
    fn take_free(&mut self, wanted: impl Fn(LinkId) -> bool) -> Option<Box<Connection>> {
        let mut entries = self.entries.iter_mut().filter(|(id, _)| wanted(**id));
        entries.find_map(|(_, entry)| entry.resting.take_if(|connection| connection.is_free()))
    }

    fn grant(&mut self, mode: Mode, may_dial: bool) -> Option<Grant> {
        let oneway = self.oneway;
        let is_for_oneway = |id| Some(id) == oneway;
        if mode == Mode::Oneway && oneway.is_some() {
            return self.take_free(is_for_oneway).map(Grant::Free);
        }
        if let Some(connection) = self.take_free(|id| !is_for_oneway(id)) {
            return Some(Grant::Free(connection));
        }
        if may_dial && self.undialled > 0 {
            self.undialled -= 1;
            return Some(Grant::Dial);
        }
        let last_resort = self.take_free(is_for_oneway)?;
        self.oneway = None;
        Some(Grant::Free(last_resort))
    }
}

impl Session {
    /// Makes a connection of `channel`. From now on, losing it ends the session.
    pub(super) fn admit(self: &Arc<Self>, channel: Channel, role: Role) -> Result<Box<Connection>> {
        let connection = Connection::new(self.clone(), channel, role);
        let line = connection.line.clone();
        if role == Role::Serves {
            line.socket.linger().map_err(|error| Error::io("setting up a socket", error))?;
        }
        self.node.add_route(line.id, self)?;
        let mut board = lock(&self.switchboard);
        self.check_open()?;
        let entry =
            Entry { line, resting: None, watched: EventFlags::empty(), missed_visit: false };
        let entry = board.entries.entry(connection.line.id).or_insert(entry);
        self.watch(entry, EventFlags::empty())?;
        drop(board);
        Ok(connection)
    }

    /// Waits its turn for a connection to make a call on. A thread that holds one, which could be
    /// the very one that it would wait for, falls back on that.
    pub(super) fn acquire(
        &self,
        mode: Mode,
        may_dial: bool,
        fallback: Option<Loan>,
        by: Option<Instant>,
    ) -> Result<Grant> {
        let mut board = lock(&self.switchboard);
        board.last_ticket += 1;
        let ticket = board.last_ticket;
        board.queue.push_back((ticket, mode));
        let outcome = loop {
            if let Err(ended) = self.check_open() {
                break Err(ended);
            }
            let is_next = board.queue.iter().find(|place| place.1 == mode) == Some(&(ticket, mode));
            if is_next && let Some(grant) = board.grant(mode, may_dial) {
                break Ok(grant);
            }
            // The connection for oneway calls never stays with a caller, and so will come free.
            if let Some(loan) = fallback.filter(|_| mode == Mode::TwoWay || board.oneway.is_none())
            {
                break Ok(Grant::Borrow(loan));
            }
            if self.side == Side::Server
                && board.entries.values().all(|e| e.line.role == Role::Serves)
            {
                let why = "the RPC client opened no incoming connection, so it can only be called \
                           two-way, by the thread that serves a two-way call of its own";
                break Err(Error::new(ErrorKind::Unsupported, why));
            }
            if by.is_some_and(|deadline| Instant::now() >= deadline) {
                break Err(unsent());
            }
            board = self.await_line(board, by);
        };
        board.queue.retain(|place| place.0 != ticket);
        self.wake_callers(&board);
        outcome
    }

    fn await_line<'a>(
        &self,
        board: MutexGuard<'a, Switchboard>,
        deadline: Option<Instant>,
    ) -> MutexGuard<'a, Switchboard> {
        match deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())) {
            None => self.line_freed.wait(board).unwrap_or_else(PoisonError::into_inner),
            Some(left) => {
                self.line_freed.wait_timeout(board, left).unwrap_or_else(PoisonError::into_inner).0
            }
        }
    }

    fn wake_callers(&self, board: &Switchboard) {
        if !board.queue.is_empty() {
            self.line_freed.notify_all();
        }
    }

    /// Has later oneway calls follow the one that this connection has carried.
    pub(super) fn dedicate_to_oneway(&self, line: &Line) {
        lock(&self.switchboard).oneway.get_or_insert(line.id);
    }

    pub(super) fn take_for_releases(&self) -> Option<Box<Connection>> {
        let mut board = lock(&self.switchboard);
        let oneway = board.oneway;
        let free = board.take_free(|id| Some(id) != oneway).or_else(|| board.take_free(|_| true));
        board.releases_wait = free.is_none();
        free
    }

    /// Leaves a connection until one of `events` comes, or a caller needs it.
    pub(super) fn rest(&self, connection: Box<Connection>, mut events: EventFlags, is_due: bool) {
        let (mut guard, id) = (lock(&self.switchboard), connection.line.id);
        let board = &mut *guard;
        if self.has_ended() && connection.line.role == Role::Calls {
            return drop(guard);
        }
        if board.oneway == Some(id) {
            // Other implementations release each target on the connection that brought the call.
            events |= EventFlags::IN;
        }
        let Some(entry) = board.entries.get_mut(&id) else { return drop(guard) };
        if self.watch(entry, events).is_err() {
            return drop(guard);
        }
        if std::mem::take(&mut entry.missed_visit) || is_due {
            self.node.poller.visit_by(id, Instant::now());
        }
        if connection.is_free() && std::mem::take(&mut board.releases_wait) {
            self.review_soon();
        }
        entry.resting = Some(connection);
        self.wake_callers(board);
    }

    /// A hang-up is always watched for. So a two-way call changes nothing, and needs no system call.
    fn watch(&self, entry: &mut Entry, events: EventFlags) -> Result<()> {
        let events = if self.has_ended() { events } else { events | EventFlags::RDHUP };
        if !entry.watched.contains(events) {
            let watched = self.node.poller.watch_once(&*entry.line.socket, entry.line.id, events);
            watched.map_err(|error| Error::io("watching a socket", error))?;
            entry.watched = events;
        }
        Ok(())
    }

    /// Keeps watch for a hang-up on a connection that the monitor has handed to a worker.
    pub(super) fn watch_hang_up(&self, id: LinkId) {
        if let Some(entry) = lock(&self.switchboard).entries.get_mut(&id) {
            // If this fails, the worker finds out when it next reads or writes.
            let _ = self.watch(entry, EventFlags::empty());
        }
    }

    /// The monitor's visit to one connection.
    pub(super) fn visit(&self, id: LinkId) {
        let mut board = lock(&self.switchboard);
        let Some(entry) = board.entries.get_mut(&id) else { return };
        let (line, resting) = (entry.line.clone(), entry.resting.take());
        entry.watched = EventFlags::empty();
        entry.missed_visit = resting.is_none();
        drop(board);
        // Otherwise reading tells.
        if (resting.is_none() || line.is_backlogged()) && line.socket.is_hung_up() {
            self.end(hung_up());
        }
        match resting {
            Some(connection) => connection.tend(),
            None => self.watch_hang_up(id),
        }
    }

    /// Shuts every connection, and has those that are resting read to their end.
    pub(super) fn hang_up(&self, parting: Parting) {
        let mut board = lock(&self.switchboard);
        let mut done = Vec::new();
        for (&id, entry) in &mut board.entries {
            // Not only in a handler: just after one, its reply has yet to be written.
            let may_owe_reply = entry.line.role == Role::Serves && entry.resting.is_none();
            entry.line.socket.shut(match parting {
                Parting::Orderly => Shutdown::Write,
                Parting::AfterReplies if may_owe_reply => Shutdown::Read,
                _ => Shutdown::Both,
            });
            match entry.line.role {
                Role::Serves if !self.node.is_stopping() => {
                    self.node.poller.visit_by(id, Instant::now());
                }
                _ => done.extend(entry.resting.take()),
            }
        }
        self.wake_callers(&board);
        drop(board);
    }

    /// Whether no connection has anything more to deliver.
    pub(super) fn is_drained(&self) -> bool {
        lock(&self.switchboard).entries.values().all(|entry| entry.line.is_in_handler())
    }

    /// Forgets a connection that is being dropped.
    pub(super) fn disconnect(&self, line: &Line) {
        self.end(Error::new(ErrorKind::Io, "a connection was lost"));
        self.node.poller.unwatch(&*line.socket);
        self.node.remove_route(line.id);
        lock(&self.switchboard).entries.remove(&line.id);
        self.review_soon();
    }
}

pub(super) fn unsent() -> Error {
    Error::new(ErrorKind::TimedOut, "the call could not be sent in time")
}
