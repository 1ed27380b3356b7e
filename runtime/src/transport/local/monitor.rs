//! The one thread that watches every socket: it admits peers, answers doorbells, keeps time and
//! closes links. It never waits for a peer, and runs no user code until the runtime shuts down.

use std::collections::BTreeMap;
use std::mem;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::io::Errno;

use super::directory::Directory;
use super::ids::NodeId;
use super::inbox::{Inbox, News};
use super::link::Link;
use super::node::Node;
use super::receive::Delivery;
use super::socket::{FLAGS, Packet, Socket};
use crate::error::{Error, ErrorKind, Result};
use crate::object::Binder;
use crate::sync::lock;
use crate::transport::common::{Fault, LinkId};

/// How much one socket gets of the monitor before the others have their turn.
const PACKETS_A_VISIT: usize = 32;
/// How long to stop accepting when this process is out of descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);
/// A dying process closes its links a moment before its listening socket.
const SWEEP_AFTER: Duration = Duration::from_millis(200);
/// How long a shutdown waits for running handlers, and again for peers to take what was sent.
const GRACE: Duration = Duration::from_secs(1);

pub(super) struct Monitor {
    node: Arc<Node>,
    directory: Arc<Directory>,
    listener: OwnedFd,
    listener_id: LinkId,
    accepting: bool,
    /// Connected, but yet to greet us by their deadline.
    strangers: BTreeMap<LinkId, (Arc<Socket>, Instant)>,
    /// Peers whose socket files may need sweeping.
    departed: BTreeMap<LinkId, NodeId>,
    /// Closed links whose objects are kept a while, for those who were handed them unbooked.
    estates: BTreeMap<LinkId, LinkId>,
}

impl Monitor {
    pub(super) fn new(node: Arc<Node>, directory: Arc<Directory>) -> Result<Self> {
        let (listener, listener_id) = (directory.listen(node.id)?, node.poller.new_id());
        let watched = node.poller.watch(&listener, listener_id);
        watched.map_err(|error| Error::io("watching a socket", error))?;
        let (accepting, (strangers, departed, estates)) = (true, Default::default());
        Ok(Self { node, directory, listener, listener_id, accepting, strangers, departed, estates })
    }

    pub(super) fn run(mut self) {
        let mut ready = Vec::new();
        while self.node.directory().is_ok() {
            self.node.poller.wait(&mut ready);
            for id in ready.drain(..) {
                if id == self.listener_id {
                    self.accept();
                } else if let Some(link) = self.node.link(id) {
                    self.visit(&link);
                } else if let Some(node) = self.departed.remove(&id) {
                    self.directory.sweep_one(node);
                } else if let Some(link) = self.estates.remove(&id) {
                    self.close_account(link);
                } else {
                    self.hear_stranger(id);
                }
            }
        }
        self.shut_down();
    }

    fn accept(&mut self) {
        let poller = self.node.poller.clone();
        if !self.accepting {
            self.accepting = poller.watch(&self.listener, self.listener_id).is_ok();
        }
        for _ in 0..PACKETS_A_VISIT {
            match rustix::net::accept_with(&self.listener, FLAGS) {
                Ok(fd) => Socket::new(fd).into_iter().for_each(|socket| self.admit(socket)),
                Err(Errno::AGAIN) => break,
                Err(Errno::INTR | Errno::CONNABORTED) => {}
                Err(error) => {
                    tracing::warn!(%error, "cannot accept a link");
                    poller.unwatch(&self.listener);
                    self.accepting = false;
                    break;
                }
            }
        }
        if !self.accepting {
            poller.visit_by(self.listener_id, Instant::now() + ACCEPT_PAUSE);
        }
    }

    fn admit(&mut self, socket: Socket) {
        let (node, peer) = (&self.node, socket.peer);
        if !self.directory.admits(peer) {
            return refuse(
                &socket,
                &Error::new(ErrorKind::Security, "the domain is another user's"),
            );
        }
        let strangers = self.strangers.values().filter(|(other, _)| other.peer == peer).count();
        let limit = node.settings.max_links;
        if strangers + node.count_links(|link| link.peer() == peer) >= limit {
            let why = format!("one process may have at most {limit} links to another");
            return refuse(&socket, &Error::new(ErrorKind::TooLarge, why));
        }
        let id = node.poller.new_id();
        if let Err(error) = node.poller.watch(&socket, id) {
            return refuse(&socket, &Error::io("accepting a link", error));
        }
        self.strangers.insert(id, (Arc::new(socket), Instant::now() + node.patience()));
        self.hear_stranger(id);
    }

