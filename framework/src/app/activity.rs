//! The callbacks of an activity.

use super::activity_result::ActivityResult;
use super::application::Lifecycle;
use super::context::{AnyComponent, Component, Context, ContextImpl};
use crate::content::{Bundle, Configuration, Intent, PersistableBundle};

/// One screen of an app.
///
/// The callbacks run on the main thread, one at a time, so the type needs no lock and need not be
/// `Send`. Each does nothing unless it says otherwise, and there is no "super" to call. A panic in
/// one crashes the app, as an uncaught exception does on Android.
///
/// ```
/// use binderkit_framework::app::{Activity, ActivityResult, Context};
/// use binderkit_framework::content::Intent;
///
/// #[derive(Default)]
/// struct Compose;
///
/// impl Activity for Compose {
///     fn on_click(&mut self, cx: &mut Context<Self>, _view: &str) {
///         let pick = Intent::new().with_action("android.intent.action.PICK");
///         if cx.start_activity_for_result(&pick, 1).is_err() {
///             cx.window_mut().set_title("No gallery is installed");
///         }
///     }
///
///     fn on_activity_result(&mut self, cx: &mut Context<Self>, _: i32, result: &ActivityResult) {
///         if result.is_ok() {
///             cx.window_mut().set_title("1 attachment");
///         }
///     }
/// }
/// ```
#[allow(unused_variables)]
pub trait Activity: Sized + 'static {
    /// The activity is new. `saved` is what an earlier instance wrote in
    /// [`on_save_instance_state`](Self::on_save_instance_state).
    fn on_create(&mut self, cx: &mut Context<Self>, saved: Option<&Bundle>) {}

    /// A stopped activity is about to start again.
    fn on_restart(&mut self, cx: &mut Context<Self>) {}

    /// The activity is becoming visible.
    fn on_start(&mut self, cx: &mut Context<Self>) {}

    /// Follows the first `on_start` of an instance that has saved state.
    fn on_restore_instance_state(&mut self, cx: &mut Context<Self>, saved: &Bundle) {}

    /// A new instance has started, and has been given any saved state.
    fn on_post_create(&mut self, cx: &mut Context<Self>, saved: Option<&Bundle>) {}

    /// A start was delivered to this instance in place of a new one.
    /// [`Context::intent`] stays as it was.
    fn on_new_intent(&mut self, cx: &mut Context<Self>, intent: &Intent) {}

    /// An activity that was started with [`Context::start_activity_for_result`] has finished.
    fn on_activity_result(
        &mut self,
        cx: &mut Context<Self>,
        request_code: i32,
        result: &ActivityResult,
    ) {
    }

    /// The activity is in front, and gets the user's input.
    fn on_resume(&mut self, cx: &mut Context<Self>) {}

    /// Follows every `on_resume`.
    fn on_post_resume(&mut self, cx: &mut Context<Self>) {}

    /// The user has clicked `view`. There are no views to draw, so it is any name that the app and
    /// its tests agree on.
    fn on_click(&mut self, cx: &mut Context<Self>, view: &str) {}

    /// The user has pressed back. By default the activity finishes.
    fn on_back_pressed(&mut self, cx: &mut Context<Self>) {
        cx.finish();
    }

    /// The configuration has changed, only in ways that `android:configChanges` lists.
    /// For any other change the activity is destroyed and created again.
    fn on_configuration_changed(&mut self, cx: &mut Context<Self>, configuration: &Configuration) {}

    /// Comes just before an `on_pause` that the user's own choice has caused.
    fn on_user_leave_hint(&mut self, cx: &mut Context<Self>) {}

    /// The activity is leaving the front. The next one waits for this, for half a second at most.
    fn on_pause(&mut self, cx: &mut Context<Self>) {}

    /// The activity is no longer visible, and its process may be killed without another callback.
    fn on_stop(&mut self, cx: &mut Context<Self>) {}

    /// Writes what a later instance needs. It comes after `on_stop` from `targetSdkVersion` 28,
    /// before `on_stop` from 11, and before `on_pause` below that.
    fn on_save_instance_state(&mut self, cx: &mut Context<Self>, state: &mut Bundle) {}

    /// Follows `on_save_instance_state` if `android:persistableMode` is `persistAcrossReboots`.
    /// A later instance finds the state in [`Context::persistent_state`].
    fn on_save_persistent_state(&mut self, cx: &mut Context<Self>, state: &mut PersistableBundle) {}

    /// The last callback: the activity is finishing, or is about to be created again.
    fn on_destroy(&mut self, cx: &mut Context<Self>) {}
}

