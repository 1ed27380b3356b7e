//! One activity as its own process sees it, and each step of its life.

use std::fmt::Display;
use std::mem;
use std::rc::Rc;

use super::lifecycle_path::State;
use crate::app::activity::{ActivityCallback, AnyActivity};
use crate::app::activity_result::ActivityResult;
use crate::app::classes::Classes;
use crate::app::context::ContextImpl;
use crate::app::crash::or_crash;
use crate::app::instrumentation::NewActivity;
use crate::app::loaded_apk::{Identity, LoadedApk};
use crate::app::scope::{ActivityScope, Scope};
use crate::bindings::{LaunchActivityItem, ReferrerIntent, ResultInfo, SavedState};
use crate::content::{ActivityInfo, Configuration, PersistableMode};

/// The API level from which state is saved at stop rather than before pause.
const HONEYCOMB: u32 = 11;
/// The API level from which state is saved after `onStop` rather than before.
const PIE: u32 = 28;

pub(super) struct ActivityClientRecord {
    apk: Rc<LoadedApk>,
    identity: Rc<Identity>,
    info: ActivityInfo,
    instance: i32,
    pub(super) activity: Box<dyn AnyActivity>,
    pub(super) state: State,
    /// What the activity was created from or last saved. Resuming makes it stale.
    pub(super) saved: Option<SavedState>,
    pending_intents: Vec<ReferrerIntent>,
    pending_results: Vec<ResultInfo>,
}

impl ActivityClientRecord {
    /// Creates an activity. If that fails without a crash, it is finished as cancelled.
    pub(super) fn launch(
        apk: &Rc<LoadedApk>,
        classes: &Classes,
        token: i64,
        item: LaunchActivityItem,
    ) -> Option<Self> {
        let identity = Rc::new(Identity::new(item.info.real_component(), Some(item.instance)));
        let scope = ActivityScope {
            referrer: item.referrer,
            persistent_state: item.saved_state.as_ref().and_then(|it| it.persistent_state.clone()),
            ..ActivityScope::new(token, &item.info, item.intent, item.configuration)
        };
        let created = apk.instrumented(&identity, "newActivity", || {
            let _span = apk.recorder.method("Instrumentation.newActivity");
            let base = ContextImpl::new(apk, &identity, Scope::Activity(Box::new(scope)));
            let new = classes.activity(&identity.component);
            apk.instrumentation.new_activity(NewActivity { base, new }).0
        });
        let Some(activity) = created else {
            let canceled = ActivityResult::CANCELED.code;
            or_crash(apk.activity_task_manager.finish_activity(token, canceled, None));
            return None;
        };
        let mut record = Self {
            apk: apk.clone(),
            identity,
            info: item.info,
            instance: item.instance,
            activity,
            state: State::Create,
            saved: None,
            pending_intents: item.pending_new_intents,
            pending_results: item.pending_results,
        };
        record.call(ActivityCallback::Create(item.saved_state.as_ref().map(|it| &it.state)));
        record.saved = item.saved_state;
        record.tell_monitors();
        Some(record)
    }

    /// Takes the activity down with its state saved, and returns what creates its successor.
    pub(super) fn destroy_for_relaunch(
        mut self,
        configuration: Configuration,
    ) -> LaunchActivityItem {
        self.scope().changing_configurations = true;
        self.pause();
        self.stop();
        self.call(ActivityCallback::Destroy);
        LaunchActivityItem {
            intent: mem::take(&mut self.scope().intent),
            referrer: self.scope().referrer.take(),
            info: self.info,
            instance: self.instance,
            configuration,
            saved_state: self.saved,
            pending_results: self.pending_results,
            pending_new_intents: self.pending_intents,
        }
    }

    pub(super) fn scope(&mut self) -> &mut ActivityScope {
        self.activity.base().activity_mut()
    }

    /// Takes one step of a lifecycle path. A finishing activity takes none that leads to the front.
    pub(super) fn step(&mut self, state: State) {
        match state {
            State::Restart | State::Start | State::Resume if self.scope().finishing => {}
            State::Create => {}
            State::Restart => self.call(ActivityCallback::Restart),
            State::Start => self.start(),
            State::Resume => self.resume(),
            State::Pause => self.pause(),
            State::Stop => self.stop(),
            State::Destroy => self.call(ActivityCallback::Destroy),
        }
    }