    fn hear_stranger(&mut self, id: LinkId) {
        let Some((socket, deadline)) = self.strangers.get(&id).cloned() else { return };
        let packet = socket.receive();
        if matches!(packet, Ok(None)) && Instant::now() < deadline {
            return self.node.poller.visit_by(id, deadline);
        }
        self.strangers.remove(&id);
        self.node.poller.cancel_visit(id);
        self.node.poller.unwatch(&*socket);
        let welcomed = match packet {
            Ok(Some(Packet::Greeting(greeting))) => self.node.welcome(&socket, greeting),
            Ok(Some(Packet::Closed)) => return,
            Ok(Some(Packet::Refusal(why))) => Err(why),
            Ok(None) => Err(Error::new(ErrorKind::TimedOut, "no greeting came")),
            Ok(Some(_)) | Err(_) => Err(Error::new(ErrorKind::Malformed, "that is no greeting")),
        };
        match welcomed {
            Ok(link) => self.read(&link),
            Err(why) => refuse(&socket, &why),
        }
    }

    fn visit(&mut self, link: &Arc<Link>) {
        if let Some(socket) = link.outgoing_only_socket()
            && let Err(fault) = self.hear_dialled(link, &socket)
        {
            link.expel(fault);
        }
        if link.has_ended() && link.terms().is_none() {
            // The peer may have dialled us too, and left calls behind before it went.
            self.accept();
            let strangers: Vec<_> = self.strangers.keys().copied().collect();
            strangers.into_iter().for_each(|id| self.hear_stranger(id));
        }
        let mut had_ended = link.has_ended();
        self.read(link);
        let _ = link.with_outbox(|outbox| outbox.flush());
        link.look_after(self.node.patience());
        if !had_ended && link.has_ended() {
            had_ended = true;
            self.read(link);
        }
        if had_ended && self.node.directory().is_ok() {
            self.bury(link);
        }
    }

    /// Reads a socket that we dialled, on which the peer has not greeted us.
    fn hear_dialled(&self, link: &Link, socket: &Arc<Socket>) -> Result<(), Fault> {
        match socket.receive()? {
            None | Some(Packet::Bell) => {}
            Some(Packet::Closed) => link.peer_left(),
            Some(Packet::Refusal(why)) => link.end(why),
            Some(Packet::Greeting(greeting)) if greeting.node == link.node => {
                link.open_inbox(self.node.inbox(socket, &greeting)?, greeting.terms)?;
            }
            Some(_) => return Err(Fault("a packet out of turn")),
        }
        Ok(())
    }

    fn read(&self, link: &Arc<Link>) {
        self.node.with_inbox(link, &mut Delivery::default(), |inbox, delivery| {
            for _ in 0..PACKETS_A_VISIT {
                match inbox.read_socket()? {
                    News::Nothing => break,
                    News::Bell => {}
                    News::Descriptors => self.node.drain(link, inbox, delivery)?,
                    News::Closed => {
                        link.peer_left();
                        break;
                    }
                }
            }
            inbox.arm_bell();
            self.node.drain(link, inbox, delivery)
        });
    }

    /// Acts on the end of a link whose last messages have been read.
    fn bury(&mut self, link: &Arc<Link>) {
        let misses_bookings = lock(&link.inbox).as_ref().is_some_and(Inbox::misses_bookings);
        let proxies = self.node.proxies_on(link);
        self.node.close(link);
        if !proxies.is_empty() {
            self.node.pool.submit(move |_| proxies.iter().for_each(Binder::died));
        }
        if misses_bookings {
            self.estates.insert(self.reminder(self.node.patience()), link.id);
        } else {
            self.close_account(link.id);
        }
        if self.directory.sweep_one(link.node) && link.node != self.node.id {
            self.departed.insert(self.reminder(SWEEP_AFTER), link.node);
        }
    }

    fn close_account(&self, link: LinkId) {
        let freed = lock(&self.node.ledger).close(link);
        if !freed.is_empty() {
            self.node.discard(freed);
        }
    }

    /// An id that the poller reports once `delay` has passed.
    fn reminder(&self, delay: Duration) -> LinkId {
        let id = self.node.poller.new_id();
        self.node.poller.visit_by(id, Instant::now() + delay);
        id
    }

    fn shut_down(self) {
        let Self { node, listener, strangers, directory, estates, .. } = self;
        drop((listener, strangers, directory));
        let links = node.links();
        node.pool.stop(GRACE);
        let deadline = Some(Instant::now() + GRACE);
        for link in &links {
            let _ = link.send_until(deadline, |outbox| Ok(outbox.backlog_bytes() == 0));
            node.close(link);
        }
        let accounts = links.iter().map(|link| link.id).chain(estates.into_values());
        let freed = Vec::from_iter(accounts.flat_map(|link| lock(&node.ledger).close(link)));
        node.poller.close();
        for courier in links.iter().filter_map(|link| link.courier.get()) {
            courier.stop(GRACE);
            courier.clear();
        }
        let (root, lanes) = (lock(&node.root).take(), mem::take(&mut *lock(&node.lanes)));
        drop((freed, root, lanes));
        node.pool.clear();
    }
}

fn refuse(socket: &Socket, why: &Error) {
    tracing::warn!(peer = %socket.peer, %why, "refusing a link");
    socket.refuse(why);
    socket.hang_up();
}
