//! How a client founds a session, and adds connections to it.

use std::sync::Arc;
use std::time::Instant;

use super::connection::Connection;
use super::handshake::{self, Direction, Terms};
use super::line::Role;
use super::network::Channel;
use super::node::{MOST_OUTGOING, Node};
use super::session::Session;
use super::stream::{Stop, Wait};
use super::wire::{Address, Side, special};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Call, Code, Context, Mode};
use crate::parcel::{Decode, Parcel, malformed};
use crate::sync::lock;

impl Session {
    /// Connects, within this thread's deadline and the handshake's.
    pub(super) fn establish(node: &Arc<Node>) -> Result<Arc<Self>> {
        let (best, deadline) = (node.network.best_terms(), node.handshake_deadline(None));
        let founded = Self::found(node, best, deadline).or_else(|error| match error.kind() {
            // All that a server does about descriptors that it has not enabled is to hang up.
            ErrorKind::DeadObject if best.descriptors => {
                Self::found(node, Terms { descriptors: false, ..best }, deadline)
            }
            _ => Err(error),
        });
        founded.map_err(|error| match error.kind() {
            ErrorKind::TimedOut if Context::current().deadline == Some(deadline) => error,
            ErrorKind::TimedOut | ErrorKind::DeadObject if !node.is_stopping() => {
                let why = format!("no session with {}: {}", node.network.endpoint, error.message());
                Error::new(ErrorKind::Unreachable, why)
            }
            _ => error,
        })
    }

    fn found(node: &Arc<Node>, offer: Terms, deadline: Instant) -> Result<Arc<Self>> {
        let mut channel = node.network.dial(deadline)?;
        let greeted = channel.stream.greet(&handshake::greeting(offer, None));
        // Read even so: a server that has refused our certificate has said why.
        let answer = channel.stream.read_array(Wait::Until(Some(deadline)))?;
        greeted?;
        let terms = handshake::agreed(offer, answer).map_err(Stop::from)?;
        let session = Self::new(node, Side::Client, terms, channel.socket.peer)?;
        session.admit(channel, Role::Calls)?.rest(false);
        match session.set_up(deadline) {
            Ok(()) => Ok(session),
            Err(error) => {
                session.end(error.clone());
                Err(error)
            }
        }
    }

    fn set_up(self: &Arc<Self>, deadline: Instant) -> Result<()> {
        let threads: i32 = self.ask(special::MAX_THREADS, Parcel::new(), deadline)?;
        let secret: Vec<u8> = self.ask(special::SESSION_ID, Parcel::new(), deadline)?;
        if threads < 1 || !(1..=usize::from(u16::MAX)).contains(&secret.len()) {
            return Err(malformed("the server has no threads, or gave no usable session id"));
        }
        self.secret.get_or_init(|| secret);

        let mut hello = Parcel::new();
        hello.write(&(self.node.settings.max_message as u32))?;
        match self.ask::<u32>(special::HELLO, hello, deadline) {
            Ok(limit) => drop(self.peer_limit.set(limit as usize)),
            Err(error) if error.kind() == ErrorKind::TimedOut => return Err(error),
            // Another implementation.
            Err(_) => self.check_open()?,
        }
        lock(&self.switchboard).undialled = (threads as usize).min(MOST_OUTGOING) - 1;

        for _ in 0..self.node.network.options.incoming {
            let mut channel = self.join(Direction::Incoming, deadline)?;
            match channel.stream.read_array::<8>(Wait::Until(Some(deadline))) {
                Ok(init) => handshake::check_init(&init).map_err(Stop::from)?,
                // The server takes no more of them.
                Err(Stop::Ended(_)) => break,
                Err(late) => return Err(late.into()),
            }
            self.admit(channel, Role::Serves)?.rest(false);
        }
        self.check_open()
    }

    /// Makes a call to the session itself.
    pub(super) fn ask<T: Decode>(
        self: &Arc<Self>,
        code: Code,
        request: Parcel,
        deadline: Instant,
    ) -> Result<T> {
        let call = Call { code, mode: Mode::TwoWay, request, deadline: Some(deadline) };
        self.call(Address::SESSION, call)?.reader().read()
    }

    fn join(&self, direction: Direction, deadline: Instant) -> Result<Channel> {
        let mut channel = self.node.network.dial(deadline)?;
        if channel.socket.peer.uid() != self.peer.uid() {
            return Err(Error::new(ErrorKind::Security, "another user now listens on the address"));
        }
        let secret = self.secret.get().map_or(&[][..], Vec::as_slice);
        channel.stream.greet(&handshake::greeting(self.terms, Some((secret, direction))))?;
        Ok(channel)
    }

    /// Uses a leave to dial, and gives it back on failure.
    pub(super) fn dial_outgoing(self: &Arc<Self>, by: Option<Instant>) -> Option<Box<Connection>> {
        let joined = self.join(Direction::Outgoing, self.node.handshake_deadline(by));
        let admitted = joined.and_then(|channel| self.admit(channel, Role::Calls));
        admitted
            .inspect_err(|error| {
                tracing::debug!(target: "binderkit", %error, "no further connection");
                lock(&self.switchboard).undialled += 1;
            })
            .ok()
    }
}
