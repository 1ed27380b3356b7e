//! What a case is given: servers and connections to them, whatever the setup.

use std::collections::HashMap;
use std::fmt::Debug;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use binderkit::{Error, ErrorKind, Pid, Result, Runtime, Strong};
use binderkit_tests::harness::aidl::IProbe;
use binderkit_tests::harness::{
    Client, Event, Journal, Options, Order, Peer, Scene, Stage, patience,
};

use crate::setups::{Capability, Setup};

pub(crate) struct Rig<'a> {
    scene: &'a Scene,
    setup: &'static Setup,
    stage: Arc<Stage>,
    /// What happens to the probes of the test's own process.
    pub(crate) journal: Arc<Journal<Event>>,
    runtimes: Mutex<HashMap<String, Runtime>>,
}

/// A peer that serves a probe.
pub(crate) struct Server {
    peer: Peer,
    pub(crate) name: String,
    pub(crate) address: String,
}

impl<'a> Rig<'a> {
    pub(crate) fn new(scene: &'a Scene, setup: &'static Setup) -> Self {
        let journal = Arc::new(Journal::default());
        let events = journal.clone();
        let stage = Stage::new(setup.client, move |event| events.record(event));
        Self { scene, setup, stage, journal, runtimes: Mutex::default() }
    }

    pub(crate) fn has(&self, capability: Capability) -> bool {
        self.setup.why_not(capability).is_none()
    }

    /// A probe in the test's own process.
    pub(crate) fn probe(&self, id: i32) -> Strong<dyn IProbe> {
        self.stage.probe(id)
    }

    /// A server, and a connection to it.
    pub(crate) fn pair(&self) -> (Server, Client) {
        self.pair_with(Options::default())
    }

    /// The options are the server's.
    pub(crate) fn pair_with(&self, options: Options) -> (Server, Client) {
        let server = self.serve(self.peer(), options);
        let client = self.connect(&server);
        (server, client)
    }

    pub(crate) fn server(&self) -> Server {
        self.serve(self.peer(), Options::default())
    }

    /// A peer that has no runtime yet.
    pub(crate) fn peer(&self) -> Peer {
        let peer = self.scene.peer();
        peer.run(Order::ServeAs(self.setup.server));
        peer
    }

    pub(crate) fn serve(&self, peer: Peer, options: Options) -> Server {
        static SERVERS: AtomicU32 = AtomicU32::new(0);
        let name = format!("probe-{}-{}", Pid::current(), SERVERS.fetch_add(1, Ordering::Relaxed));
        let peer = peer.open(&(self.setup.transport.address)(self.scene.folder(), &name), options);
        let address = peer.ask(Order::Add(name.clone())).unwrap();
        Server { peer, name, address }
    }

    /// A peer that can be ordered to call `server`.
    pub(crate) fn visitor(&self, server: &Server) -> Peer {
        self.peer().open(&server.address, Options::default())
    }

    /// Connects through the test's one runtime for the server's address.
    pub(crate) fn connect(&self, server: &Server) -> Client {
        let mut runtimes = self.runtimes.lock().unwrap();
        let runtime = runtimes.entry(server.address.clone());
        self.find(runtime.or_insert_with(|| server.runtime(Options::default())), server)
    }

    /// Connects through a new runtime, which only the proxy keeps alive.
    pub(crate) fn connect_with(&self, server: &Server, options: Options) -> Client {
        self.find(&server.runtime(options), server)
    }

    pub(crate) fn find(&self, runtime: &Runtime, server: &Server) -> Client {
        self.client(runtime.services().wait(&server.name, patience()).unwrap())
    }

    /// Calls `object` in this setup's flavour.
    pub(crate) fn client(&self, object: Strong<dyn IProbe>) -> Client {
        self.setup.client.client(object)
    }
}

impl Drop for Rig<'_> {
    fn drop(&mut self) {
        self.stage.open_gate();
        self.runtimes.lock().into_iter().for_each(|all| all.values().for_each(Runtime::shutdown));
    }
}

impl Server {
    /// A new runtime in the test's process, from which this server can be reached.
    pub(crate) fn runtime(&self, options: Options) -> Runtime {
        options.open(Some(&self.address)).unwrap()
    }
}

impl Deref for Server {
    type Target = Peer;

    fn deref(&self) -> &Peer {
        &self.peer
    }
}

impl DerefMut for Server {
    fn deref_mut(&mut self) -> &mut Peer {
        &mut self.peer
    }
}

/// The error of a call that must have failed with `kind`.
#[track_caller]
pub(crate) fn failure<T: Debug>(outcome: Result<T>, kind: ErrorKind) -> Error {
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    error
}

#[track_caller]
pub(crate) fn assert_names(error: &Error, method: &str) {
    assert!(error.to_string().contains(&format!("conformance.IProbe.{method}")), "{error}");
}
