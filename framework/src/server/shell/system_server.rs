//! The lock around the core: events and the time go in, and its effects are carried out.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use binderkit::Pid;

use super::client::{Client, PendingClient};
use crate::os::{AppProcess, ProcessStartArgs};
use crate::server::am::ActivityManagerService;
use crate::server::base::{Effect, ProcessId, Timeouts};
use crate::trace::Recorder;

pub(super) type ForkRequest = (ProcessId, ProcessStartArgs);

pub(super) struct SystemServer {
    state: Mutex<State>,
    /// Notified after every event.
    changed: Condvar,
    /// Notified when the first deadline is earlier than the one that the timer thread sleeps until.
    alarm: Condvar,
    fork_requests: Sender<ForkRequest>,
    start_keys: RandomState,
    pub(super) recorder: Recorder,
}

pub(super) struct State {
    pub(super) core: ActivityManagerService,
    pub(super) apps: HashMap<ProcessId, App>,
    alarm_at: Option<Instant>,
}

/// What we hold of a process, from the request to the zygote until it is dead.
#[derive(Default)]
pub(super) struct App {
    /// Dropping it kills the process.
    pub(super) process: Option<AppProcess>,
    pub(super) pid: Option<Pid>,
    /// From the fork until the attach.
    pub(super) pending: Option<PendingClient>,
    /// From the attach on.
    pub(super) client: Option<Client>,
}

impl SystemServer {
    pub(super) fn new(
        timeouts: Timeouts,
        fork_requests: Sender<ForkRequest>,
        recorder: Recorder,
    ) -> Self {
        let core = ActivityManagerService::new(Instant::now(), timeouts);
        Self {
            state: Mutex::new(State { core, apps: HashMap::new(), alarm_at: None }),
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

    /// A keyed hash of the process's id, so that nobody else can guess it.
    pub(super) fn start_seq(&self, process: ProcessId) -> u64 {
        self.start_keys.hash_one(process)
    }

    pub(super) fn is_app(&self, pid: Pid) -> bool {
        self.lock().apps.values().any(|app| app.pid == Some(pid))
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

    pub(super) fn handle_in<T>(
        &self,
        mut state: MutexGuard<'_, State>,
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
        while let Some(effect) = state.core.cx.effects.pop_front() {
            self.carry_out(&mut state.apps, effect);
        }
        drop(state);
        self.changed.notify_all();
        outcome
    }

    /// Nothing here blocks: calls and forks are queued for other threads.
    fn carry_out(&self, apps: &mut HashMap<ProcessId, App>, effect: Effect) {
        match effect {
            Effect::StartProcess { process, name, package, executable } => {
                apps.insert(process, App::default());
                let seq = self.start_seq(process);
                let arguments = ProcessStartArgs { nice_name: name, package, seq, executable };
                self.fork_requests.send((process, arguments)).expect("the fork thread never ends");
            }
            Effect::KillProcess(process) => match apps.get_mut(&process) {
                Some(app) if app.client.is_some() => app.process = None,
                // No death notice will come to remove it.
                _ => drop(apps.remove(&process)),
            },
            Effect::Send(process, message) => {
                if let Some(client) = apps.get(&process).and_then(|app| app.client.as_ref()) {
                    client.send(message);
                }
            }
        }
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
