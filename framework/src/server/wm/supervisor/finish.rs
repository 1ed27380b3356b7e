//! Finishing activities. A finished record keeps its place until it has been destroyed.

use std::mem::replace;

use super::ActivityStackSupervisor;
use crate::content::Intent;
use crate::server::base::{ActivityToken, Context, Timer};
use crate::server::wm::activity_record::{ActivityRecord, RESULT_CANCELED, State, TaskId};

impl ActivityStackSupervisor {
    pub(crate) fn finish(
        &mut self,
        cx: &mut Context,
        token: ActivityToken,
        result_code: i32,
        result_data: Option<Intent>,
    ) {
        if !self.make_finishing(token, result_code, result_data) {
            return;
        }
        match self.root[token].state {
            State::Resumed => self.start_pausing(cx, false, true),
            State::Pausing => {}
            _ => self.add_to_stopping(token),
        }
    }

    /// Finishes an activity that did not ask for it.
    pub(crate) fn cancel(&mut self, cx: &mut Context, token: ActivityToken) {
        self.finish(cx, token, RESULT_CANCELED, None);
    }

    /// Cancels a task's activities from the top down, for as long as they are `doomed`.
    pub(crate) fn clear_task_while(
        &mut self,
        cx: &mut Context,
        task: TaskId,
        doomed: impl Fn(&ActivityRecord) -> bool,
    ) {
        let activities = self.root.running_in(task).take_while(|it| doomed(it));
        for token in activities.map(|it| it.token).collect::<Vec<_>>() {
            self.cancel(cx, token);
        }
    }

    /// Finishes the activity, and those right below it that have its affinity.
    pub(crate) fn finish_affinity(&mut self, cx: &mut Context, token: ActivityToken) {
        let affinity = self.root[token].affinity.clone();
        let mut next = Some(token);
        while let Some(token) = next.filter(|&it| self.root[it].affinity == affinity) {
            self.cancel(cx, token);
            next = self.root.activity_below(&self.root[token]).map(|it| it.token);
        }
    }

    /// Hands over the result. False if the activity was finishing already.
    pub(super) fn make_finishing(
        &mut self,
        token: ActivityToken,
        result_code: i32,
        result_data: Option<Intent>,
    ) -> bool {
        let activity = &mut self.root[token];
        if replace(&mut activity.finishing, true) {
            return false;
        }
        let (task, marks_reset) = (activity.task, activity.clear_when_task_reset);
        if let Some(target) = activity.result_to.take()
            && let Some(receiver) = self.root.get_mut(target.activity)
        {
            receiver.results.push(target.result(result_code, result_data));
        }
        let task = &self.root[task];
        if marks_reset && let Some(&above) = task.activities.get(task.position(token) + 1) {
            self.root[above].clear_when_task_reset = true;
        }
        true
    }

    pub(super) fn destroy(&mut self, cx: &mut Context, token: ActivityToken) {
        match self.root[token].process {
            Some(_) => self.client(cx, token).destroy(),
            None => self.remove_from_history(cx, token),
        }
    }

    pub(super) fn remove_from_history(&mut self, cx: &mut Context, token: ActivityToken) {
        self.make_finishing(token, RESULT_CANCELED, None);
        self.detach(cx, token);
        self.visible.retain(|&it| it != token);
        self.root.remove_activity(token);
    }

    /// Forgets the instance, and keeps the record.
    pub(super) fn detach(&mut self, cx: &mut Context, token: ActivityToken) {
        let activity = &mut self.root[token];
        activity.state = State::Destroyed;
        if let Some(process) = activity.process.take().and_then(|it| cx.processes.get_mut(it)) {
            process.activities.remove(&token);
        }
        cx.timers.cancel(Timer::Activity(token));
        self.resumed.take_if(|it| *it == token);
        self.pausing.take_if(|it| *it == token);
        self.remove_from_stopping(token);
        self.departed.push(token);
    }
}
