//! The thread that waits for a manager. It exists only while there is something to tell one.

use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rustix::event::{EventfdFlags, PollFd, PollFlags, Timespec};

use crate::error::{Error, Result};
use crate::sync::lock;

pub(super) enum Progress {
    Done,
    /// Soon, whatever happens.
    Retry,
    /// When a manager may have appeared.
    AwaitManager,
}

pub(super) struct Keeper(Arc<Mutex<State>>);

struct State {
    /// Wakes the thread. `None` once stopped.
    bell: Option<Arc<OwnedFd>>,
    /// Whether an attempt must start from now on, as one under way may have come too early.
    wanted: bool,
    running: bool,
    thread: Option<JoinHandle<()>>,
}

impl Keeper {
    pub(super) fn new() -> Result<Self> {
        let bell = rustix::event::eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)
            .map_err(|error| Error::io("making an eventfd", error))?;
        let bell = Some(Arc::new(bell));
        Ok(Self(Arc::new(Mutex::new(State { bell, wanted: false, running: false, thread: None }))))
    }

    /// Repeats `attempt` on the keeper's thread until it is done.
    pub(super) fn start(
        &self,
        attempt: impl Fn() -> Progress + Send + 'static,
        lookout: impl Fn() -> Option<OwnedFd> + Send + 'static,
    ) {
        let mut state = lock(&self.0);
        let Some(bell) = state.bell.clone() else { return };
        state.wanted = true;
        if state.running {
            return ring(&bell);
        }
        let (shared, predecessor) = (self.0.clone(), state.thread.take());
        let thread = thread::Builder::new().name("binder-keeper".into()).spawn(move || {
            join(predecessor);
            keep(&shared, &bell, attempt, lookout);
        });
        match thread {
            Ok(thread) => (state.thread, state.running) = (Some(thread), true),
            Err(error) => tracing::warn!(target: "binderkit", %error, "names cannot be restored"),
        }
    }

    /// Has a waiting thread try again now.
    pub(super) fn nudge(&self) {
        if let State { bell: Some(bell), running: true, .. } = &*lock(&self.0) {
            ring(bell);
        }
    }

    pub(super) fn stop(&self) {
        let mut state = lock(&self.0);
        let (bell, thread) = (state.bell.take(), state.thread.take());
        drop(state);
        bell.inspect(|bell| ring(bell));
        join(thread);
    }
}

fn keep(
    state: &Mutex<State>,
    bell: &OwnedFd,
    attempt: impl Fn() -> Progress,
    open_lookout: impl Fn() -> Option<OwnedFd>,
) {
    let (mut backoff, mut lookout) = (Backoff::default(), None);
    loop {
        lock(state).wanted = false;
        let progress = attempt();
        let mut state = lock(state);
        if state.bell.is_none() || matches!(progress, Progress::Done) && !state.wanted {
            state.running = false;
            return;
        }
        drop(state);
        // A sign of a manager comes a little before it listens, so each is followed by a few tries.
        let pause = match progress {
            Progress::Done => continue,
            Progress::Retry => Some(backoff.next()),
            Progress::AwaitManager => {
                lookout = lookout.or_else(&open_lookout);
                Some(backoff.next()).filter(|&pause| pause < Backoff::LONGEST || lookout.is_none())
            }
        };
        if await_any([bell].into_iter().chain(&lookout), pause) {
            backoff = Backoff::default();
        }
    }
}

/// Waits until one of `signs` is readable, drains them, and says whether any was.
fn await_any<'a>(signs: impl Iterator<Item = &'a OwnedFd>, pause: Option<Duration>) -> bool {
    let mut signs: Vec<_> = signs.map(|sign| PollFd::new(sign, PollFlags::IN)).collect();
    let pause = pause.and_then(|pause| Timespec::try_from(pause).ok());
    let ready = rustix::event::poll(&mut signs, pause.as_ref()).is_ok_and(|count| count > 0);
    for sign in &signs {
        while rustix::io::read(sign.as_fd(), &mut [0; 4096]).is_ok_and(|length| length > 0) {}
    }
    ready
}

fn ring(bell: &OwnedFd) {
    // It fails only when the counter is full, and then the bell is ringing already.
    let _ = rustix::io::write(bell, &1u64.to_ne_bytes());
}

fn join(thread: Option<JoinHandle<()>>) {
    if let Some(thread) = thread.filter(|other| other.thread().id() != thread::current().id()) {
        // The panic hook has reported a panic.
        let _ = thread.join();
    }
}

/// Pauses that double.
#[derive(Default)]
pub(super) struct Backoff(Duration);

impl Backoff {
    const SHORTEST: Duration = Duration::from_millis(1);
    const LONGEST: Duration = Duration::from_millis(250);

    pub(super) fn next(&mut self) -> Duration {
        self.0 = (self.0 * 2).clamp(Self::SHORTEST, Self::LONGEST);
        self.0
    }
}
