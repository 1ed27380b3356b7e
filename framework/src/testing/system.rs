//! The connection to a system: calls on its server, settling, and the errors of its apps.

use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Mutex, mpsc};
use std::time::Duration;
use std::{fmt, thread};

use binderkit::{ErrorKind, Runtime, Strong};

use super::{Error, Result};
use crate::bindings::{ActionReply, ActivityAction, IRecording, ISystemControl, SystemState};
use crate::boot::BootedSystem;
use crate::trace::{Cursor, Recorder};

/// How long a step may take unless the builder says otherwise.
pub(super) const PATIENCE: Duration = Duration::from_secs(60);

/// How long a drop waits to hear of crashes from a server that may be stuck.
const LAST_WORD: Duration = Duration::from_secs(5);

/// A system server, a zygote and a launcher, with apps to start in real processes.
///
/// Every step returns once the system has settled: nothing is under way in the server, and no
/// message is due in any app. If an app has crashed meanwhile, the step returns that as its error.
/// Dropping a system that was booted here ends all its processes and removes its files, and
/// panics if an app has crashed since the last step.
///
/// The [module](super) has an example.
pub struct System {
    control: Strong<dyn ISystemControl>,
    runtime: Runtime,
    recorder: Recorder,
    /// How far the callbacks have been taken.
    pub(super) cursor: Mutex<Cursor>,
    /// The serial of the last of the apps' errors that a step has returned.
    reported_error: AtomicI64,
    pub(super) patience: Duration,
    pub(super) tolerant: bool,
    /// Last, so that this process has let go of the folder by the time it is removed.
    pub(super) booted: Option<BootedSystem>,
}

/// Connecting.
impl System {
    /// Drives the system that is running at the address of `runtime`, and leaves it running.
    pub fn connect(runtime: Runtime) -> Result<Self> {
        let services = runtime.services();
        let control: Strong<dyn ISystemControl> = services
            .check(<dyn ISystemControl>::SERVICE_NAME)
            .map_err(|error| match error.kind() {
                ErrorKind::NotFound | ErrorKind::Unreachable => {
                    Error::NotRunning(runtime.address().to_string_lossy().into())
                }
                _ => error.into(),
            })?;
        let state = binderkit::with_timeout(PATIENCE, || control.get_state())?;
        let recording: Strong<dyn IRecording> = services.check(<dyn IRecording>::SERVICE_NAME)?;
        let recorder = Recorder::open(recording.get_folder()?.as_ref(), "host");
        Ok(Self {
            control,
            runtime,
            cursor: Mutex::new(recorder.end()),
            recorder,
            reported_error: state.errors.last().map_or(0, |error| error.serial).into(),
            patience: PATIENCE,
            tolerant: false,
            booted: None,
        })
    }

    /// This process's runtime on the system's address.
    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    /// The recording of what happens in all the system's processes.
    pub fn recorder(&self) -> &Recorder {
        &self.recorder
    }

    /// Blocks until the system server has ended.
    pub fn wait(&self) {
        let (died, death) = mpsc::channel();
        if let Ok(_link) = self.control.as_binder().link_to_death(move || _ = died.send(())) {
            let _ended_either_way = death.recv();
        }
    }
}

/// Settling.
impl System {
    /// Waits for the system to settle, as every step does by itself.
    pub fn settle(&self) -> Result {
        self.settled_state().map(drop)
    }

    /// The state once the system has settled, or the first error of an app that has not been returned yet.
    pub(crate) fn settled_state(&self) -> Result<SystemState> {
        let state = self.call(|control| control.wait_until_settled(self.millis()));
        // A crash explains more than the timeout that it may have caused.
        match &state {
            Ok(state) => self.report_errors(state)?,
            Err(_) => {
                self.call(|it| it.get_state()).map_or(Ok(()), |it| self.report_errors(&it))?
            }
        }
        state
    }

    pub(super) fn report_errors(&self, state: &SystemState) -> Result {
        if self.tolerant {
            return Ok(());
        }
        let latest = state.errors.last().map_or(0, |error| error.serial);
        let reported = self.reported_error.fetch_max(latest, Ordering::Relaxed);
        state
            .errors
            .iter()
            .find(|it| it.serial > reported)
            .map_or(Ok(()), |it| Err(Error::of_app(it)))
    }

    pub(super) fn perform(&self, token: i64, action: &ActivityAction) -> Result<ActionReply> {
        self.act(|control| control.perform(token, action, self.millis()))
    }

    /// A step in which an activity acts, and may be refused.
    pub(super) fn act(
        &self,
        work: impl FnOnce(&dyn ISystemControl) -> binderkit::Result<ActionReply>,
    ) -> Result<ActionReply> {
        let mut reply = self.step(work)?;
        reply.failure.take().map_or(Ok(reply), |failure| Err(failure.into_error().into()))
    }

    pub(crate) fn step<T>(
        &self,
        work: impl FnOnce(&dyn ISystemControl) -> binderkit::Result<T>,
    ) -> Result<T> {
        let outcome = self.call(work);
        self.settled_state()?;
        outcome
    }

    pub(crate) fn call<T>(
        &self,
        work: impl FnOnce(&dyn ISystemControl) -> binderkit::Result<T>,
    ) -> Result<T> {
        // The server keeps to `patience` and says what it waited for. This is for a server that hangs.
        let limit = self.patience.saturating_add(PATIENCE);
        Ok(binderkit::with_timeout(limit, || work(&*self.control))?)
    }

    pub(crate) fn millis(&self) -> i64 {
        self.patience.as_millis().try_into().unwrap_or(i64::MAX)
    }
}

impl Drop for System {
    fn drop(&mut self) {
        if self.booted.is_some()
            && !self.tolerant
            && !thread::panicking()
            && let Ok(state) = binderkit::with_timeout(LAST_WORD, || self.control.get_state())
            && let Err(crash @ Error::Crashed { .. }) = self.report_errors(&state)
        {
            panic!("{crash}");
        }
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("System").field(&self.runtime.address()).finish()
    }
}
