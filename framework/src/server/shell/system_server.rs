//! The lock around the core, and the threads that act for it.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use binderkit::{DeathLink, ErrorKind, Pid, Result, Strong};

use super::client;
use crate::bindings::IApplicationThread;
use crate::os::{AppProcess, ProcessStartArgs, ZygoteProcess};
use crate::server::am::ActivityManagerService;
use crate::server::base::{Effect, ProcessId, Timeouts, refusal};
use crate::trace::Recorder;

/// A child may attach before the zygote has told us its pid, but not long before.
const PID_TIMEOUT: Duration = Duration::from_secs(30);

type ForkRequest = (ProcessId, ProcessStartArgs);

pub(super) struct SystemServer {
    state: Mutex<State>,
    /// Notified after every event.
    changed: Condvar,
    /// Notified when the first deadline is earlier than the one that the timer thread sleeps until.
    alarm: Condvar,
    fork_requests: Sender<ForkRequest>,
    /// A keyed hash of a process's id is its start number, which nobody else can then guess.
    start_keys: RandomState,
    pub(super) recorder: Recorder,
}

pub(super) struct State {
    pub(super) core: ActivityManagerService,
    apps: HashMap<ProcessId, App>,
    /// One thread at a time carries out effects, which keeps them in order with no lock held.
    carrying_out: bool,
    alarm_at: Option<Instant>,
}

/// What we hold of a process, from the request to the zygote until it is dead.
#[derive(Default)]
struct App {
    /// Dropping it kills the process.
    process: Option<AppProcess>,
    pid: Option<Pid>,
    thread: Option<(Strong<dyn IApplicationThread>, DeathLink)>,
}

impl SystemServer {
    pub(super) fn new(
        timeouts: Timeouts,
        fork_requests: Sender<ForkRequest>,
        recorder: Recorder,
    ) -> Self {
        let core = ActivityManagerService::new(Instant::now(), timeouts);
        Self {
            state: Mutex::new(State {
                core,
                apps: HashMap::new(),
                carrying_out: false,
                alarm_at: None,
            }),
            changed: Condvar::new(),
            alarm: Condvar::new(),
            fork_requests,
            start_keys: RandomState::new(),
            recorder,
        }
    }

    /// Hands the core an event, and carries out what follows from it.
    pub(super) fn handle<T>(&self, event: impl FnOnce(&mut ActivityManagerService) -> T) -> T {
        self.handle_in(self.lock(), event)
    }

