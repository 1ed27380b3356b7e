//! The second half of a start: what the launch mode and the flags do to the tasks.

use super::activity_record::{ActivityRecord, TaskId};
use super::reset_target_task::reset_task_if_needed;
use super::root_window_container::RootWindowContainer;
use super::supervisor::ActivityStackSupervisor;
use super::task::{TaskIdentity, is_document};
use crate::bindings::{ReferrerIntent, StartResult};
use crate::content::{DocumentLaunchMode, IntentFlags as Flags, LaunchMode};
use crate::server::base::{ActivityToken, Context};

/// What a start still has to do once an existing task has been made ready for it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    NewInstance,
    Nothing,
}

pub(super) struct ActivityStarter<'a> {
    cx: &'a mut Context,
    supervisor: &'a mut ActivityStackSupervisor,
    /// Not in any task yet, and dropped if an existing activity serves instead.
    start: ActivityRecord,
    source: Option<ActivityToken>,
    is_home: bool,
}

impl<'a> ActivityStarter<'a> {
    pub(super) fn new(
        cx: &'a mut Context,
        supervisor: &'a mut ActivityStackSupervisor,
        start: ActivityRecord,
        source: Option<ActivityToken>,
        is_home: bool,
    ) -> Self {
        Self { cx, supervisor, start, source, is_home }
    }

    pub(super) fn start_activity(mut self) -> StartResult {
        self.adjust_flags_to_document_mode();
        self.compute_launching_task_flags();
        let inherited_identity = self.leave_finishing_source();
        self.supervisor.user_leaving = !self.has(Flags::NO_USER_ACTION);

        let reused = self.reusable_task();
        let target = reused.or_else(|| self.source_task());
        if let Some(task) = target {
            let moved = self.bring_to_front(task, reused.is_some());
            if self.comply_with_flags(task, reused.is_some()) == Need::Nothing {
                return if moved {
                    StartResult::TASK_TO_FRONT
                } else {
                    StartResult::DELIVERED_TO_TOP
                };
            }
        }
        if let Some(top) =
            self.current_top().filter(|top| self.is_single_top(top) && top.process.is_some())
        {
            self.deliver_new_intent(top.token);
            return StartResult::DELIVERED_TO_TOP;
        }

        let Self { supervisor, mut start, is_home, .. } = self;
        let task = target.unwrap_or_else(|| {
            let identity = inherited_identity.unwrap_or_else(|| TaskIdentity::of(&start));
            supervisor.root.create_task(identity, is_home && supervisor.root.home_task().is_none())
        });
        // The two flags share a bit.
        start.clear_when_task_reset = is_document(&start.intent);
        supervisor.root.add_activity(task, start);
        supervisor.root.move_to_front(task);
        StartResult::SUCCESS
    }

    fn adjust_flags_to_document_mode(&mut self) {
        let (is_single, wants_result) = (self.is_single(), self.start.result_to.is_some());
        let (mode, flags) = (self.start.info.document_launch_mode, &mut self.start.intent.flags);
        match mode {
            _ if is_single && flags.contains(Flags::NEW_DOCUMENT) => {
                flags.remove(Flags::NEW_DOCUMENT | Flags::MULTIPLE_TASK);
            }
            DocumentLaunchMode::IntoExisting | DocumentLaunchMode::Always => {
                flags.insert(Flags::NEW_DOCUMENT)
            }
            DocumentLaunchMode::Never => flags.remove(Flags::MULTIPLE_TASK),
            DocumentLaunchMode::None => {}
        }
        if flags.contains(Flags::NEW_DOCUMENT) && !wants_result {
            flags.insert(Flags::NEW_TASK);
        }
        if flags.contains(Flags::NEW_TASK) && mode == DocumentLaunchMode::Always {
            flags.insert(Flags::MULTIPLE_TASK);
        }
    }

    fn compute_launching_task_flags(&mut self) {
        let shares_its_task =
            |it: &ActivityRecord| it.info.launch_mode != LaunchMode::SingleInstance;
        if self.is_single() || !self.source().is_some_and(shares_its_task) {
            self.start.intent.flags.insert(Flags::NEW_TASK);
        }
    }

    /// A finishing activity's task may be on its way out. If that forces a new task, it takes over
    /// the old one's identity, which is returned.
    fn leave_finishing_source(&mut self) -> Option<TaskIdentity> {
        let source = self.source().filter(|source| source.finishing)?;
        let identity =
            (!self.has(Flags::NEW_TASK)).then(|| self.root()[source.task].identity.clone());
        self.start.intent.flags.insert(Flags::NEW_TASK);
        self.source = None;
        identity
    }

    fn reusable_task(&self) -> Option<TaskId> {
        let looks =
            self.is_single() || (self.has(Flags::NEW_TASK) && !self.has(Flags::MULTIPLE_TASK));
        if !looks || self.start.result_to.is_some() {
            None
        } else if self.is_home {
            self.root().home_task()
        } else if self.start.info.launch_mode == LaunchMode::SingleInstance {
            self.root().find_activity(&self.start)
        } else {
            self.root().find_task(&self.start)
        }
    }

    /// An activity that owes a result stays with its caller, whatever its launch mode.
    fn source_task(&self) -> Option<TaskId> {
        let stays = !self.has(Flags::NEW_TASK) || self.start.result_to.is_some();
        self.source().filter(|_| stays).map(|source| source.task)
    }

