//! One runtime's state in a domain, and how its links begin and end.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::directory::Directory;
use super::frame::Terms;
use super::ids::{Chain, Mint, NodeId};
use super::inbox::Inbox;
use super::ledger::Ledger;
use super::link::Link;
use super::outbox::Outbox;
use super::proxy::Imports;
use super::segment::Segment;
use super::serve::{Lane, Oneway};
use super::socket::{Greeting, Socket};
use super::waiter::Waiter;
use crate::error::{Error, ErrorKind, Result};
use crate::object::Binder;
use crate::sync::lock;
use crate::transport::Settings;
use crate::transport::common::{Fault, Lanes, LinkId, Poller, Pool, shut_down};

/// A link's inbox is locked before any of these, `links` before `ledger`, and outboxes last.
pub(super) struct Node {
    pub(super) id: NodeId,
    pub(super) settings: Settings,
    pub(super) terms: Terms,
    pub(super) mint: Mint,
    pub(super) poller: Arc<Poller>,
    pub(super) pool: Arc<Pool>,
    links: Mutex<Links>,
    pub(super) ledger: Mutex<Ledger<Binder>>,
    pub(super) imports: Mutex<Imports>,
    pub(super) lanes: Mutex<Lanes<Lane, Oneway>>,
    /// The innermost thread that waits in each chain.
    pub(super) chains: Mutex<BTreeMap<Chain, Arc<Waiter>>>,
    pub(super) root: Mutex<Option<Binder>>,
}

struct Links {
    /// `None` once the runtime has shut down.
    directory: Option<Arc<Directory>>,
    by_node: BTreeMap<NodeId, Arc<Link>>,
    by_id: BTreeMap<LinkId, Arc<Link>>,
}

impl Node {
    pub(super) fn new(directory: Arc<Directory>, settings: Settings) -> Result<Arc<Self>> {
        let mint = Mint::new()?;
        let poller = Poller::new().map_err(|error| Error::io("setting up epoll", error))?;
        let directory = Some(directory);
        Ok(Arc::new(Self {
            id: NodeId(mint.next()),
            terms: Terms::of(&settings),
            mint,
            poller: Arc::new(poller),
            pool: Pool::new(settings.max_threads),
            links: Mutex::new(Links {
                directory,
                by_node: BTreeMap::new(),
                by_id: BTreeMap::new(),
            }),
            ledger: Mutex::default(),
            imports: Mutex::default(),
            lanes: Mutex::default(),
            chains: Mutex::default(),
            root: Mutex::new(None),
            settings,
        }))
    }

    pub(super) fn directory(&self) -> Result<Arc<Directory>> {
        lock(&self.links).directory.clone().ok_or_else(shut_down)
    }

    pub(super) fn link(&self, id: LinkId) -> Option<Arc<Link>> {
        lock(&self.links).by_id.get(&id).cloned()
    }

    pub(super) fn links(&self) -> Vec<Arc<Link>> {
        lock(&self.links).by_id.values().cloned().collect()
    }

    pub(super) fn count_links(&self, counts: impl Fn(&Link) -> bool) -> usize {
        lock(&self.links).by_id.values().filter(|link| counts(link)).count()
    }

    /// How long a peer may take over its greeting, or leave a message half read or half written.
    pub(super) fn patience(&self) -> Duration {
        self.settings.handshake_timeout.min(Duration::from_secs(u32::MAX.into()))
    }

    /// The most that one peer's waiting messages may weigh, in either direction.
    pub(super) fn max_backlog(&self) -> usize {
        self.settings.max_message.max(64 << 20).saturating_mul(4)
    }

