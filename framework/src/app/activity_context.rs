//! What only an activity can do with its context.

use super::activity::Activity;
use super::activity_result::ActivityResult;
use super::context::{Context, ContextImpl};
use super::crash::or_crash;
use super::error::{StartError, StartErrorKind};
use super::message::H;
use super::scope::ActivityScope;
use super::window::Window;
use crate::content::{ComponentName, Intent, PersistableBundle};

/// For activities.
impl<A: Activity> Context<A> {
    /// The intent that created the activity.
    pub fn intent(&self) -> &Intent {
        &self.base.activity().intent
    }

    /// Replaces [`intent`](Self::intent), also for an instance that takes over after a rotation.
    pub fn set_intent(&mut self, intent: Intent) {
        self.base.activity_mut().intent = intent;
    }

    /// The package that started the activity; during `on_new_intent`, the one that sent that intent.
    pub fn referrer(&self) -> Option<&str> {
        self.base.activity().referrer.as_deref()
    }

    /// The activity that will get this one's result.
    pub fn calling_activity(&self) -> Option<ComponentName> {
        or_crash(self.base.apk.activity_task_manager.get_calling_activity(self.token()))
    }

    /// What an earlier instance wrote in [`Activity::on_save_persistent_state`].
    pub fn persistent_state(&self) -> Option<&PersistableBundle> {
        self.base.activity().persistent_state.as_ref()
    }

    /// The activity's window.
    pub fn window(&self) -> &Window {
        &self.base.activity().window
    }

    /// The activity's window, to change it.
    pub fn window_mut(&mut self) -> &mut Window {
        &mut self.base.activity_mut().window
    }

    /// Starts an activity whose result comes to [`Activity::on_activity_result`] with
    /// `request_code`. A negative code asks for no result.
    pub fn start_activity_for_result(
        &self,
        intent: &Intent,
        request_code: i32,
    ) -> Result<(), StartError> {
        self.base.start_activity(intent, request_code, None)
    }

    /// Sets what [`finish`](Self::finish) hands back.
    pub fn set_result(&mut self, result: ActivityResult) {
        self.base.activity_mut().result = result;
    }

    /// Ends the activity. The callbacks down to `on_destroy` follow once the present one returns.
    pub fn finish(&mut self) {
        self.base.finish();
    }

    /// Ends this activity and those directly below it in its task that have the same affinity.
    /// It is refused once a result is set.
    pub fn finish_affinity(&mut self) -> Result<(), StartError> {
        self.base.finish_affinity()
    }

    /// Replaces the activity with a new instance, as a rotation would, once the present callback returns.
    pub fn recreate(&self) {
        self.base.recreate();
    }

    /// Sends the activity's task behind all others. False if it stayed where it was.
    pub fn move_task_to_back(&self) -> bool {
        or_crash(self.base.apk.activity_task_manager.move_activity_task_to_back(self.token(), true))
    }

    /// Whether the activity is at the bottom of its task.
    pub fn is_task_root(&self) -> bool {
        or_crash(self.base.apk.activity_task_manager.get_task_for_activity(self.token(), true)) >= 0
    }

    /// Whether the activity is on its way out for good.
    pub fn is_finishing(&self) -> bool {
        self.base.activity().finishing
    }

    /// Whether the activity is being destroyed only to be created again.
    pub fn is_changing_configurations(&self) -> bool {
        self.base.activity().changing_configurations
    }

    fn token(&self) -> i64 {
        self.base.activity().token
    }
}

impl ContextImpl {
    pub(super) fn finish(&mut self) {
        let ActivityScope { token, result, .. } = self.activity();
        let server = &self.apk.activity_task_manager;
        let finishing = or_crash(server.finish_activity(*token, result.code, result.data.as_ref()));
        self.activity_mut().finishing |= finishing;
    }

    pub(super) fn finish_affinity(&mut self) -> Result<(), StartError> {
        let ActivityScope { token, result, .. } = self.activity();
        if *result != ActivityResult::CANCELED {
            let message = "finish_affinity cannot hand back a result";
            return Err(StartError::new(StartErrorKind::IllegalState, message));
        }
        let finishing = self.apk.activity_task_manager.finish_activity_affinity(*token)?;
        self.activity_mut().finishing |= finishing;
        Ok(())
    }

    pub(super) fn recreate(&self) {
        self.apk.h.send(H::RelaunchActivity { token: self.activity().token });
    }
}
