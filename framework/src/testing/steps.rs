//! Driving a system as its user and its shell would.

use std::fmt::Display;
use std::path::Path;

use super::{ActivityHandle, Error, Result, System};
use crate::app::{StartError, StartErrorKind, launcher};
use crate::bindings::activity_action::Back;
use crate::bindings::{ActivityAction, IActivityTaskManager, ISystemControl, StartResult};
use crate::content::{ComponentName, Intent, Manifest, spelling};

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
        self.act(|control| control.tap(&activity, self.millis()))
            .map_err(|error| self.with_hint(error, Some(&activity)))?;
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

    /// Does `work` as one step of the trace, which then shows the back stack whether or not it failed.
    pub(crate) fn as_step<T>(
        &self,
        title: impl Display,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let step = self.recorder().begin_step(title);
        let outcome = work();
        if let Ok(state) = self.call(|control| control.get_state()) {
            step.end(state.task_names());
        }
        outcome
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
}
