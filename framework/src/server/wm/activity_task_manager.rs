//! What apps and the system may ask about activities.

use std::time::Instant;

use binderkit::Result;

use super::activity_record::{ActivityRecord, State, TaskId};
use super::activity_start_controller::{ActivityStartController, StartRequest};
use super::supervisor::ActivityStackSupervisor;
use crate::bindings::{LaunchState, SavedState, StartResult};
use crate::content::{ComponentName, Intent};
use crate::server::base::{ActivityToken, Context, Identity, ProcessId, refusal};

/// A launcher that never comes to rest is left down after this many tries, until home is pressed.
const MAX_HOME_RESTARTS: u32 = 3;

/// What an app says of one of its activities.
#[derive(Debug)]
pub(crate) enum Report {
    Resumed,
    Idle,
    Paused,
    Stopped(Option<SavedState>),
    Destroyed,
}

#[derive(Debug, Default)]
pub(crate) struct ActivityTaskManagerService {
    pub(crate) supervisor: ActivityStackSupervisor,
    controller: ActivityStartController,
    home_restarts_left: u32,
}

/// For the system.
impl ActivityTaskManagerService {
    /// Takes every step that the last event has made possible.
    pub(crate) fn update(&mut self, cx: &mut Context) {
        if self.supervisor.idle_activity(cx).is_some() {
            self.home_restarts_left = MAX_HOME_RESTARTS;
        }
        if self.home_restarts_left > 0 && self.supervisor.root.top_running_activity().is_none() {
            self.home_restarts_left -= 1;
            let _no_launcher = self.controller.start_home_activity(cx, &mut self.supervisor);
        }
        self.supervisor.update(cx);
    }

    /// Whether the package is now the launcher: the first with a home activity is, until it is replaced.
    pub(crate) fn offer_launcher(&mut self, package: &str, home: Option<ComponentName>) -> bool {
        let launcher = &mut self.controller.launcher;
        if launcher.as_ref().is_some_and(|it| it.package() != package) {
            return false;
        }
        *launcher = home;
        launcher.is_some()
    }

    pub(crate) fn home(&mut self, cx: &mut Context) -> Result<StartResult> {
        self.home_restarts_left = MAX_HOME_RESTARTS;
        self.controller.start_home_activity(cx, &mut self.supervisor)
    }

    pub(crate) fn rotate(&mut self) {
        self.supervisor.device = self.supervisor.device.rotated();
    }

    pub(crate) fn start_as_system(
        &mut self,
        cx: &mut Context,
        request: StartRequest,
    ) -> Result<StartResult> {
        self.controller.execute(cx, &mut self.supervisor, Identity::SYSTEM, request)
    }

    pub(crate) fn timed_out(&mut self, cx: &mut Context, token: ActivityToken) {
        self.supervisor.complete(cx, token);
    }

    pub(crate) fn is_launcher(&self, activity: &ActivityRecord) -> bool {
        self.controller.launcher.as_ref() == Some(&activity.info.component)
    }

    pub(crate) fn launcher_package(&self) -> Option<&str> {
        self.controller.launcher.as_ref().map(ComponentName::package)
    }

    /// How much it will take to show the top activity.
    pub(crate) fn launch_state(&self, cx: &Context) -> LaunchState {
        let Some(top) = self.supervisor.root.top_running_activity() else {
            return LaunchState::UNKNOWN;
        };
        match top.state {
            State::Resumed => LaunchState::UNKNOWN,
            _ if top.process.is_some() => LaunchState::HOT,
            _ if cx.processes.named(&top.process_key).is_some_and(|it| it.attached) => {
                LaunchState::WARM
            }
            _ => LaunchState::COLD,
        }
    }

    /// The top activity once the wait for it is over, and when it resumed, if it ever said so.
    pub(crate) fn launched(&self, cx: &Context) -> Option<(&ComponentName, Option<Instant>)> {
        let top = &self.supervisor.root[self.supervisor.resumed?];
        let over = top.resumed_at.is_some() || self.supervisor.idle_activity(cx).is_some();
        over.then_some((&top.component, top.resumed_at))
    }
}