    /// The state once `is_done`, or once `timeout` has passed.
    pub(super) fn wait_until(
        &self,
        timeout: Duration,
        is_done: impl Fn(&State) -> bool,
    ) -> MutexGuard<'_, State> {
        let waited = self.changed.wait_timeout_while(self.lock(), timeout, |state| !is_done(state));
        waited.unwrap_or_else(PoisonError::into_inner).0
    }

    pub(super) fn is_app(&self, pid: Pid) -> bool {
        self.lock().apps.values().any(|app| app.pid == Some(pid))
    }

    pub(super) fn attach(
        self: &Arc<Self>,
        thread: &Strong<dyn IApplicationThread>,
        start_seq: u64,
        pid: Option<Pid>,
    ) -> Result<ProcessId> {
        let stranger = || refusal("the system did not ask for this process".into());
        let find = |state: &State| {
            let mut apps = state.apps.iter();
            apps.find(|(id, _)| self.start_keys.hash_one(id) == start_seq)
                .map(|(&id, app)| (id, app.pid))
        };
        let forked =
            find(&self.wait_until(PID_TIMEOUT, |state| !matches!(find(state), Some((_, None)))));
        let (process, _) =
            forked.filter(|&(_, forked)| pid.is_some() && forked == pid).ok_or_else(stranger)?;

        let server = Arc::clone(self);
        let link = thread.as_binder().link_to_death(move || server.app_died(process))?;
        let mut state = self.lock();
        let app =
            state.apps.get_mut(&process).filter(|app| app.thread.is_none()).ok_or_else(stranger)?;
        app.thread = Some((thread.clone(), link));
        self.handle_in(state, |core| core.attach_application(process))
            .then_some(process)
            .ok_or_else(stranger)
    }

    /// Forks on a thread of its own, so that a stuck zygote holds up nothing but other forks.
    pub(super) fn serve_forks(&self, mut zygote: ZygoteProcess, requests: Receiver<ForkRequest>) {
        for (process, arguments) in requests {
            let span =
                self.recorder.method("ZygoteProcess.start").with("process", &arguments.nice_name);
            let forked = zygote.start(&arguments);
            drop(span);
            let mut state = self.lock();
            match (forked, state.apps.get_mut(&process)) {
                (Ok(child), Some(app)) => {
                    let pid = Pid(child.pid());
                    (app.process, app.pid) = (Some(child), Some(pid));
                    self.handle_in(state, |core| core.process_started(process, pid));
                }
                (Ok(_no_longer_wanted), None) => {}
                (Err(error), _) => {
                    self.handle_in(state, |core| {
                        core.process_start_failed(process, &error.to_string())
                    });
                }
            }
        }
    }

    pub(super) fn serve_timers(&self) -> ! {
        loop {
            let mut state = self.lock();
            state.alarm_at = state.core.next_deadline();
            match state.alarm_at.map(|it| it.saturating_duration_since(Instant::now())) {
                Some(Duration::ZERO) => self.handle_in(state, ActivityManagerService::expire_timer),
                Some(delay) => drop(self.alarm.wait_timeout(state, delay)),
                None => drop(self.alarm.wait(state)),
            }
        }
    }

    fn app_died(&self, process: ProcessId) {
        let mut state = self.lock();
        let _dropped_unlocked = state.apps.remove(&process);
        self.handle_in(state, |core| core.app_died(process));
    }

    fn handle_in<'a, T>(
        &'a self,
        mut state: MutexGuard<'a, State>,
        event: impl FnOnce(&mut ActivityManagerService) -> T,
    ) -> T {
        // Going on with half-changed records would only hide the fault. The apps go with the server.
        let outcome = catch_unwind(AssertUnwindSafe(|| state.core.handle(Instant::now(), event)))
            .unwrap_or_else(|_| std::process::abort());
        if let Some(deadline) = state.core.next_deadline()
            && state.alarm_at.is_none_or(|alarm| deadline < alarm)
        {
            state.alarm_at = Some(deadline);
            self.alarm.notify_one();
        }
        if !std::mem::replace(&mut state.carrying_out, true) {
            while let Some(effect) = state.core.cx.effects.pop_front() {
                state = self.carry_out(state, effect);
            }
            state.carrying_out = false;
        }
        drop(state);
        self.changed.notify_all();
        outcome
    }

    fn carry_out<'a>(
        &'a self,
        mut state: MutexGuard<'a, State>,
        effect: Effect,
    ) -> MutexGuard<'a, State> {
        match effect {
            Effect::StartProcess { process, name, package, executable } => {
                state.apps.insert(process, App::default());
                let seq = self.start_keys.hash_one(process);
                let arguments = ProcessStartArgs { nice_name: name, package, seq, executable };
                self.fork_requests
                    .send((process, arguments))
                    .expect("the fork thread outlives the server");
            }
            Effect::KillProcess(process) => match state.apps.get_mut(&process) {
                Some(app) if app.thread.is_some() => app.process = None,
                _ => drop(state.apps.remove(&process)),
            },
            Effect::Send(process, message) => {
                let Some((thread, _)) =
                    state.apps.get(&process).and_then(|app| app.thread.as_ref())
                else {
                    return state;
                };
                let thread = thread.clone();
                drop(state);
                // A death is left to its notice. After any other loss the app is out of step for good.
                if let Err(error) = client::send(&thread, message)
                    && error.kind() != ErrorKind::DeadObject
                {
                    self.handle(|core| core.app_not_responding(process, error.to_string()));
                }
                return self.lock();
            }
        }
        state
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
