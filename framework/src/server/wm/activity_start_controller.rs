//! The first half of a start: who may start what, and who gets the result.

use std::collections::HashMap;
use std::sync::Arc;

use binderkit::Result;

use super::activity_record::{ActivityRecord, LaunchedFrom, RESULT_CANCELED, ResultTarget};
use super::activity_starter::ActivityStarter;
use super::supervisor::ActivityStackSupervisor;
use crate::bindings::StartResult;
use crate::content::{ActivityInfo, ComponentName, Intent, IntentFlags};
use crate::server::base::{ActivityToken, Context, Identity};

const START_ANY_ACTIVITY: &str = "android.permission.START_ANY_ACTIVITY";

pub(crate) struct StartRequest {
    pub(crate) intent: Intent,
    /// An app must name itself.
    pub(crate) calling_package: Option<String>,
    /// The activity that asks.
    pub(crate) source: Option<ActivityToken>,
    /// Present if it wants a result.
    pub(crate) request_code: Option<i32>,
    pub(crate) user: i32,
}

impl StartRequest {
    /// A start by the system, from no activity.
    pub(crate) fn new(intent: Intent) -> Self {
        Self { intent, calling_package: None, source: None, request_code: None, user: 0 }
    }
}

#[derive(Debug, Default)]
pub(crate) struct ActivityStartController {
    pub(super) launcher: Option<ComponentName>,
    tokens_made: i64,
    /// How many records of each simple class name have entered a task.
    instances: HashMap<String, i32>,
}

impl ActivityStartController {
    pub(super) fn start_home_activity(
        &mut self,
        cx: &mut Context,
        supervisor: &mut ActivityStackSupervisor,
    ) -> Result<StartResult> {
        let intent = Intent::new()
            .with_action(Intent::ACTION_MAIN)
            .with_category(Intent::CATEGORY_HOME)
            .with_flags(IntentFlags::NEW_TASK);
        self.execute(cx, supervisor, Identity::SYSTEM, StartRequest::new(intent))
    }

    pub(super) fn execute(
        &mut self,
        cx: &mut Context,
        supervisor: &mut ActivityStackSupervisor,
        caller: Identity,
        request: StartRequest,
    ) -> Result<StartResult> {
        let StartRequest { mut intent, calling_package, source, request_code, user } = request;
        if let Some(package) = &calling_package {
            caller.check_package(cx, package)?;
        }
        let user_has_apps = caller.check_user(cx, user)?;

        let mut launched_from = LaunchedFrom { uid: caller.uid, package: calling_package };
        let mut result_to = None;
        if let Some(source) = source.map(|token| &mut supervisor.root[token]) {
            if intent.flags.contains(IntentFlags::FORWARD_RESULT) {
                if request_code.is_some() {
                    return Ok(StartResult::FORWARD_AND_REQUEST_CONFLICT);
                }
                result_to = source.result_to.take();
                // A trampoline within one app is not the referrer.
                if source.launched_from.uid == caller.uid {
                    launched_from = source.launched_from.clone();
                }
            } else if let Some(request_code) = request_code.filter(|_| !source.finishing) {
                result_to = Some(ResultTarget { activity: source.token, request_code });
            }
        }

        let is_home =
            is_home_intent(&intent) && intent.component.is_none() && intent.package.is_none();
        if is_home {
            intent.component.clone_from(&self.launcher);
        }
        let Some(info) = cx.packages.resolve_activity(&intent).filter(|_| user_has_apps).cloned()
        else {
            cancel_result(cx, supervisor, result_to);
            return Ok(match intent.component {
                Some(_) => StartResult::CLASS_NOT_FOUND,
                None => StartResult::INTENT_NOT_RESOLVED,
            });
        };
        if let Err(refusal) = check_start_any_activity_permission(cx, caller, &info) {
            cancel_result(cx, supervisor, result_to);
            return Err(refusal);
        }
        if intent.flags.contains(IntentFlags::NEW_TASK) {
            // The user may never come back from another task, so the answer cannot wait.
            cancel_result(cx, supervisor, result_to.take());
        }

        intent.component = Some(info.component.clone());
        self.tokens_made += 1;
        let token = ActivityToken(self.tokens_made);
        let record =
            ActivityRecord::new(token, Arc::clone(&info), intent, launched_from, result_to);
        let result = ActivityStarter::new(cx, supervisor, record, source, is_home).start_activity();
        if let Some(record) = supervisor.root.get_mut(token) {
            record.instance = self.next_instance(&info);
        }
        Ok(result)
    }

    /// The launcher is counted apart, in case an app has a class of the same name.
    fn next_instance(&mut self, info: &ActivityInfo) -> i32 {
        let is_launcher = self.launcher.as_ref() == Some(&info.component);
        let name = if is_launcher { "" } else { info.simple_name() };
        let count = self.instances.entry(name.to_owned()).or_default();
        *count += 1;
        *count
    }
}

fn check_start_any_activity_permission(
    cx: &Context,
    caller: Identity,
    info: &ActivityInfo,
) -> Result<()> {
    match caller.check_component(cx, &info.component, info.exported, info.permission.as_deref()) {
        Err(_) if cx.packages.has_permission(caller.uid, START_ANY_ACTIVITY) => Ok(()),
        verdict => verdict,
    }
}

fn cancel_result(
    cx: &mut Context,
    supervisor: &mut ActivityStackSupervisor,
    target: Option<ResultTarget>,
) {
    if let Some(target) = target.filter(|it| supervisor.root.get(it.activity).is_some()) {
        supervisor.client(cx, target.activity).send_result(target.result(RESULT_CANCELED, None));
    }
}

fn is_home_intent(intent: &Intent) -> bool {
    intent.action.as_deref() == Some(Intent::ACTION_MAIN)
        && intent.categories.iter().eq([Intent::CATEGORY_HOME])
        && intent.data.is_none()
        && intent.mime_type.is_none()
}