    /// The link to `node`, dialled if there is none. It never waits. If the node cannot be reached,
    /// the link has ended already, so a dead owner needs no special case.
    pub(super) fn link_to(&self, node: NodeId) -> Arc<Link> {
        let mut links = lock(&self.links);
        if let Some(link) = links.by_node.get(&node) {
            return link.clone();
        }
        let link = Arc::new(Link::new(self.poller.new_id(), node, self.poller.clone()));
        let Some(directory) = links.directory.clone() else {
            link.end(shut_down());
            return link;
        };
        self.enrol(&mut links, &link);
        let socket = if node == self.id {
            Err(io::ErrorKind::NotFound.into())
        } else {
            directory.connect(node)
        };
        if let Err(error) = socket.and_then(|socket| self.greet(&link, Arc::new(socket))) {
            link.end(match error.kind() {
                io::ErrorKind::NotFound | io::ErrorKind::ConnectionRefused => {
                    Error::new(ErrorKind::DeadObject, "it is gone, or its process has ended")
                }
                _ => Error::io("connecting to the object's process", error),
            });
        }
        link
    }

    fn enrol(&self, links: &mut Links, link: &Arc<Link>) {
        links.by_node.insert(link.node, link.clone());
        links.by_id.insert(link.id, link.clone());
        lock(&self.ledger).open(link.id);
    }

    fn greet(&self, link: &Link, socket: Arc<Socket>) -> io::Result<()> {
        let (segment, memory) = Segment::create()?;
        socket.greet(&Greeting { node: self.id, terms: self.terms, memory })?;
        link.open_outbox(Outbox::new(segment, socket.clone()));
        self.poller.watch(&*socket, link.id)
    }

    /// Takes in a peer that dialled us, whose socket is not being watched.
    pub(super) fn welcome(&self, socket: &Arc<Socket>, greeting: Greeting) -> Result<Arc<Link>> {
        let refuse = |Fault(fault)| Error::new(ErrorKind::Security, format!("refused for {fault}"));
        let failed = |error| Error::io("accepting a link", error);
        let mut links = lock(&self.links);
        let directory = links.directory.as_ref().ok_or_else(shut_down)?;
        if greeting.node == self.id || !directory.vouches_for(socket.peer, greeting.node) {
            return Err(refuse(Fault("the name of another runtime")));
        }
        let inbox = self.inbox(socket, &greeting).map_err(refuse)?;
        let known = links.by_node.get(&greeting.node).cloned();
        let link = known.clone().unwrap_or_else(|| {
            let link =
                Arc::new(Link::new(self.poller.new_id(), greeting.node, self.poller.clone()));
            self.enrol(&mut links, &link);
            if let Err(error) = self.greet(&link, socket.clone()) {
                link.end(failed(error));
            }
            link
        });
        drop(links);
        link.open_inbox(inbox, greeting.terms).map_err(refuse)?;
        if known.is_some()
            && let Err(error) = self.poller.watch(&**socket, link.id)
        {
            link.end(failed(error));
        }
        Ok(link)
    }

    pub(super) fn inbox(&self, socket: &Arc<Socket>, greeting: &Greeting) -> Result<Inbox, Fault> {
        let segment = Segment::adopt(&greeting.memory).map_err(|error| {
            tracing::warn!(%error, "cannot map a peer's memory");
            Fault("memory that cannot safely be mapped")
        })?;
        Ok(Inbox::new(segment, socket.clone(), self.terms))
    }

    /// Closes a link that has ended. Its account in the ledger stays open.
    pub(super) fn close(&self, link: &Link) {
        link.close();
        let mut links = lock(&self.links);
        links.by_id.remove(&link.id);
        links.by_node.remove(&link.node);
    }

    /// Drops something on a worker. Destructors are user code, which may block or call anything.
    pub(super) fn discard(&self, litter: impl Send + 'static) {
        self.pool.submit(move |_| drop(litter));
    }

    /// Takes our name out of the folder and fails all calls, waiting or yet to come.
    pub(super) fn withdraw(&self) {
        let Some(directory) = lock(&self.links).directory.take() else { return };
        directory.withdraw(self.id);
        for link in self.links() {
            link.end(shut_down());
            link.fail_calls();
        }
        self.poller.wake();
    }
}
