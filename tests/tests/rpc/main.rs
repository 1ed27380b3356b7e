//! What is particular to libbinder's RPC protocol. The conformance suite has the rest.

mod misbehaviour;
mod names;
mod raw;
mod sessions;
mod sockets;
mod tls;
mod vectors;

use std::fmt::Debug;
use std::path::PathBuf;
use std::sync::Arc;

use binderkit::{Error, ErrorKind, Result, Runtime, RuntimeBuilder, Strong};
use binderkit_tests::harness::aidl::IProbe;
use binderkit_tests::harness::{Event, Flavour, Journal, Options, Peer, Scene, Stage, patience};

const NAME: &str = "probe";
const PROBE: &str = "conformance.IProbe";

/// One test's socket, and the probes of its own process.
struct Bench<'a> {
    scene: &'a Scene,
    path: PathBuf,
    stage: Arc<Stage>,
    journal: Arc<Journal<Event>>,
}

fn play(test: impl FnOnce(&Bench) + Send + 'static) {
    Scene::play(env!("CARGO_BIN_EXE_peer"), |scene| {
        let journal = Arc::new(Journal::default());
        let events = journal.clone();
        let stage = Stage::new(Flavour::default(), move |event| events.record(event));
        test(&Bench { scene, path: scene.folder().join("socket"), stage, journal });
    });
}

impl Bench<'_> {
    fn address(&self) -> String {
        format!("rpc-unix:{}", self.path.display())
    }

    fn builder(&self) -> RuntimeBuilder {
        Runtime::builder().address(self.address())
    }

    fn runtime(&self) -> Runtime {
        self.builder().build().unwrap()
    }

    /// A server in a process of its own.
    fn server(&self, options: Options) -> Peer {
        self.scene.peer().open(&self.address(), options).serving(NAME)
    }

    /// A server in this process.
    fn serve(&self, builder: RuntimeBuilder) -> Runtime {
        let runtime = builder.build().unwrap();
        runtime.services().add(NAME, &self.stage.probe(0)).unwrap();
        runtime
    }

    fn client(&self) -> Strong<dyn IProbe> {
        connect(self.builder())
    }
}

fn connect(builder: RuntimeBuilder) -> Strong<dyn IProbe> {
    builder.build().unwrap().services().wait(NAME, patience()).unwrap()
}

fn check(builder: RuntimeBuilder) -> Result<Strong<dyn IProbe>> {
    builder.build()?.services().check(NAME)
}

#[track_caller]
fn failure<T: Debug>(outcome: Result<T>, kind: ErrorKind) -> Error {
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    error
}
