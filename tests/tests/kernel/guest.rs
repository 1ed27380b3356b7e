//! The guest's device, which one test at a time has to itself.

use std::fmt::Debug;
use std::sync::{Mutex, PoisonError};
use std::{env, fs};

use binderkit::{Error, ErrorKind, Pid, Result, Runtime, Strong};
use binderkit_tests::harness::aidl::IProbe;
use binderkit_tests::harness::{Options, Order, Peer, Scene, eventually, patience};

pub(crate) const DEVICE: &str = "/dev/binder";
pub(crate) const ADDRESS: &str = "kernel:/dev/binder";

pub(crate) struct Guest<'a>(pub(crate) &'a Scene);

/// Runs `test` on a device that has no context manager.
pub(crate) fn play(test: fn(&Guest)) {
    static TURN: Mutex<()> = Mutex::new(());
    assert!(env::var_os("BINDERKIT_GUEST").is_some(), "outside the guest the device is not ours");
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    Scene::play(env!("CARGO_BIN_EXE_peer"), move |scene| {
        await_closed(None);
        test(&Guest(scene));
    });
}

impl Guest<'_> {
    pub(crate) fn peer(&self) -> Peer {
        self.0.peer().open(ADDRESS, Options::default())
    }

    pub(crate) fn manager(&self) -> Peer {
        let manager = self.peer();
        manager.run(Order::Host(None));
        manager
    }

    /// A manager, a server, and a proxy for the server's probe.
    pub(crate) fn trio(&self) -> (Peer, Peer, Strong<dyn IProbe>) {
        let (manager, server) = (self.manager(), self.peer().serving("probe"));
        (manager, server, find(&runtime(), "probe"))
    }
}

pub(crate) fn runtime() -> Runtime {
    Options::default().open(Some(ADDRESS)).unwrap()
}

pub(crate) fn find(runtime: &Runtime, name: &str) -> Strong<dyn IProbe> {
    runtime.services().wait(name, patience()).unwrap()
}

/// Waits until the driver, which does this in its own time, has forgotten one process or all.
pub(crate) fn await_closed(pid: Option<Pid>) {
    eventually(|| {
        let state = fs::read_to_string("/sys/kernel/debug/binder/state").unwrap();
        let mut open = state.lines().filter_map(|line| line.strip_prefix("proc "));
        let lingers = open.any(|open| pid.is_none_or(|pid| open == pid.to_string()));
        if lingers { Err(state) } else { Ok(()) }
    });
}

/// How many of `what` the driver keeps for a process: "thread", "node", "ref" or "buffer".
pub(crate) fn kept_by_driver(pid: Pid, what: &str) -> usize {
    let state = fs::read_to_string(format!("/sys/kernel/debug/binder/proc/{pid}")).unwrap();
    state.lines().filter(|line| line.split_whitespace().next() == Some(what)).count()
}

#[track_caller]
pub(crate) fn failure<T: Debug>(outcome: Result<T>, kind: ErrorKind) -> Error {
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    error
}
