//! `RESET_TASK_IF_NEEDED`: what a task sheds and gathers when the user comes back to it from home.

use std::mem::take;

use super::activity_record::{ActivityRecord, TaskId};
use super::root_window_container::RootWindowContainer;
use super::supervisor::ActivityStackSupervisor;
use super::task::TaskIdentity;
use crate::content::{ActivityFlags, LaunchMode};
use crate::server::base::{ActivityToken, Context};

pub(super) fn reset_task_if_needed(
    cx: &mut Context,
    supervisor: &mut ActivityStackSupervisor,
    target: TaskId,
    start: &ActivityRecord,
) {
    let force = start.declares(ActivityFlags::CLEAR_TASK_ON_LAUNCH);
    let mut helper = ResetTargetTaskHelper { cx, supervisor, target, force };
    let strays = helper.shed();
    helper.gather();
    for stray in strays {
        send_to_own_task(&mut helper.supervisor.root, stray);
    }
}

struct ResetTargetTaskHelper<'a> {
    cx: &'a mut Context,
    supervisor: &'a mut ActivityStackSupervisor,
    target: TaskId,
    force: bool,
}

impl ResetTargetTaskHelper<'_> {
    /// Finishes what must not outlast a reset, and returns the activities that belong elsewhere.
    fn shed(&mut self) -> Vec<ActivityToken> {
        let activities = self.above_root(self.target);
        let mut strays = Vec::new();
        // Activities that owe a result share the fate of the one that waits for it.
        let mut chain = Vec::new();
        for (depth, &token) in activities.iter().enumerate() {
            let root = &self.supervisor.root;
            let activity = &root[token];
            let finish_on_launch = activity.declares(ActivityFlags::FINISH_ON_TASK_LAUNCH);
            if activity.clear_when_task_reset {
                self.cancel_all(&activities[..=depth]);
            } else if !finish_on_launch && activity.result_to.is_some() {
                chain.push(token);
                continue;
            } else if !finish_on_launch
                && can_reparent(activity)
                && activity.affinity != root[self.target].identity.affinity
            {
                strays.push(token);
                continue;
            } else if self.force || finish_on_launch {
                chain.push(token);
                self.cancel_all(&chain);
            }
            chain.clear();
        }
        strays
    }

    /// Takes the activities that belong here out of other tasks, each with those above it.
    fn gather(&mut self) {
        let root = &self.supervisor.root;
        let Some(affinity) = root[self.target].identity.affinity.clone() else { return };
        let position = root[self.target].activities.len();
        let tasks: Vec<_> = root.tasks_of(affinity.uid).iter().map(|task| task.id).collect();
        for task in tasks.into_iter().filter(|&task| task != self.target).collect::<Vec<_>>() {
            let mut chain = Vec::new();
            for token in self.above_root(task) {
                chain.push(token);
                let activity = &self.supervisor.root[token];
                let belongs =
                    can_reparent(activity) && activity.affinity.as_ref() == Some(&affinity);
                if !belongs || activity.result_to.is_some() {
                    continue;
                }
                if self.force || activity.declares(ActivityFlags::FINISH_ON_TASK_LAUNCH) {
                    self.cancel_all(&take(&mut chain));
                } else {
                    for token in take(&mut chain) {
                        self.supervisor.root.reparent(token, self.target, position);
                    }
                    self.replace_twin_below(token);
                }
            }
        }
    }

    /// A `singleTop` activity that lands on another instance of itself takes its place.
    fn replace_twin_below(&mut self, token: ActivityToken) {
        let activity = &self.supervisor.root[token];
        if activity.info.launch_mode == LaunchMode::SingleTop
            && let Some(below) = self.supervisor.root.activity_below(activity)
            && below.intent.component == activity.intent.component
        {
            self.supervisor.cancel(self.cx, below.token);
        }
    }

    /// Top first.
    fn above_root(&self, task: TaskId) -> Vec<ActivityToken> {
        let root = &self.supervisor.root;
        let bottom = root.effective_root(task).map(|it| it.token);
        root.running_in(task).map(|it| it.token).take_while(|&it| Some(it) != bottom).collect()
    }

    fn cancel_all(&mut self, activities: &[ActivityToken]) {
        activities.iter().for_each(|&token| self.supervisor.cancel(self.cx, token));
    }
}

fn can_reparent(activity: &ActivityRecord) -> bool {
    activity.declares(ActivityFlags::ALLOW_TASK_REPARENTING) && activity.affinity.is_some()
}

/// Moves the activity to the bottom of the hindmost task, which is made for it unless it has its affinity.
fn send_to_own_task(root: &mut RootWindowContainer, token: ActivityToken) {
    let hindmost =
        root.tasks().next_back().filter(|task| task.identity.affinity == root[token].affinity);
    let task = match hindmost {
        Some(task) => task.id,
        None => root.create_task(TaskIdentity::of(&root[token]), false),
    };
    root.reparent(token, task, 0);
}
