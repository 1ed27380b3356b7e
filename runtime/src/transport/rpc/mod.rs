//! libbinder's RPC protocol, as client and as server.
//!
//! From the bottom up:
//!
//! - `wire`, `handshake`, `ledger`, `order` and `turns` are the protocol's rules, free of I/O.
//! - `sys`, `stream`, `tls`, `endpoint`, `network` and `listener` wrap the operating system.
//! - `inbox`, `outbox` and `line` are the parts of a connection, and a `oneway` call waits on a line.
//! - A `node` has sessions, and a `session` keeps each `connection` on its `switchboard`. These four
//!   know each other, since whichever thread has a connection acts for its session and node.
//! - `client` and `door` open connections. `call`, `serve`, `loan` and `special` take a call
//!   through, and `pack` and `proxy` see to its objects.
//!
//! A caller reads its own reply, and a worker stays a moment with the connection that it has served.
//! One `monitor` thread watches every other connection, and never waits or runs user code.

mod call;
mod client;
mod connection;
mod door;
mod endpoint;
mod handshake;
mod inbox;
mod ledger;
mod line;
mod listener;
mod loan;
mod monitor;
mod network;
mod node;
mod oneway;
mod options;
mod order;
mod outbox;
mod pack;
mod proxy;
mod serve;
mod session;
mod special;
mod stream;
mod switchboard;
mod sys;
#[cfg(feature = "tls")]
mod tls;
mod turns;
mod wire;

use std::ffi::{OsStr, OsString};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, JoinHandle, ThreadId};

pub(crate) use endpoint::Endpoint;
pub use options::RpcOptions;
#[cfg(feature = "tls")]
pub use tls::Tls;

use self::door::Door;
use self::network::Network;
use self::node::Node;
use self::session::Session;
use super::{Access, Settings, Transport, shut_down};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Code};
use crate::parcel::Parcel;
use crate::sync::lock;

pub(crate) struct Rpc {
    node: Arc<Node>,
    /// Present on a server.
    door: Arc<Mutex<Option<Door>>>,
    bound: OnceLock<OsString>,
    /// Present on a client.
    session: Mutex<Option<Arc<Session>>>,
    monitor: Mutex<Option<JoinHandle<()>>>,
    monitor_id: ThreadId,
}

impl Rpc {
    /// It neither listens nor connects yet.
    pub(crate) fn open(
        endpoint: Endpoint,
        access: Access,
        options: RpcOptions,
        settings: Settings,
    ) -> Result<Self> {
        options.check()?;
        if settings.profile.is_some_and(|profile| profile.release() < 13) {
            let why = "RPC needs the wire profile of Android 13 or later";
            return Err(Error::new(ErrorKind::IllegalArgument, why));
        }
        let network = Network { endpoint, access, options };
        network.endpoint.check(network.reach())?;
        let (node, door) = (Node::new(network, settings)?, Arc::default());
        let (watched, watched_door) = (node.clone(), Arc::clone(&door));
        let thread = thread::Builder::new().name("binder-monitor".into());
        let thread = thread.spawn(move || monitor::run(&watched, &watched_door));
        let thread = thread.map_err(|error| Error::io("starting a thread", error))?;
        let (monitor_id, (bound, session)) = (thread.thread().id(), Default::default());
        Ok(Self { node, door, bound, session, monitor: Mutex::new(Some(thread)), monitor_id })
    }

    /// Takes the address. Clients are kept waiting until [`admit_clients`](Self::admit_clients).
    pub(crate) fn listen(&self, names: &Binder) -> Result<()> {
        let mut place = lock(&self.door);
        self.node.check_running()?;
        let door = place.insert(Door::new(&self.node)?);
        if door.listener.bound != self.node.network.endpoint {
            self.bound.get_or_init(|| door.listener.bound.to_string().into());
        }
        lock(&self.node.offer).names = Some(names.detached());
        Ok(())
    }

    pub(crate) fn admit_clients(&self) {
        lock(&self.door).iter().for_each(Door::open);
    }

    /// Whether, as a client, it can be called other than within a call of its own.
    pub(crate) fn takes_calls(&self) -> bool {
        self.node.network.options.incoming > 0
    }

    /// The object that knows the server's names, if the server is one of ours.
    pub(crate) fn names(&self) -> Result<Option<Binder>> {
        let session = self.session()?;
        session.peer_limit.get().map_or(Ok(None), |_| self.fetch(&session, wire::special::NAMES))
    }

    fn fetch(&self, session: &Arc<Session>, code: Code) -> Result<Option<Binder>> {
        let deadline = self.node.handshake_deadline(None);
        let object: Option<Binder> = session.ask(code, Parcel::new(), deadline)?;
        Ok(object.as_ref().map(Binder::detached))
    }

    fn session(&self) -> Result<Arc<Session>> {
        self.node.check_running()?;
        let is_live = |session: &Arc<Session>| !session.has_ended();
        if let Some(session) = lock(&self.session).clone().filter(is_live) {
            return Ok(session);
        }
        let fresh = Session::establish(&self.node)?;
        let mut place = lock(&self.session);
        let first = place.take().filter(is_live).unwrap_or_else(|| fresh.clone());
        *place = Some(first.clone());
        drop(place);
        if !Arc::ptr_eq(&first, &fresh) {
            fresh.end(Error::new(ErrorKind::DeadObject, "another thread connected first"));
        }
        Ok(first)
    }
}

impl Transport for Rpc {
    fn root(&self) -> Result<Binder> {
        let is_server = lock(&self.door).is_some();
        let root = if is_server {
            lock(&self.node.offer).root.clone()
        } else {
            self.fetch(&self.session()?, wire::special::ROOT)?
        };
        let why = || format!("{} has no root object", self.node.network.endpoint);
        root.ok_or_else(|| Error::new(ErrorKind::Unreachable, why()))
    }

    fn publish_root(&self, root: &Binder) -> Result<()> {
        let mut offer = lock(&self.node.offer);
        self.node.check_running()?;
        let _previous = offer.root.replace(root.detached());
        drop(offer);
        self.admit_clients();
        Ok(())
    }

    fn bound_address(&self) -> Option<&OsStr> {
        self.bound.get().map(OsString::as_os_str)
    }

    fn shutdown(&self) {
        self.node.begin_stopping();
        self.node.sessions().iter().for_each(|session| drop(session.end(shut_down())));
        self.node.poller.wake();
        // The monitor does the rest, and waits for the workers, so neither can wait for it.
        if thread::current().id() != self.monitor_id && !self.node.pool.employs_this_thread() {
            let mut monitor = lock(&self.monitor);
            monitor.take().into_iter().for_each(|monitor| drop(monitor.join()));
        }
    }
}

impl Drop for Rpc {
    fn drop(&mut self) {
        self.shutdown();
    }
}
