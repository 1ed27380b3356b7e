use binderkit::Result;

use super::app_caller::{AppCaller, non_negative, optional_activity};
use crate::bindings::{IActivityTaskManager, SavedState, StartResult};
use crate::content::{ComponentName, Intent};
use crate::server::base::{ActivityToken, Context, ProcessId};
use crate::server::wm::{ActivityTaskManagerService, Report, StartRequest};

pub(super) struct ActivityTaskManager(pub(super) AppCaller);

impl ActivityTaskManager {
    fn handle<T>(
        &self,
        event: impl FnOnce(&mut ActivityTaskManagerService, &mut Context, ProcessId) -> Result<T>,
    ) -> Result<T> {
        self.0.handle(|core, caller| event(&mut core.activities, &mut core.cx, caller))?
    }

    fn report(&self, token: i64, report: Report) -> Result<()> {
        self.handle(|atms, cx, caller| atms.report(cx, caller, ActivityToken(token), report))
    }
}

impl IActivityTaskManager for ActivityTaskManager {
    fn start_activity(
        &self,
        calling_package: &str,
        intent: &Intent,
        result_to: i64,
        request_code: i32,
    ) -> Result<StartResult> {
        let user = <dyn IActivityTaskManager>::USER_CURRENT;
        self.start_activity_as_user(calling_package, intent, result_to, request_code, user)
    }

    fn start_activity_as_user(
        &self,
        calling_package: &str,
        intent: &Intent,
        result_to: i64,
        request_code: i32,
        user: i32,
    ) -> Result<StartResult> {
        let request = StartRequest {
            intent: intent.clone(),
            calling_package: Some(calling_package.to_owned()),
            source: optional_activity(result_to),
            request_code: non_negative(request_code),
            user,
        };
        let _span = self.0.server.recorder.method("ActivityStarter.execute");
        self.handle(|atms, cx, caller| atms.start_activity(cx, caller, request))
    }

    fn finish_activity(
        &self,
        token: i64,
        result_code: i32,
        result_data: Option<&Intent>,
    ) -> Result<bool> {
        let (token, data) = (ActivityToken(token), result_data.cloned());
        self.handle(|atms, cx, caller| atms.finish_activity(cx, caller, token, result_code, data))
    }

    fn finish_activity_affinity(&self, token: i64) -> Result<bool> {
        self.handle(|atms, cx, caller| {
            atms.finish_activity_affinity(cx, caller, ActivityToken(token))
        })
    }

    fn move_activity_task_to_back(&self, token: i64, non_root: bool) -> Result<bool> {
        self.handle(|atms, cx, caller| {
            atms.move_activity_task_to_back(cx, caller, ActivityToken(token), non_root)
        })
    }

    fn activity_resumed(&self, token: i64) -> Result<()> {
        self.report(token, Report::Resumed)
    }

    fn activity_idle(&self, token: i64) -> Result<()> {
        self.report(token, Report::Idle)
    }

    fn activity_paused(&self, token: i64) -> Result<()> {
        self.report(token, Report::Paused)
    }

    fn activity_stopped(&self, token: i64, state: Option<&SavedState>) -> Result<()> {
        self.report(token, Report::Stopped(state.cloned()))
    }

    fn activity_destroyed(&self, token: i64) -> Result<()> {
        self.report(token, Report::Destroyed)
    }

    fn get_task_for_activity(&self, token: i64, only_root: bool) -> Result<i32> {
        let task = self.handle(|atms, cx, caller| {
            atms.task_for_activity(cx, caller, ActivityToken(token), only_root)
        })?;
        Ok(task.map_or(-1, |task| task.0))
    }

    fn get_calling_activity(&self, token: i64) -> Result<Option<ComponentName>> {
        self.handle(|atms, cx, caller| atms.calling_activity(cx, caller, ActivityToken(token)))
    }
}
