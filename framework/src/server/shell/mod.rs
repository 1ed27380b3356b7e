//! The core's I/O: Binder calls and timers become events, and effects become calls and forks.

mod activity_manager;
mod activity_task_manager;
mod app_caller;
mod app_process;
mod client;
mod system_control;
mod system_server;

use std::sync::{Arc, mpsc};
use std::thread;

use binderkit::{Result, Runtime, Uid};

use self::activity_manager::ActivityManager;
use self::system_control::SystemControl;
use self::system_server::SystemServer;
use super::base::Timeouts;
use crate::bindings::{ActivityManagerStub, IActivityManager, ISystemControl, SystemControlStub};
use crate::os::ZygoteProcess;
use crate::trace::Recorder;

/// Publishes the server, which then runs for as long as this process does.
pub(crate) fn start(
    runtime: &Runtime,
    zygote: ZygoteProcess,
    timeouts: Timeouts,
    recorder: &Recorder,
) -> Result<()> {
    let (fork_requests, requested_forks) = mpsc::channel();
    let server = Arc::new(SystemServer::new(timeouts, fork_requests, recorder.clone()));

    let forker = Arc::clone(&server);
    let fork = move || forker.serve_forks(zygote, requested_forks);
    thread::Builder::new().name("procStart".into()).spawn(fork)?;
    let timekeeper = Arc::clone(&server);
    thread::Builder::new().name("timeouts".into()).spawn(move || timekeeper.serve_timers())?;

    let manager =
        ActivityManagerStub::new_binder(ActivityManager::for_strangers(Arc::clone(&server)));
    runtime.services().add(<dyn IActivityManager>::SERVICE_NAME, &manager)?;
    let control = SystemControlStub::new_binder(SystemControl { server, owner: Uid::current() });
    runtime.services().add(<dyn ISystemControl>::SERVICE_NAME, &control)
}
