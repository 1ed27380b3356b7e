//! The transport's own threads.

use std::mem;
use std::sync::{Arc, Condvar, Mutex, mpsc};
use std::thread::{self, JoinHandle, ThreadId};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::sync::lock;
use crate::transport::common::shut_down;

/// How long a shutdown waits for handlers that are running.
const GRACE: Duration = Duration::from_secs(1);

/// Threads that are kept for the next job.
const MOST_IDLE: usize = 4;

/// As much as a main thread has, since callbacks nest on these.
const STACK_SIZE: usize = 8 << 20;

type Job = Box<dyn FnOnce() + Send>;

#[derive(Default)]
pub(super) struct Crew {
    state: Mutex<State>,
    departure: Condvar,
}

#[derive(Default)]
struct State {
    stopped: bool,
    working: Vec<JoinHandle<()>>,
    /// The last to finish. Each joins the one before it.
    finished: Option<JoinHandle<()>>,
    idle: Vec<mpsc::Sender<Job>>,
}

impl Crew {
    /// Runs `job` on a thread of its own, now.
    pub(super) fn run(self: &Arc<Self>, job: impl FnOnce() + Send + 'static) -> Result<()> {
        // The job is handed over outside the lock, since dropping it may run a user's code.
        let (sender, jobs) = mpsc::channel();
        let mut state = lock(&self.state);
        let sender = match state.idle.pop() {
            Some(idle) => idle,
            None if state.stopped => return Err(shut_down()),
            None => {
                let crew = self.clone();
                let thread = thread::Builder::new().name("binder-kernel".into());
                let thread = thread.stack_size(STACK_SIZE).spawn(move || crew.work(jobs));
                state.working.push(thread.map_err(|why| Error::io("starting a thread", why))?);
                sender
            }
        };
        drop(state);
        sender.send(Box::new(job)).map_err(|_| shut_down())
    }

    fn work(&self, mut jobs: mpsc::Receiver<Job>) {
        while let Ok(job) = jobs.recv() {
            job();
            let mut state = lock(&self.state);
            if state.stopped || state.idle.len() >= MOST_IDLE {
                break;
            }
            let sender;
            (sender, jobs) = mpsc::channel();
            state.idle.push(sender);
        }
        let mut state = lock(&self.state);
        let this = thread::current().id();
        let own = state.working.extract_if(.., |thread| id(thread) == this).next();
        let before = mem::replace(&mut state.finished, own);
        drop(state);
        self.departure.notify_all();
        join(before);
    }

    /// Waits for the other threads, whose jobs must have been told to end.
    pub(super) fn stop(&self) {
        let mut state = lock(&self.state);
        (state.stopped, state.idle) = (true, Vec::new());
        let this = thread::current().id();
        let others = |state: &mut State| state.working.iter().any(|thread| id(thread) != this);
        let waited = self.departure.wait_timeout_while(state, GRACE, others);
        join(
            waited.ok().and_then(|(mut state, _)| state.finished.take_if(|last| id(last) != this)),
        );
    }
}

fn id(thread: &JoinHandle<()>) -> ThreadId {
    thread.thread().id()
}

fn join(thread: Option<JoinHandle<()>>) {
    // The panic hook has reported a panic.
    let _ = thread.map(JoinHandle::join);
}
