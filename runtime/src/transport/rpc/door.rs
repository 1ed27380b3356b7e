//! How a server takes connections in. The monitor does it all, and never waits for a client.

use std::collections::{BTreeMap, HashMap};
use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use rustix::event::epoll::EventFlags;
use rustix::io::Errno;
use rustix::net::{self, SocketAddrAny, SocketFlags};
use rustix::rand::{GetRandomFlags, getrandom};

use super::connection::Connection;
use super::handshake::{Direction, INIT, Reception, Request, SessionId, Step, Terms};
use super::line::{Line, Role};
use super::listener::Listener;
use super::network::Channel;
use super::node::Node;
use super::options::MOST_INCOMING;
use super::session::Session;
use super::stream::{Rights, Stop, Wait};
use super::sys::VsockAddress;
use super::wire::Side;
use crate::error::{Error, ErrorKind, Result};
use crate::object::Caller;
use crate::transport::common::LinkId;

const ACCEPTS_AT_A_TIME: usize = 32;
/// The pause after `accept` has failed, as it does at the limit on open files.
const RESPITE: Duration = Duration::from_millis(50);

pub(super) struct Door {
    node: Arc<Node>,
    id: LinkId,
    pub(super) listener: Listener,
    visitors: BTreeMap<LinkId, Visitor>,
    sessions: HashMap<SessionId, Guest>,
}

/// A session counts against its origin until its connections have closed and their calls have run.
/// Otherwise a peer could queue calls without end, by connecting again.
struct Guest {
    session: Weak<Session>,
    origin: Origin,
    lines: Vec<Weak<Line>>,
}

/// Whose links count together.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Process(Caller),
    Host(IpAddr),
    Machine(u32),
}

/// A connection whose handshake is under way.
struct Visitor {
    channel: Channel,
    origin: Origin,
    reception: Reception,
    deadline: Instant,
}

impl Door {
    /// Clients can connect from now on, but wait until the door is [opened](Self::open).
    pub(super) fn new(node: &Arc<Node>) -> Result<Self> {
        let (listener, (visitors, sessions)) = (Listener::bind(&node.network)?, Default::default());
        Ok(Self { node: node.clone(), id: node.poller.new_id(), listener, visitors, sessions })
    }

    pub(super) fn open(&self) {
        self.node.poller.visit_by(self.id, Instant::now());
    }

    pub(super) fn visit(&mut self, id: LinkId) {
        if id == self.id {
            self.accept();
        } else if let Some(visitor) = self.visitors.remove(&id) {
            self.receive(id, visitor).unwrap_or_else(turned_away);
        }
    }

    fn accept(&mut self) {
        let mut is_failing = false;
        for _ in 0..ACCEPTS_AT_A_TIME {
            match net::acceptfrom_with(&self.listener, SocketFlags::CLOEXEC) {
                Ok((fd, from)) => {
                    let channel = self.node.network.accept(fd);
                    channel
                        .and_then(|channel| self.greet(channel, from))
                        .unwrap_or_else(turned_away);
                }
                Err(errno) => {
                    is_failing = ![Errno::AGAIN, Errno::CONNABORTED, Errno::INTR].contains(&errno);
                    break;
                }
            }
        }
        let poller = &self.node.poller;
        if is_failing || poller.watch_once(&self.listener, self.id, EventFlags::IN).is_err() {
            poller.visit_by(self.id, Instant::now() + RESPITE);
        }
    }

    fn greet(&mut self, channel: Channel, from: Option<SocketAddrAny>) -> Result<()> {
        let machine = from.as_ref().and_then(VsockAddress::of).map(|at| Origin::Machine(at.cid));
        let host = from.and_then(|from| SocketAddr::try_from(from).ok());
        let origin = machine.or(host.map(|host| Origin::Host(host.ip())));
        let origin = origin.unwrap_or(Origin::Process(channel.socket.peer));
        // With room for the further connections of sessions that are within the limit.
        let most = self.node.settings.max_links.saturating_add(self.connections_a_session());
        check_count(self.visitors.values().filter(|other| other.origin == origin).count(), most)?;
        let reception = Reception::new(self.node.network.best_terms());
        let deadline = Instant::now() + self.node.settings.handshake_timeout;
        self.receive(self.node.poller.new_id(), Visitor { channel, origin, reception, deadline })
    }

