//! What `binderkit am` does to a system.

mod dump;
mod launch;

use std::path::Path;

pub use dump::Dump;
pub use launch::{Launch, LaunchState, Reuse};

use crate::bindings::IActivityTaskManager;
use crate::content::{ComponentName, Intent, Manifest};
use crate::testing::{Error, Result, System};

/// Drives a system as `adb shell am` does. Each command is a step in the system's trace, and
/// returns once the system has settled.
///
/// ```
/// use binderkit_framework::content::{Intent, Manifest};
/// use binderkit_framework::shell::{LaunchState, Shell};
/// use binderkit_framework::testing::System;
///
/// binderkit_framework::apps! { static APPS = []; }
///
/// let mail = Manifest::parse(
///     r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.mail">
///          <application><activity android:name=".Inbox" /></application>
///        </manifest>"#,
/// )?;
/// let system = System::boot(&APPS)?;
/// let shell = Shell::new(&system);
/// shell.install(&mail, None)?;
/// let launch = shell.start(&Intent::explicit("com.example.mail/.Inbox".parse()?), None)?;
/// assert_eq!(launch.state, LaunchState::Cold);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Shell<'a>(&'a System);

impl<'a> Shell<'a> {
    /// A shell on `system`.
    pub fn new(system: &'a System) -> Self {
        Self(system)
    }

    /// Installs an app, which runs as `executable` if it has one.
    pub fn install(self, manifest: &Manifest, executable: Option<&Path>) -> Result {
        self.0.as_step(format_args!("install {}", manifest.package()), || match executable {
            Some(executable) => self.0.install_executable(manifest, executable),
            None => self.0.install(manifest),
        })
    }

    /// At the home screen, taps an activity's icon.
    pub fn tap(self, activity: &ComponentName) -> Result {
        self.0.as_step(format_args!("tap {activity}"), || self.0.tap(activity).map(drop))
    }

    /// Starts an activity, exported or not, as `user` or else as the current one.
    pub fn start(self, intent: &Intent, user: Option<i32>) -> Result<Launch> {
        let current = <dyn IActivityTaskManager>::USER_CURRENT;
        let user = user.unwrap_or(current);
        if user != 0 && user != current {
            return Err(Error::Invalid(format!(
                "there is no user {user}: a system has only user 0"
            )));
        }
        let waited = self.0.as_step(format_args!("start {}", intent.summary()), || {
            self.0.step(|control| control.start_activity_and_wait(intent, user, self.0.millis()))
        })?;
        self.0.check_start(waited.result, intent)?;
        Ok(Launch::new(waited))
    }

    /// Starts a service, exported or not.
    pub fn start_service(self, intent: &Intent) -> Result<ComponentName> {
        self.0.as_step(format_args!("start-service {}", intent.summary()), || {
            self.0.start_service(intent)
        })
    }

    /// Stops a service. It is an error if none is running.
    pub fn stop_service(self, intent: &Intent) -> Result {
        let stopped = self.0.as_step(format_args!("stop-service {}", intent.summary()), || {
            self.0.stop_service(intent)
        })?;
        stopped
            .then_some(())
            .ok_or_else(|| Error::Invalid(format!("no running service matches {intent}")))
    }

    /// Kills the package's processes that the user cannot see, and returns the names of the rest.
    pub fn kill(self, package: &str) -> Result<Vec<String>> {
        let before = self.0.call(|control| control.get_state())?.processes;
        self.0.as_step(format_args!("kill {package}"), || {
            self.0.step(|control| control.kill(package, false))
        })?;
        let after = self.0.call(|control| control.get_state())?.processes.into_iter();
        let spared = after
            .filter(|it| it.package_name == package && before.iter().any(|old| old.pid == it.pid));
        Ok(spared.map(|it| it.name).collect())
    }

    /// Kills all the package's processes, and removes its activities and services.
    pub fn force_stop(self, package: &str) -> Result {
        self.0.as_step(format_args!("force-stop {package}"), || self.0.force_stop(package))
    }

    /// Presses back.
    pub fn back(self) -> Result {
        self.0.as_step("back", || self.0.back())
    }

    /// Presses home.
    pub fn home(self) -> Result {
        self.0.as_step("home", || self.0.home())
    }

    /// Turns the screen.
    pub fn rotate(self) -> Result {
        self.0.as_step("rotate", || self.0.rotate())
    }

    /// The system as it is now. This does not wait, so it also shows a system that is stuck.
    pub fn dump(self) -> Result<Dump> {
        self.0.call(|control| control.get_state()).map(Dump::new)
    }
}