/// A call of one of [`Activity`]'s methods.
pub(super) enum ActivityCallback<'a> {
    Create(Option<&'a Bundle>),
    Restart,
    Start,
    RestoreInstanceState(&'a Bundle),
    PostCreate(Option<&'a Bundle>),
    NewIntent(&'a Intent),
    Result(i32, &'a ActivityResult),
    Resume,
    PostResume,
    Click(&'a str),
    BackPressed,
    ConfigurationChanged(&'a Configuration),
    UserLeaveHint,
    Pause,
    Stop,
    SaveInstanceState(&'a mut Bundle, Option<&'a mut PersistableBundle>),
    Destroy,
}

impl ActivityCallback<'_> {
    /// Android's name for it.
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Create(_) => "onCreate",
            Self::Restart => "onRestart",
            Self::Start => "onStart",
            Self::RestoreInstanceState(_) => "onRestoreInstanceState",
            Self::PostCreate(_) => "onPostCreate",
            Self::NewIntent(_) => "onNewIntent",
            Self::Result(..) => "onActivityResult",
            Self::Resume => "onResume",
            Self::PostResume => "onPostResume",
            Self::Click(_) => "onClick",
            Self::BackPressed => "onBackPressed",
            Self::ConfigurationChanged(_) => "onConfigurationChanged",
            Self::UserLeaveHint => "onUserLeaveHint",
            Self::Pause => "onPause",
            Self::Stop => "onStop",
            Self::SaveInstanceState(..) => "onSaveInstanceState",
            Self::Destroy => "onDestroy",
        }
    }

    /// What the application is told of it.
    pub(super) fn lifecycle(&self) -> Option<Lifecycle> {
        match self {
            Self::Create(_) => Some(Lifecycle::Created),
            Self::Start => Some(Lifecycle::Started),
            Self::Resume => Some(Lifecycle::Resumed),
            Self::Pause => Some(Lifecycle::Paused),
            Self::Stop => Some(Lifecycle::Stopped),
            Self::SaveInstanceState(..) => Some(Lifecycle::StateSaved),
            Self::Destroy => Some(Lifecycle::Destroyed),
            _ => None,
        }
    }
}

/// An activity of any type, with its context.
pub(super) trait AnyActivity: AnyComponent {
    fn dispatch(&mut self, callback: ActivityCallback<'_>);
}

pub(super) fn attach(activity: impl Activity, base: ContextImpl) -> Box<dyn AnyActivity> {
    Box::new(Component::new(activity, base))
}

impl<A: Activity> AnyActivity for Component<A> {
    fn dispatch(&mut self, callback: ActivityCallback<'_>) {
        use ActivityCallback::*;
        let Self { this, cx } = self;
        match callback {
            Create(saved) => this.on_create(cx, saved),
            Restart => this.on_restart(cx),
            Start => this.on_start(cx),
            RestoreInstanceState(saved) => this.on_restore_instance_state(cx, saved),
            PostCreate(saved) => this.on_post_create(cx, saved),
            NewIntent(intent) => this.on_new_intent(cx, intent),
            Result(request_code, result) => this.on_activity_result(cx, request_code, result),
            Resume => this.on_resume(cx),
            PostResume => this.on_post_resume(cx),
            Click(view) => this.on_click(cx, view),
            BackPressed => this.on_back_pressed(cx),
            ConfigurationChanged(configuration) => this.on_configuration_changed(cx, configuration),
            UserLeaveHint => this.on_user_leave_hint(cx),
            Pause => this.on_pause(cx),
            Stop => this.on_stop(cx),
            SaveInstanceState(state, persistent) => {
                this.on_save_instance_state(cx, state);
                if let Some(persistent) = persistent {
                    this.on_save_persistent_state(cx, persistent);
                }
            }
            Destroy => this.on_destroy(cx),
        }
    }
}
