//! Asking the system server to start an activity or a service.

use super::context::{Context, ContextImpl};
use super::error::{StartError, StartErrorKind};
use super::instrumentation::StartActivity;
use super::scope::Owner;
use crate::content::{ComponentName, Intent, IntentFlags};

/// A start that asks for no result.
const NO_REQUEST: i32 = -1;

/// Starts, for every component.
impl<T: 'static> Context<T> {
    /// Starts an activity. From a service or an application the intent needs `NEW_TASK`.
    pub fn start_activity(&self, intent: &Intent) -> Result<(), StartError> {
        self.base.start_activity(intent, NO_REQUEST, None)
    }

    /// Starts an activity as `user`. For any user but its own the app needs `INTERACT_ACROSS_USERS`.
    pub fn start_activity_as_user(&self, intent: &Intent, user: i32) -> Result<(), StartError> {
        self.base.start_activity(intent, NO_REQUEST, Some(user))
    }

    /// Starts a service, or hands one more command to a running one, and returns its name.
    pub fn start_service(&self, intent: &Intent) -> Result<ComponentName, StartError> {
        self.base.start_service(intent, false)
    }

    /// Starts a service, also from the background. It must call
    /// [`start_foreground`](Self::start_foreground) within ten seconds.
    pub fn start_foreground_service(&self, intent: &Intent) -> Result<ComponentName, StartError> {
        self.base.start_service(intent, true)
    }

    /// Stops a service however often it was started. False if it was not running.
    pub fn stop_service(&self, intent: &Intent) -> Result<bool, StartError> {
        Ok(self.base.apk.activity_manager.stop_service(intent)?)
    }
}

impl ContextImpl {
    pub(super) fn start_activity(
        &self,
        intent: &Intent,
        request_code: i32,
        user: Option<i32>,
    ) -> Result<(), StartError> {
        let (apk, caller) = (&*self.apk, self.owner());
        // Android forgot this check in API levels 24 to 27, and apps that target them rely on that.
        let needs_task = !matches!(caller, Owner::Activity(_))
            && !(24..28).contains(&apk.info.target_sdk_version);
        if needs_task && !intent.flags.contains(IntentFlags::NEW_TASK) {
            let message = "a start from outside an activity needs the flag NEW_TASK";
            return Err(StartError::new(StartErrorKind::AndroidRuntime, message));
        }
        let _span = apk.recorder.method("Instrumentation.execStartActivity").with("intent", intent);
        let start = StartActivity { apk, caller, intent: intent.clone(), request_code, user };
        apk.instrumentation.exec_start_activity(start)
    }

    fn start_service(
        &self,
        intent: &Intent,
        foreground: bool,
    ) -> Result<ComponentName, StartError> {
        let package = &self.apk.info.package_name;
        let started = self.apk.activity_manager.start_service(intent, foreground, package)?;
        started.ok_or_else(|| StartError::service_not_found(intent))
    }
}
