//! An app's process as the server sees it come and go: its fork, its attach and its death.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;
use std::{io, thread};

use binderkit::{Pid, Result, Strong};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::{Errno, retry_on_intr};
use rustix::process::{PidfdFlags, pidfd_open};

use super::client::PendingClient;
use super::system_server::{ForkRequest, State, SystemServer};
use crate::bindings::IApplicationThread;
use crate::os::ZygoteProcess;
use crate::server::base::{ProcessId, refusal};

/// A child may attach before the zygote has told us its pid, but not long before.
const PID_TIMEOUT: Duration = Duration::from_secs(30);

impl SystemServer {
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

    pub(super) fn attach(
        self: &Arc<Self>,
        thread: &Strong<dyn IApplicationThread>,
        start_seq: u64,
        pid: Option<Pid>,
    ) -> Result<ProcessId> {
        let stranger = || refusal("the system did not ask for this process".into());
        let find = |state: &State| {
            let mut apps = state.apps.iter();
            apps.find(|(id, _)| self.start_seq(**id) == start_seq).map(|(&id, app)| (id, app.pid))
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

    fn app_died(&self, process: ProcessId) {
        let mut state = self.lock();
        let _dropped_unlocked = state.apps.remove(&process);
        self.handle_in(state, |core| core.app_died(process));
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