/// For apps.
impl ActivityTaskManagerService {
    pub(crate) fn start_activity(
        &mut self,
        cx: &mut Context,
        caller: ProcessId,
        mut request: StartRequest,
    ) -> Result<StartResult> {
        let Some(identity) = Identity::of(cx, caller) else {
            return Ok(StartResult::PERMISSION_DENIED);
        };
        if let Some(source) = request.source {
            request.source = self.own(cx, caller, source)?.map(|it| it.token);
        }
        self.controller.execute(cx, &mut self.supervisor, identity, request)
    }

    pub(crate) fn finish_activity(
        &mut self,
        cx: &mut Context,
        caller: ProcessId,
        token: ActivityToken,
        result_code: i32,
        result_data: Option<Intent>,
    ) -> Result<bool> {
        if self.own(cx, caller, token)?.is_some() {
            self.supervisor.finish(cx, token, result_code, result_data);
        }
        Ok(true)
    }

    pub(crate) fn finish_activity_affinity(
        &mut self,
        cx: &mut Context,
        caller: ProcessId,
        token: ActivityToken,
    ) -> Result<bool> {
        let exists = self.own(cx, caller, token)?.is_some();
        if exists {
            self.supervisor.finish_affinity(cx, token);
        }
        Ok(exists)
    }

    pub(crate) fn move_activity_task_to_back(
        &mut self,
        cx: &Context,
        caller: ProcessId,
        token: ActivityToken,
        non_root: bool,
    ) -> Result<bool> {
        let task = self.task_for_activity(cx, caller, token, !non_root)?;
        Ok(task.inspect(|&task| self.supervisor.root.move_to_back(task)).is_some())
    }

    pub(crate) fn task_for_activity(
        &self,
        cx: &Context,
        caller: ProcessId,
        token: ActivityToken,
        only_root: bool,
    ) -> Result<Option<TaskId>> {
        let activity = self.own(cx, caller, token)?;
        Ok(activity
            .filter(|it| !only_root || self.supervisor.root.is_root_of_task(it))
            .map(|it| it.task))
    }

    pub(crate) fn calling_activity(
        &self,
        cx: &Context,
        caller: ProcessId,
        token: ActivityToken,
    ) -> Result<Option<ComponentName>> {
        let target = self.own(cx, caller, token)?.and_then(|it| it.result_to);
        Ok(target.and_then(|it| self.supervisor.root.get(it.activity)?.intent.component.clone()))
    }

    /// A report that comes after its timeout, or after the server has asked for something else, is dropped.
    pub(crate) fn report(
        &mut self,
        cx: &mut Context,
        caller: ProcessId,
        token: ActivityToken,
        report: Report,
    ) -> Result<()> {
        let activity = self.own(cx, caller, token)?.filter(|it| it.process == Some(caller));
        let Some(state) = activity.map(|it| it.state) else { return Ok(()) };
        match (report, state) {
            (Report::Resumed, _) => self.supervisor.activity_resumed(cx, token),
            (Report::Stopped(Some(saved)), State::Stopping) => {
                self.supervisor.save_state(token, saved);
                self.supervisor.complete(cx, token);
            }
            (Report::Idle, State::Resumed)
            | (Report::Paused, State::Pausing)
            | (Report::Stopped(None), State::Stopping)
            | (Report::Destroyed, State::Destroying) => self.supervisor.complete(cx, token),
            _ => {}
        }
        Ok(())
    }

    /// The caller's activity. `None` if either is gone, which an app cannot know in time.
    pub(crate) fn own(
        &self,
        cx: &Context,
        caller: ProcessId,
        token: ActivityToken,
    ) -> Result<Option<&ActivityRecord>> {
        match (Identity::of(cx, caller), self.supervisor.root.get(token)) {
            (Some(caller), Some(activity)) if caller.uid == activity.uid() => Ok(Some(activity)),
            (Some(caller), Some(_)) => {
                Err(refusal(format!("activity {} does not belong to uid {}", token.0, caller.uid)))
            }
            _ => Ok(None),
        }
    }
}