    /// Whether the user was in another task.
    fn bring_to_front(&mut self, task: TaskId, reused: bool) -> bool {
        if reused {
            let on_home = self.has(Flags::TASK_ON_HOME);
            self.supervisor.root[task].identity.intent.flags.set(Flags::TASK_ON_HOME, on_home);
        }
        let moved = self.current_top().is_none_or(|top| top.task != task);
        if moved {
            self.start.intent.flags.insert(Flags::BROUGHT_TO_FRONT);
        }
        self.supervisor.root.move_to_front(task);
        moved
    }

    fn comply_with_flags(&mut self, task: TaskId, reused: bool) -> Need {
        let Some(top) = self.root().running_in(task).next().map(|top| top.token) else {
            return Need::NewInstance;
        };
        let reset = reused && self.has(Flags::RESET_TASK_IF_NEEDED);
        if reset {
            reset_task_if_needed(self.cx, self.supervisor, task, &self.start);
        }

        if self.has(Flags::NEW_TASK | Flags::CLEAR_TASK) {
            self.supervisor.clear_task_while(self.cx, task, |_| true);
            Need::NewInstance
        } else if self.has(Flags::CLEAR_TOP) || self.opens_existing_document() || self.is_single() {
            self.clear_top(task)
        } else if self.has(Flags::REORDER_TO_FRONT) {
            self.reorder_to_front(task)
        } else if self.start.component == self.root()[task].identity.real_activity {
            self.restart_root(task, top, reused)
        } else if reset {
            // Like a tap on an icon, this only brings the task back.
            if !self.root()[task].root_was_reset {
                self.supervisor.root[task].set_intent(&self.start);
            }
            Need::Nothing
        } else {
            Need::NewInstance
        }
    }

    fn clear_top(&mut self, task: TaskId) -> Need {
        let Some(existing) = self.instance_in(task) else { return Need::NewInstance };
        self.supervisor.clear_task_while(self.cx, task, |it| it.token != existing);
        let is_standard = self.start.info.launch_mode == LaunchMode::Standard;
        if is_standard && !self.has(Flags::SINGLE_TOP) && !self.opens_existing_document() {
            self.supervisor.cancel(self.cx, existing);
            return Need::NewInstance;
        }
        self.reuse(existing)
    }

    fn reorder_to_front(&mut self, task: TaskId) -> Need {
        let Some(existing) = self.instance_in(task) else { return Need::NewInstance };
        let top = self.root()[task].activities.len() - 1;
        self.supervisor.root.reparent(existing, task, top);
        self.deliver_new_intent(existing);
        Need::Nothing
    }

    /// The start is for the activity that began the task. `top` was its top before any reset.
    fn restart_root(&mut self, task: TaskId, top: ActivityToken, reused: bool) -> Need {
        if self.is_single_top(&self.root()[top]) {
            self.reuse(top)
        } else if reused && self.root()[task].is_same_intent_filter(&self.start) {
            Need::Nothing
        } else {
            Need::NewInstance
        }
    }

    fn reuse(&mut self, existing: ActivityToken) -> Need {
        let activity = &self.root()[existing];
        if self.root().is_root_of_task(activity) {
            let task = activity.task;
            self.supervisor.root[task].set_intent(&self.start);
        }
        self.deliver_new_intent(existing);
        Need::Nothing
    }

    fn deliver_new_intent(&mut self, activity: ActivityToken) {
        let (intent, referrer) =
            (self.start.intent.clone(), self.start.launched_from.package.clone());
        self.supervisor
            .client(self.cx, activity)
            .deliver_new_intent(ReferrerIntent { intent, referrer });
    }

    /// The top of the front task, passing over a caller that says it is about to finish.
    fn current_top(&self) -> Option<&ActivityRecord> {
        let not_top = self.source.filter(|_| self.has(Flags::PREVIOUS_IS_TOP));
        let front = self.root().top_running_activity()?.task;
        self.root().running_in(front).find(|it| Some(it.token) != not_top)
    }

    /// Whether `top` should get the intent, in place of a new instance.
    fn is_single_top(&self, top: &ActivityRecord) -> bool {
        let mode = self.start.info.launch_mode;
        (self.has(Flags::SINGLE_TOP)
            || matches!(mode, LaunchMode::SingleTop | LaunchMode::SingleTask))
            && top.component == self.start.component
            && self.start.result_to.is_none()
    }

    fn is_single(&self) -> bool {
        matches!(self.start.info.launch_mode, LaunchMode::SingleTask | LaunchMode::SingleInstance)
    }

    fn opens_existing_document(&self) -> bool {
        self.has(Flags::NEW_DOCUMENT) && !self.has(Flags::MULTIPLE_TASK)
    }

    fn instance_in(&self, task: TaskId) -> Option<ActivityToken> {
        self.root().find_in_task(task, &self.start.component).map(|it| it.token)
    }

    fn has(&self, flags: Flags) -> bool {
        self.start.intent.flags.contains(flags)
    }

    fn source(&self) -> Option<&ActivityRecord> {
        self.source.map(|token| &self.root()[token])
    }

    fn root(&self) -> &RootWindowContainer {
        &self.supervisor.root
    }
}
