//! One test's domain.

use std::fmt::Debug;
use std::path::PathBuf;
use std::sync::mpsc;

use binderkit::{Error, ErrorKind, Pid, Result, Runtime, Strong, Watch};
use binderkit_tests::harness::aidl::IProbe;
use binderkit_tests::harness::{Flavour, Options, Peer, Scene, Stage, eventually, patience};

pub(crate) type Probe = Strong<dyn IProbe>;

pub(crate) struct Domain<'a> {
    pub(crate) scene: &'a Scene,
    pub(crate) folder: PathBuf,
    pub(crate) address: String,
}

pub(crate) fn in_domain(test: impl FnOnce(&Domain) + Send + 'static) {
    Scene::play(env!("CARGO_BIN_EXE_peer"), |scene| {
        let folder = scene.folder().join("domain");
        test(&Domain { scene, address: format!("local:{}", folder.display()), folder });
    });
}

impl Domain<'_> {
    pub(crate) fn peer(&self) -> Peer {
        self.peer_with(Options::default())
    }

    pub(crate) fn peer_with(&self, options: Options) -> Peer {
        self.scene.peer().open(&self.address, options)
    }

    /// The first of these in a domain hosts its manager.
    pub(crate) fn server(&self, name: &str) -> Peer {
        self.peer().serving(name)
    }

    /// A runtime in the test's own process.
    pub(crate) fn runtime(&self) -> Runtime {
        Options::default().open(Some(&self.address)).unwrap()
    }

    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
    }
}

/// A probe in the test's own process.
pub(crate) fn probe() -> Probe {
    Stage::new(Flavour::Blocking, drop).probe(0)
}

fn owner(probe: Result<Probe>) -> Result<Pid> {
    Ok(Pid(probe?.visit()?.pid as u32))
}

/// The process that has the name now.
pub(crate) fn check(runtime: &Runtime, name: &str) -> Result<Pid> {
    owner(runtime.services().check(name))
}

/// The process that has the name, once there is one.
pub(crate) fn wait(runtime: &Runtime, name: &str) -> Pid {
    owner(runtime.services().wait(name, patience())).unwrap()
}

/// Each process that the name is given to.
pub(crate) fn watch(runtime: &Runtime, name: &str) -> (Watch, mpsc::Receiver<Pid>) {
    let (sender, arrivals) = mpsc::channel();
    let announce = move |service| drop(owner(Probe::try_from(service)).map(|pid| sender.send(pid)));
    (runtime.services().watch(name, announce).unwrap(), arrivals)
}

#[track_caller]
pub(crate) fn await_names(runtime: &Runtime, expected: &[&str]) {
    eventually(|| match runtime.services().list().unwrap() {
        names if names == expected => Ok(()),
        names => Err(format!("the names are {names:?}")),
    });
}

/// The error of a request that must have failed with `kind`.
#[track_caller]
pub(crate) fn failure<T: Debug>(outcome: Result<T>, kind: ErrorKind) -> Error {
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    error
}