    fn receive(&mut self, id: LinkId, mut visitor: Visitor) -> Result<()> {
        let (poller, outcome) = (&self.node.poller, visitor.advance());
        let socket = &*visitor.channel.socket;
        if matches!(outcome, Err(Stop::Pending)) && Instant::now() < visitor.deadline {
            poller.watch_once(socket, id, EventFlags::IN)?;
            poller.visit_by(id, visitor.deadline);
            self.visitors.insert(id, visitor);
            return Ok(());
        }
        poller.unwatch(socket);
        poller.cancel_visit(id);
        match outcome {
            Ok(Request::Found(terms)) => self.found(visitor, terms),
            Ok(Request::Join(secret, direction)) => self.join(visitor.channel, &secret, direction),
            Err(Stop::Pending) => {
                Err(Error::new(ErrorKind::TimedOut, "the handshake took too long"))
            }
            Err(Stop::Ended(error)) => Err(error),
        }
    }

    fn found(&mut self, Visitor { channel, origin, .. }: Visitor, terms: Terms) -> Result<()> {
        self.sessions.retain(|_, guest| guest.lines.iter().any(|line| line.strong_count() > 0));
        let links = self.sessions.values().filter(|guest| guest.origin == origin).count();
        check_count(links, self.node.settings.max_links)?;

        let mut secret = SessionId::default();
        getrandom(&mut secret, GetRandomFlags::empty())
            .map_err(|error| Error::io("making a session id", error))?;
        let session = Session::new(&self.node, Side::Server, terms, channel.socket.peer)?;
        session.secret.get_or_init(|| secret.into());
        let guest = Guest { session: Arc::downgrade(&session), origin, lines: Vec::new() };
        self.sessions.entry(secret).or_insert(guest).admit(channel, Role::Serves)?.tend();
        Ok(())
    }

    fn join(&mut self, channel: Channel, secret: &SessionId, direction: Direction) -> Result<()> {
        let most = self.connections_a_session();
        let guest = self.sessions.get_mut(secret).ok_or_else(no_such_session)?;
        check_count(guest.lines.len(), most)?;
        match direction {
            Direction::Outgoing => guest.admit(channel, Role::Serves)?.tend(),
            Direction::Incoming => {
                // In this order, so that a call can find it as soon as the client goes on.
                let mut connection = guest.admit(channel, Role::Calls)?;
                connection.greet(&INIT)?;
                connection.rest(false);
            }
        }
        Ok(())
    }

    fn connections_a_session(&self) -> usize {
        self.node.advertised_threads() + MOST_INCOMING
    }
}

impl Guest {
    fn admit(&mut self, channel: Channel, role: Role) -> Result<Box<Connection>> {
        let is_its_user = |session: &Arc<Session>| session.peer.uid() == channel.socket.peer.uid();
        let session = self.session.upgrade().filter(is_its_user).ok_or_else(no_such_session)?;
        let connection = session.admit(channel, role)?;
        self.lines.push(Arc::downgrade(&connection.line));
        Ok(connection)
    }
}

impl Visitor {
    fn advance(&mut self) -> Result<Request, Stop> {
        let (stream, mut bytes) = (&mut self.channel.stream, SessionId::default());
        loop {
            let wanted = &mut bytes[..self.reception.wanted()];
            let count = stream.read(wanted, &mut Rights::default(), Wait::Never)?;
            match self.reception.feed(&wanted[..count])? {
                Step::More => {}
                Step::Answer(answer) => stream.greet(&answer)?,
                Step::Done(request) => return Ok(request),
            }
        }
    }
}

fn no_such_session() -> Error {
    Error::new(ErrorKind::NotFound, "no such session")
}

fn check_count(open: usize, limit: usize) -> Result<()> {
    let why = || format!("the peer has {open} open already");
    if open < limit { Ok(()) } else { Err(Error::new(ErrorKind::TooLarge, why())) }
}

fn turned_away(error: Error) {
    // One that hangs up by itself may only have been looking for a stale socket.
    if error.kind() != ErrorKind::DeadObject {
        tracing::warn!(target: "binderkit", %error, "a connection is turned away");
    }
}