    fn start(&mut self) {
        if !matches!(self.state, State::Create | State::Stop) {
            return;
        }
        self.call(ActivityCallback::Start);
        if mem::replace(&mut self.state, State::Start) == State::Create {
            let saved = self.saved.take();
            let state = saved.as_ref().map(|it| &it.state);
            if let Some(state) = state {
                self.call(ActivityCallback::RestoreInstanceState(state));
            }
            self.call(ActivityCallback::PostCreate(state));
            self.saved = saved;
        }
        self.scope().window.update_visibility(true);
    }

    fn resume(&mut self) {
        if self.state == State::Resume {
            return;
        }
        let intents = mem::take(&mut self.pending_intents);
        self.deliver_new_intents(intents);
        let results = mem::take(&mut self.pending_results);
        self.deliver_results(results);
        self.perform_resume();
        (self.state, self.saved) = (State::Resume, None);
        if !self.scope().finishing {
            self.scope().window.add();
        }
    }

    fn perform_resume(&mut self) {
        self.call(ActivityCallback::Resume);
        self.tell_monitors();
        self.call(ActivityCallback::PostResume);
    }

    fn pause(&mut self) {
        if self.state != State::Resume {
            return;
        }
        if self.apk.info.target_sdk_version < HONEYCOMB && !self.scope().finishing {
            self.save_state();
        }
        self.call(ActivityCallback::Pause);
        self.state = State::Pause;
    }

    fn stop(&mut self) {
        if !matches!(self.state, State::Start | State::Pause) {
            return;
        }
        let sdk = self.apk.info.target_sdk_version;
        let should_save = sdk >= HONEYCOMB && self.saved.is_none() && !self.scope().finishing;
        if should_save && sdk < PIE {
            self.save_state();
        }
        self.call(ActivityCallback::Stop);
        self.state = State::Stop;
        if should_save && sdk >= PIE {
            self.save_state();
        }
        self.scope().window.update_visibility(false);
    }

    fn save_state(&mut self) {
        let persistable = self.info.persistable_mode == PersistableMode::AcrossReboots;
        let (mut state, mut persistent_state) =
            (Default::default(), persistable.then(Default::default));
        self.call(ActivityCallback::SaveInstanceState(&mut state, persistent_state.as_mut()));
        self.saved = Some(SavedState { state, persistent_state });
    }

    pub(super) fn deliver_new_intents(&mut self, intents: Vec<ReferrerIntent>) {
        for ReferrerIntent { intent, referrer } in intents {
            let creator = mem::replace(&mut self.scope().referrer, referrer);
            self.call_with(ActivityCallback::NewIntent(&intent), &[("intent", &intent)]);
            self.scope().referrer = creator;
        }
    }

    /// An activity never gets a result while resumed, so one that is pauses around it.
    pub(super) fn handle_send_result(&mut self, results: Vec<ResultInfo>) {
        let resumed = self.state == State::Resume;
        if resumed {
            self.call(ActivityCallback::Pause);
        }
        self.deliver_results(results);
        if resumed {
            self.perform_resume();
        }
    }

    fn deliver_results(&mut self, results: Vec<ResultInfo>) {
        for ResultInfo { request_code, result_code: code, data } in results {
            let details = [("requestCode", &request_code as _), ("resultCode", &code as _)];
            let result = ActivityResult { code, data };
            self.call_with(ActivityCallback::Result(request_code, &result), &details);
        }
    }

    pub(super) fn handle_configuration_changed(&mut self, configuration: Configuration) {
        if mem::replace(&mut self.scope().configuration, configuration) != configuration {
            self.call(ActivityCallback::ConfigurationChanged(&configuration));
        }
    }

    pub(super) fn call(&mut self, callback: ActivityCallback<'_>) {
        self.call_with(callback, &[]);
    }

    pub(super) fn call_with(
        &mut self,
        callback: ActivityCallback<'_>,
        details: &[(&str, &dyn Display)],
    ) {
        let Self { apk, identity, activity, .. } = self;
        let event = callback.lifecycle();
        apk.callback(identity, callback.name(), details, || {
            activity.dispatch(callback);
            if let Some(event) = event {
                apk.with_application(|it| it.on_activity_lifecycle(&identity.component, event));
            }
        });
    }

    fn tell_monitors(&mut self) {
        let intent = &self.activity.base().activity().intent;
        self.apk.monitors.record(&self.identity.component, intent);
    }
}
