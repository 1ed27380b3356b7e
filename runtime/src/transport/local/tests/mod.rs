//! Several runtimes in one process, which meet over real sockets and shared memory.

mod calls;
mod hostile;
mod lifetime;
mod mock;
mod objects;
mod oneway;
mod promises;
#[cfg(loom)]
mod ring_model;
mod schedules;

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::Local;
use crate::object::Anchor;
use crate::sync::lock;
use crate::transport::{Access, Folder, Settings, Transport};
use crate::{Binder, Code, Decode, Encode, ErrorKind, Parcel, Reader, Result, Service};

/// Only ever waited out by a test that fails.
const HANG: Duration = Duration::from_secs(60);
const CODE: Code = Code(1);

struct Domain {
    folder: Arc<Folder>,
    _scratch: TempDir,
}

impl Domain {
    /// Its path is far longer than a socket address.
    fn new() -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let folder = Folder::open(&scratch.path().join("deep".repeat(50)), Access::Private);
        Self { folder: Arc::new(folder.unwrap()), _scratch: scratch }
    }

    fn join(&self) -> Local {
        self.join_with(settings())
    }

    fn join_with(&self, settings: Settings) -> Local {
        Local::open(self.folder.clone(), settings).unwrap()
    }

    /// A runtime with `root` as its root, another, and the latter's proxy for it.
    fn pair(&self, root: &Binder) -> (Local, Local, Binder) {
        self.pair_with(settings(), root)
    }

    fn pair_with(&self, server: Settings, root: &Binder) -> (Local, Local, Binder) {
        let (server, client) = (self.join_with(server), self.join());
        server.publish_root(root).unwrap();
        let proxy = client.root().unwrap();
        (server, client, proxy)
    }
}

fn settings() -> Settings {
    let anchor = Anchor { timeout: Some(HANG), ..Anchor::default() };
    Settings { anchor, handshake_timeout: HANG, ..Settings::default() }
}

struct Handler<F>(F);

impl<F> Service for Handler<F>
where
    F: Fn(&mut Reader<'_>, &mut Parcel) -> Result<()> + Send + Sync + 'static,
{
    fn descriptor(&self) -> &str {
        "test.IHandler"
    }

    fn on_transact(&self, _: Code, request: &mut Reader<'_>, reply: &mut Parcel) -> Result<()> {
        self.0(request, reply)
    }
}

/// An object whose one method is `method`.
fn object<A: Decode, R: Encode>(method: impl Fn(A) -> Result<R> + Send + Sync + 'static) -> Binder {
    Binder::new(Handler(move |request: &mut Reader<'_>, reply: &mut Parcel| {
        reply.write(&method(request.read()?)?)
    }))
}

fn echo<T: Decode + Encode>() -> Binder {
    object(|value: T| Ok(value))
}

/// An object that reports each argument.
fn recorder<T: Decode + Send + 'static>() -> (Binder, Receiver<T>) {
    let (sender, receiver) = mpsc::channel();
    (object(move |value: T| Ok(sender.send(value).is_ok())), receiver)
}

/// An echo of integers, and a channel that closes when it is dropped.
fn mortal() -> (Binder, Receiver<()>) {
    let (alive, dropped) = mpsc::channel();
    let object = object(move |value: i32| {
        let _held: &Sender<()> = &alive;
        Ok(value)
    });
    (object, dropped)
}

/// Holds up those who pass it, until its sender is dropped.
fn gate() -> (Sender<()>, impl Fn() + Send + Sync + 'static) {
    let (open, opened) = mpsc::channel();
    let opened = Mutex::new(opened);
    (open, move || _ = lock(&opened).recv_timeout(HANG))
}

fn parcel(value: &(impl Encode + ?Sized)) -> Parcel {
    let mut parcel = Parcel::new();
    parcel.write(value).unwrap();
    parcel
}

fn call<R: Decode>(object: &Binder, argument: &(impl Encode + ?Sized)) -> Result<R> {
    object.transact(CODE, parcel(argument))?.reader().read()
}

fn send(object: &Binder, argument: &(impl Encode + ?Sized)) -> Result<()> {
    object.transact_oneway(CODE, parcel(argument))
}

#[track_caller]
fn kind<T>(outcome: Result<T>) -> ErrorKind {
    outcome.map(drop).unwrap_err().kind()
}

#[track_caller]
fn next<T>(receiver: &Receiver<T>) -> T {
    receiver.recv_timeout(HANG).unwrap()
}

#[track_caller]
fn assert_dropped(dropped: &Receiver<()>) {
    assert_eq!(dropped.recv_timeout(HANG), Err(mpsc::RecvTimeoutError::Disconnected));
}

/// For state that announces no change.
#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < HANG, "it never came to hold");
        thread::sleep(Duration::from_millis(2));
    }
}
