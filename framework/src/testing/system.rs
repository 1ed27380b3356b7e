//! Driving a system as its user and its shell would.

use std::fmt::{self, Display};
use std::path::Path;
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

use binderkit::{ErrorKind, Runtime, Strong};

use super::builder::PATIENCE;
use super::{ActivityHandle, Error, Result, SystemBuilder};
use crate::app::{StartError, StartErrorKind, launcher};
use crate::bindings::activity_action::Back;
use crate::bindings::{
    ActionReply, ActivityAction, IActivityTaskManager, IRecording, ISystemControl, StartResult,
    SystemState,
};
use crate::boot::{Apps, BootedSystem};
use crate::content::{ComponentName, Intent, Manifest, spelling};
use crate::trace::{Cursor, Recorder};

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

/// Booting and connecting.
impl System {
    /// Boots a private system with `apps` installed, and returns with the home screen in front.
    pub fn boot(apps: &'static Apps) -> Result<Self> {
        Self::builder(apps).boot()
    }

    /// A system with options.
    pub fn builder(apps: &'static Apps) -> SystemBuilder {
        SystemBuilder::new(apps)
    }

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

/// Steps.
impl System {
    /// Installs an app, or stops and replaces it. Unless [`apps!`](crate::apps) has its package,
    /// stand-ins run for its classes.
    pub fn install(&self, manifest: &Manifest) -> Result {
        self.install_package(manifest, None)
    }

    /// Installs an app that is an executable of its own, whose `main` calls
    /// [`App::run`](crate::app::App::run).
    pub fn install_executable(&self, manifest: &Manifest, executable: impl AsRef<Path>) -> Result {
        let path = executable.as_ref();
        let invalid = |cause: &dyn Display| Error::Invalid(format!("{}: {cause}", path.display()));
        // The zygote may have another working directory.
        let absolute = path.canonicalize().map_err(|error| invalid(&error))?;
        let absolute = absolute.to_str().ok_or_else(|| invalid(&"the path is not UTF-8"))?;
        self.install_package(manifest, Some(absolute))
    }

    /// At the home screen, taps the icon of `activity`, such as `"com.example.mail/.Inbox"`.
    /// Returns the activity that is then resumed.
    pub fn tap(&self, activity: impl Display) -> Result<ActivityHandle<'_>> {
        let name = activity.to_string();
        let activity: ComponentName = name
            .parse()
            .map_err(|_| Error::Invalid(format!("{name:?} is not like package/.Class")))?;
        let tapped = self.call(|control| control.tap(&activity, self.millis())).and_then(check);
        self.settled(tapped).map_err(|error| self.with_hint(error, Some(&activity)))?;
        self.resumed()
    }

    /// Starts an activity as the shell would: in a task of its own app, exported or not.
    /// Returns the activity that is then resumed.
    pub fn start_activity(&self, intent: &Intent) -> Result<ActivityHandle<'_>> {
        let user = <dyn IActivityTaskManager>::USER_CURRENT;
        let result = self.step(|control| control.start_activity(intent, user))?;
        self.check_start(result, intent)?;
        self.resumed()
    }

    /// Starts a service as the shell would, exported or not, and returns its name.
    pub fn start_service(&self, intent: &Intent) -> Result<ComponentName> {
        let started = self.step(|control| control.start_service(intent, false))?;
        let missing = || StartError::service_not_found(intent).into();
        started.ok_or_else(|| self.with_hint(missing(), intent.component.as_ref()))
    }

    /// Stops a service. False if it was not running.
    pub fn stop_service(&self, intent: &Intent) -> Result<bool> {
        self.step(|control| control.stop_service(intent))
    }

    /// Presses back.
    pub fn back(&self) -> Result {
        self.perform(<dyn ISystemControl>::TOP_ACTIVITY, &ActivityAction::Back(Back {})).map(drop)
    }

    /// Presses home.
    pub fn home(&self) -> Result {
        self.step(|control| control.home())
    }

    /// Turns the screen from portrait to landscape, or back.
    pub fn rotate(&self) -> Result {
        self.step(|control| control.rotate())
    }

    /// Kills the package's processes with no warning, as the low-memory killer does. Stopped
    /// activities come back from their saved state when they are next shown.
    pub fn kill(&self, package: &str) -> Result {
        self.step(|control| control.kill(package, true))
    }

    /// Kills the package's processes, and removes its activities and services for good.
    pub fn force_stop(&self, package: &str) -> Result {
        self.step(|control| control.force_stop(package))
    }

    /// Waits for the system to settle, as every step does by itself.
    pub fn settle(&self) -> Result {
        self.settled_state().map(drop)
    }
}

impl System {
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

    pub(crate) fn check_start(&self, result: StartResult, intent: &Intent) -> Result {
        StartError::check_start_activity_result(result, intent)
            .map_err(|refusal| self.with_hint(refusal.into(), intent.component.as_ref()))
    }

    /// Offers the nearest name if `error` is that `wanted` does not exist.
    fn with_hint(&self, error: Error, wanted: Option<&ComponentName>) -> Error {
        let (Error::Start(refusal), Some(wanted)) = (&error, wanted) else { return error };
        let nearest = self.call(|control| match refusal.kind() {
            StartErrorKind::ActivityNotFound => control.get_nearest_activity(wanted),
            StartErrorKind::ServiceNotFound => control.get_nearest_service(wanted),
            _ => Ok(None),
        });
        let nearest = nearest.ok().flatten().filter(|it| it.package() != launcher::PACKAGE);
        let hint = spelling::hint(&wanted.to_string(), nearest.map(|it| it.to_string()));
        StartError::new(refusal.kind(), format!("{}{hint}", refusal.message())).into()
    }

    fn install_package(&self, manifest: &Manifest, executable: Option<&str>) -> Result {
        let package = manifest.package();
        if package == launcher::PACKAGE {
            return Err(Error::Invalid(format!("{package} is the system's own package")));
        }
        self.step(|control| control.install(manifest.source(), Some(package), executable)).map(drop)
    }

    pub(super) fn perform(&self, token: i64, action: &ActivityAction) -> Result<ActionReply> {
        self.settled(self.call(|it| it.perform(token, action, self.millis())).and_then(check))
    }

    pub(crate) fn step<T>(
        &self,
        work: impl FnOnce(&dyn ISystemControl) -> binderkit::Result<T>,
    ) -> Result<T> {
        self.settled(self.call(work))
    }

    fn settled<T>(&self, outcome: Result<T>) -> Result<T> {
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

fn check(mut reply: ActionReply) -> Result<ActionReply> {
    reply.failure.take().map_or(Ok(reply), |failure| Err(failure.into_error().into()))
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("System").field(&self.runtime.address()).finish()
    }
}
