//! One interface, served and called by both binderkit and rsbinder, and the processes that pair them.

pub mod ours;
mod peer;
pub mod theirs;

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::mpsc::Sender;
use std::thread;
use std::time::{Duration, Instant};

pub use peer::{Peer, Server};

/// The name under which the service is published.
pub const NAME: &str = "everything";

/// How long one step may take before it counts as a hang.
pub const PATIENCE: Duration = Duration::from_secs(60);

const TEXT: &str = "pâté 🥫";
const NOTES: Range<i32> = 0..1000;

/// What the transport between a client and its service can do.
#[derive(Clone, Copy, Debug)]
pub struct Abilities {
    /// Descriptors travel.
    pub descriptors: bool,
    /// The client can send while it waits for a reply.
    pub spare_connections: bool,
}

/// Implements methods of one argument.
macro_rules! echoes {
    ($wrap:ident: $($method:ident($value:ident: $argument:ty) -> $result:ty = $owned:expr;)*) => {$(
        fn $method(&self, $value: $argument) -> $wrap<$result> {
            Ok($owned)
        }
    )*};
}
use echoes;

static LISTENERS: AtomicI32 = AtomicI32::new(0);

/// The inside of a listener.
struct Counted(Sender<i32>);

impl Counted {
    fn new(told: Sender<i32>) -> Self {
        LISTENERS.fetch_add(1, Ordering::Relaxed);
        Self(told)
    }

    fn alive() -> i32 {
        LISTENERS.load(Ordering::Relaxed)
    }

    fn tell(&self, value: i32) {
        self.0.send(value).unwrap();
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        LISTENERS.fetch_sub(1, Ordering::Relaxed);
    }
}

fn pattern(size: usize) -> Vec<u8> {
    (0..251).cycle().take(size).collect()
}

fn tee(file: BorrowedFd<'_>, text: &str) -> io::Result<OwnedFd> {
    File::from(file.try_clone_to_owned()?).write_all(text.as_bytes())?;
    let (reader, mut writer) = io::pipe()?;
    writer.write_all(text.as_bytes())?;
    Ok(reader.into())
}

fn await_notes(take: impl Fn() -> Vec<i32>) {
    let mut notes = Vec::new();
    eventually("every note has come", || {
        notes.extend(take());
        notes.len() >= NOTES.len()
    });
    assert_eq!(notes, Vec::from_iter(NOTES));
}

/// Waits for a state that no event announces.
pub fn eventually(what: &str, mut is_so: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !is_so() {
        assert!(Instant::now() < deadline, "waited in vain until {what}");
        thread::sleep(Duration::from_millis(5));
    }
}
