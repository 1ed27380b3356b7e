//! The lock around the core, and the threads that act for it.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

use binderkit::{Pid, Result, Strong};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::{Errno, retry_on_intr};
use rustix::process::{PidfdFlags, pidfd_open};

use super::client::{Client, PendingClient};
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
    alarm_at: Option<Instant>,
}

/// What we hold of a process, from the request to the zygote until it is dead.
#[derive(Default)]
struct App {
    /// Dropping it kills the process.
    process: Option<AppProcess>,
    pid: Option<Pid>,
    /// From the fork until the attach.
    pending: Option<PendingClient>,
    /// From the attach on.
    client: Option<Client>,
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
        let (process, forked) = forked.ok_or_else(stranger)?;
        if pid.is_none() || forked != pid {
            let cause = "another process came in its place; a wrapper must `exec` the app";
            self.handle(|core| core.process_start_failed(process, cause));
            return Err(stranger());
        }

        let mourner = Arc::clone(self);
        let death_link = thread.as_binder().link_to_death(move || mourner.app_died(process))?;
        let mut state = self.lock();
        let app = state.apps.get_mut(&process).ok_or_else(stranger)?;
        app.client =
            Some(app.pending.take().ok_or_else(stranger)?.attach(thread.clone(), death_link));
        self.handle_in(state, |core| core.attach_application(process))
            .then_some(process)
            .ok_or_else(stranger)
    }

    /// Forks on a thread of its own, so that a stuck zygote holds up nothing but other forks.
    pub(super) fn serve_forks(
        self: Arc<Self>,
        mut zygote: ZygoteProcess,
        requests: Receiver<ForkRequest>,
    ) {
        for (process, arguments) in requests {
            let span = self
                .recorder
                .fork_request("ZygoteProcess.start")
                .with("process", &arguments.nice_name);
            let forked = zygote.start(&arguments);
            drop(span);
            let forked = forked.and_then(|child| Ok((child, self.prepare_client(process)?)));
            let mut state = self.lock();
            match (forked, state.apps.get_mut(&process)) {
                (Ok((child, pending)), Some(app)) => {
                    let pid = Pid(child.pid());
                    (app.process, app.pid, app.pending) = (Some(child), Some(pid), Some(pending));
                    self.handle_in(state, |core| core.process_started(process, pid));
                    if arguments.executable.is_some() {
                        self.watch_for_early_exit(process, pid);
                    }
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

    fn prepare_client(self: &Arc<Self>, process: ProcessId) -> io::Result<PendingClient> {
        let server = Arc::clone(self);
        PendingClient::new(move |error| {
            server.handle(|core| core.app_not_responding(process, error.to_string()));
        })
    }

    /// A program that is no app at all just exits, and there is no Binder object to report that.
    /// Where the exit cannot be watched for, the attach timeout is left to notice.
    fn watch_for_early_exit(self: &Arc<Self>, process: ProcessId, pid: Pid) {
        let server = Arc::clone(self);
        let _ = thread::Builder::new().name("procExit".into()).spawn(move || {
            if wait_for_exit(pid).is_ok() {
                server.handle(|core| {
                    core.process_start_failed(process, "it exited without attaching")
                });
            }
        });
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

    fn handle_in<T>(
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
                let seq = self.start_keys.hash_one(process);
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

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn wait_for_exit(pid: Pid) -> Result<(), Errno> {
    let pid = rustix::process::Pid::from_raw(pid.0.cast_signed()).ok_or(Errno::INVAL)?;
    match pidfd_open(pid, PidfdFlags::empty()) {
        Err(Errno::SRCH) => Ok(()),
        opened => {
            let process = opened?;
            retry_on_intr(|| poll(&mut [PollFd::new(&process, PollFlags::IN)], None)).map(drop)
        }
    }
}
