//! What one runtime's sessions share: its options, its threads and the objects that it offers.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::network::Network;
use super::oneway::{ObjectKey, Oneway};
use super::session::Session;
use crate::error::{Error, Result};
use crate::object::{Binder, Context};
use crate::sync::lock;
use crate::transport::Settings;
use crate::transport::common::{Lanes, LinkId, Poller, Pool, shut_down};

/// The most connections that a client makes calls on, however many threads its server has.
pub(super) const MOST_OUTGOING: usize = 1024;

thread_local! {
    /// Set on a thread that must run no user code, not even a destructor.
    pub(super) static IS_MONITOR: Cell<bool> = const { Cell::new(false) };
}

pub(super) struct Node {
    pub(super) settings: Settings,
    pub(super) network: Network,
    pub(super) poller: Arc<Poller>,
    pub(super) pool: Arc<Pool>,
    pub(super) lanes: Mutex<Lanes<ObjectKey, Oneway>>,
    pub(super) offer: Mutex<Offer>,
    /// Jobs that are running or waiting to.
    jobs: AtomicUsize,
    /// The session that each of the poller's ids belongs to.
    routes: Mutex<BTreeMap<LinkId, Arc<Session>>>,
    stopping: AtomicBool,
}

/// What a server gives to any client that asks.
#[derive(Default)]
pub(super) struct Offer {
    pub(super) root: Option<Binder>,
    pub(super) names: Option<Binder>,
}

impl Node {
    pub(super) fn new(network: Network, settings: Settings) -> Result<Arc<Self>> {
        let poller = Poller::new().map_err(|error| Error::io("making an epoll set", error))?;
        let (poller, pool) = (Arc::new(poller), Pool::new(settings.max_threads));
        let (lanes, offer, jobs, routes, stopping) = Default::default();
        Ok(Arc::new(Self { settings, network, poller, pool, lanes, offer, jobs, routes, stopping }))
    }

    /// How many connections a client is told that it may make calls on.
    pub(super) fn advertised_threads(&self) -> usize {
        self.settings.max_threads.min(MOST_OUTGOING)
    }

    /// The earliest of the handshake's deadline, this thread's and `other`.
    pub(super) fn handshake_deadline(&self, other: Option<Instant>) -> Instant {
        let others = [other, Context::current().deadline].into_iter().flatten();
        others.fold(Instant::now() + self.settings.handshake_timeout, Instant::min)
    }

    /// Runs `job` on the pool. Locks may be held.
    pub(super) fn spawn(self: &Arc<Self>, job: impl FnOnce() + Send + 'static) {
        struct Counted(Arc<Node>);
        impl Drop for Counted {
            fn drop(&mut self) {
                self.0.jobs.fetch_sub(1, Ordering::Relaxed);
            }
        }
        self.jobs.fetch_add(1, Ordering::Relaxed);
        let counted = Counted(self.clone());
        self.pool.submit(move |_| {
            let _counted = counted;
            job();
        });
    }

    /// An object has one lane, whichever sessions its calls come from. Locks may be held.
    pub(super) fn enter_lane(self: &Arc<Self>, call: Oneway) {
        let first = lock(&self.lanes).arrive(call.key(), call);
        first.into_iter().for_each(|first| self.start_lane(first));
    }

    fn start_lane(self: &Arc<Self>, mut call: Oneway) {
        let (node, key) = (self.clone(), call.key());
        self.spawn(move || {
            loop {
                let _object = call.run();
                let Some(next) = lock(&node.lanes).finish(&key) else { return };
                if node.pool.needs_workers() {
                    return node.start_lane(next);
                }
                call = next;
            }
        });
    }

    /// Whether a job that came now would start at once.
    pub(super) fn has_spare_worker(&self) -> bool {
        self.jobs.load(Ordering::Relaxed) < self.settings.max_threads
    }

    /// Drops what may hold a user's object, away from the connection that this thread is reading.
    pub(super) fn discard(self: &Arc<Self>, waste: impl Send + 'static) {
        if IS_MONITOR.get() || !self.is_stopping() {
            self.spawn(|| drop(waste));
        }
    }

    pub(super) fn add_route(&self, id: LinkId, session: &Arc<Session>) -> Result<()> {
        let mut routes = lock(&self.routes);
        self.check_running()?;
        routes.insert(id, session.clone());
        Ok(())
    }

    pub(super) fn route(&self, id: LinkId) -> Option<Arc<Session>> {
        lock(&self.routes).get(&id).cloned()
    }

    pub(super) fn remove_route(&self, id: LinkId) {
        let _session = lock(&self.routes).remove(&id);
        self.poller.cancel_visit(id);
    }

    pub(super) fn sessions(&self) -> Vec<Arc<Session>> {
        let routes = lock(&self.routes);
        routes.iter().filter(|(id, session)| session.id == **id).map(|(_, s)| s.clone()).collect()
    }

    pub(super) fn begin_stopping(&self) {
        let _routes = lock(&self.routes);
        self.stopping.store(true, Ordering::Release);
    }

    pub(super) fn is_stopping(&self) -> bool {
        self.stopping.load(Ordering::Acquire)
    }

    pub(super) fn check_running(&self) -> Result<()> {
        if self.is_stopping() { Err(shut_down()) } else { Ok(()) }
    }
}
