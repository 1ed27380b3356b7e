//! The threads that run user code: started on demand, bounded in number, ended when idle.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{io, mem};

use super::Sleeper;
use crate::sync::lock;

const RETIRE_AFTER: Duration = Duration::from_secs(2);

/// A job that lingers must sleep on the worker's [`Sleeper`], and return once the pool
/// [needs it](Pool::needs_workers).
type Job = Box<dyn FnOnce(&Sleeper) + Send>;

pub(crate) struct Pool {
    state: Mutex<State>,
    job_came: Condvar,
    worker_left: Condvar,
    needs_workers: AtomicBool,
    max_workers: usize,
}

#[derive(Default)]
struct State {
    jobs: VecDeque<Job>,
    workers: Vec<Worker>,
    /// Workers that will look at `jobs` before they do anything else.
    idle: usize,
    stopping: bool,
    /// Whether [`Pool::clear`] has been, so that nobody else will drop what is submitted.
    cleared: bool,
    ended: Vec<JoinHandle<()>>,
}

struct Worker {
    sleeper: Arc<Sleeper>,
    thread: JoinHandle<()>,
}

impl Pool {
    pub(crate) fn new(max_workers: usize) -> Arc<Self> {
        Arc::new(Self {
            state: Mutex::default(),
            job_came: Condvar::new(),
            worker_left: Condvar::new(),
            needs_workers: AtomicBool::new(false),
            max_workers: max_workers.max(1),
        })
    }

    /// Whether jobs are waiting for a worker, or the pool is stopping.
    pub(crate) fn needs_workers(&self) -> bool {
        self.needs_workers.load(Ordering::Relaxed)
    }

    /// Neither runs nor drops the job on this thread, so locks may be held.
    pub(crate) fn submit(self: &Arc<Self>, job: impl FnOnce(&Sleeper) + Send + 'static) {
        let mut state = lock(&self.state);
        state.jobs.push_back(Box::new(job));
        if state.jobs.len() <= state.idle {
            drop(state);
            return self.job_came.notify_one();
        }
        let may_hire = state.workers.len() < self.max_workers && !state.stopping;
        let (hired, was_short) = (may_hire.then(|| self.hire(&mut state)), self.needs_workers());
        self.take_stock(&state);
        drop(state);
        match hired {
            Some(Err(error)) => {
                tracing::warn!(target: "binderkit", %error, "cannot start a thread to serve calls");
            }
            None if !was_short => {
                let threads = self.max_workers;
                tracing::debug!(target: "binderkit", threads, "the pool is full");
            }
            _ => {}
        }
    }

    fn hire(self: &Arc<Self>, state: &mut State) -> io::Result<()> {
        let sleeper = Arc::new(Sleeper::default());
        let (pool, own) = (self.clone(), sleeper.clone());
        let thread = thread::Builder::new().name("binder".into()).spawn(move || pool.work(&own))?;
        state.workers.push(Worker { sleeper, thread });
        state.idle += 1;
        Ok(())
    }

    /// Recalls the workers that linger on a link if they are needed here.
    fn take_stock(&self, state: &State) {
        let needed = state.stopping || state.jobs.len() > state.idle;
        if !self.needs_workers.swap(needed, Ordering::Relaxed) && needed {
            state.workers.iter().for_each(|worker| worker.sleeper.rouse());
        }
    }

    fn work(&self, sleeper: &Arc<Sleeper>) {
        let mut state = lock(&self.state);
        loop {
            let nothing_to_do = |state: &mut State| state.jobs.is_empty() && !state.stopping;
            state = wait(&self.job_came, state, RETIRE_AFTER, nothing_to_do);
            state.idle -= 1;
            let job = if state.stopping { None } else { state.jobs.pop_front() };
            let Some(job) = job else { break };
            self.take_stock(&state);
            drop(state);
            // Handlers are contained already. This is for destructors, and the panic hook reports it.
            let _ = catch_unwind(AssertUnwindSafe(|| job(sleeper)));
            state = lock(&self.state);
            state.idle += 1;
        }
        let place = state.workers.iter().position(|worker| Arc::ptr_eq(&worker.sleeper, sleeper));
        let worker = place.map(|place| state.workers.swap_remove(place));
        if state.stopping {
            state.ended.extend(worker.map(|worker| worker.thread));
            self.worker_left.notify_all();
        }
        if state.cleared {
            // This worker outstayed the shutdown, and may have left work that holds the pool.
            drop(state);
            self.clear();
        }
    }

    pub(crate) fn employs_this_thread(&self) -> bool {
        let this = thread::current().id();
        lock(&self.state).workers.iter().any(|worker| worker.thread.thread().id() == this)
    }

    /// Starts no more jobs, and waits for those that are running. A thread that is still in user
    /// code after `patience` ends when that returns.
    pub(crate) fn stop(&self, patience: Duration) {
        let mut state = lock(&self.state);
        state.stopping = true;
        self.take_stock(&state);
        self.job_came.notify_all();
        state = wait(&self.worker_left, state, patience, |state| !state.workers.is_empty());
        let ended = mem::take(&mut state.ended);
        drop(state);
        ended.into_iter().for_each(|thread| drop(thread.join()));
    }

    /// Drops the jobs that a stopped pool will never run.
    pub(crate) fn clear(&self) {
        let mut state = lock(&self.state);
        state.cleared = true;
        let jobs = mem::take(&mut state.jobs);
        drop(state);
        drop(jobs);
    }
}

fn wait<'a>(
    condition: &Condvar,
    state: MutexGuard<'a, State>,
    limit: Duration,
    go_on: impl FnMut(&mut State) -> bool,
) -> MutexGuard<'a, State> {
    condition.wait_timeout_while(state, limit, go_on).unwrap_or_else(PoisonError::into_inner).0
}
