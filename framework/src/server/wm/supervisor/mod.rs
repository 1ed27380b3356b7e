//! Brings each activity to the state that its place in the tasks calls for.

mod death;
mod finish;
mod visibility;

use std::mem::take;

pub(crate) use self::death::Death;
use super::activity_record::{ActivityRecord, Icicle, State};
use super::client_lifecycle_manager::ClientLifecycleManager;
use super::recent_tasks::RecentTasks;
use super::root_window_container::RootWindowContainer;
use crate::bindings::SavedState;
use crate::content::{ActivityFlags, Configuration};
use crate::server::base::{ActivityToken, Context, Hosting, ProcessId, Timer};

/// With more activities than this waiting to be stopped, they no longer wait for the top to be idle.
const MAX_STOPPING_TO_FORCE: usize = 3;

#[derive(Debug, Default)]
pub(crate) struct ActivityStackSupervisor {
    pub(crate) root: RootWindowContainer,
    pub(crate) resumed: Option<ActivityToken>,
    /// Nothing is shown or resumed until this one has paused.
    pub(crate) pausing: Option<ActivityToken>,
    /// Top first.
    pub(crate) visible: Vec<ActivityToken>,
    /// Hidden or finishing, and not yet stopped or destroyed.
    pub(crate) stopping: Vec<ActivityToken>,
    /// Activities that have left their process, whose bindings to services are still to be ended.
    pub(crate) departed: Vec<ActivityToken>,
    /// The process of the app that the user was in before this one.
    pub(crate) previous_process: Option<ProcessId>,
    /// How the device is held. An activity may insist on the other way.
    pub(crate) device: Configuration,
    pub(crate) display: Configuration,
    /// Whether the event at hand is the user's choice to leave the resumed activity.
    pub(super) user_leaving: bool,
    recent_tasks: RecentTasks,
}

impl ActivityStackSupervisor {
    /// Takes every step that can be taken now.
    pub(super) fn update(&mut self, cx: &mut Context) {
        self.prepare_top_activity(cx);
        if self.pausing.is_none() {
            self.ensure_activities_visible(cx);
        }
        self.process_stopping_and_finishing_activities(cx);
    }

    /// Pauses whatever is resumed in the top activity's place, and starts its process meanwhile.
    fn prepare_top_activity(&mut self, cx: &mut Context) {
        let user_leaving = take(&mut self.user_leaving);
        let Some(next) = self.root.top_running_activity() else { return };
        let (token, task) = (next.token, next.task);
        if self.resumed != Some(token) {
            let wait = !next.declares(ActivityFlags::RESUME_WHILE_PAUSING);
            self.start_pausing(cx, user_leaving, wait);
            let next = &self.root[token];
            cx.start_process(&next.process_key, &next.info.application, Hosting::Activity);
        }
        // The tasks before it hold only finishing activities.
        if self.root.tasks().next().is_some_and(|front| front.id != task) {
            self.root.move_to_front(task);
        }
    }

    fn start_pausing(&mut self, cx: &mut Context, user_leaving: bool, wait: bool) {
        if let Some(token) = self.resumed.take() {
            self.pausing = wait.then_some(token);
            self.client(cx, token).pause(user_leaving, wait);
        }
    }

    fn process_stopping_and_finishing_activities(&mut self, cx: &mut Context) {
        // A window stays up until what replaces it has been drawn.
        let covered = self.pausing.is_none() && {
            let waiting = self.stopping.iter().filter(|&&it| self.root[it].is_showing_behind());
            self.visible.is_empty()
                || self.idle_activity(cx).is_some()
                || waiting.count() > MAX_STOPPING_TO_FORCE
        };
        for token in self.stopping.clone() {
            let activity = &self.root[token];
            if activity.state == State::Destroying || (activity.is_showing_behind() && !covered) {
                continue;
            }
            if activity.is_no_history() {
                self.cancel(cx, token);
            }
            match &self.root[token] {
                ActivityRecord { finishing: true, .. } => self.destroy(cx, token),
                ActivityRecord { process: None, .. } => self.remove_from_stopping(token),
                ActivityRecord { state: State::Stopping, .. } => {}
                _ => self.client(cx, token).stop(),
            }
        }
    }

    /// The resumed activity, once its main thread has run out of work.
    pub(super) fn idle_activity(&self, cx: &Context) -> Option<&ActivityRecord> {
        let idle = self.resumed.filter(|&token| !cx.timers.is_set(Timer::Activity(token)));
        idle.map(|token| &self.root[token])
    }

    pub(super) fn activity_resumed(&mut self, cx: &Context, token: ActivityToken) {
        let activity = &mut self.root[token];
        activity.icicle = Icicle::Stale;
        activity.resumed_at.get_or_insert(cx.now);
    }

    /// Takes the activity as having done what it was last asked, by its report or after a timeout.
    pub(super) fn complete(&mut self, cx: &mut Context, token: ActivityToken) {
        cx.timers.cancel(Timer::Activity(token));
        match self.root[token].state {
            State::Pausing => self.complete_pause(token),
            State::Stopping => self.complete_stop(token),
            State::Destroying => self.remove_from_history(cx, token),
            _ => {}
        }
    }

    pub(super) fn save_state(&mut self, token: ActivityToken, state: SavedState) {
        let activity = &mut self.root[token];
        activity.icicle = Icicle::Saved(state);
        activity.launches_since_save = 0;
    }

    fn complete_pause(&mut self, token: ActivityToken) {
        self.pausing = None;
        self.root[token].state = State::Paused;
        if self.root[token].finishing {
            self.add_to_stopping(token);
        }
    }

    fn complete_stop(&mut self, token: ActivityToken) {
        self.root[token].state = State::Stopped;
        self.remove_from_stopping(token);
        let process = self.root[token].process;
        let foreground = self.resumed.or(self.pausing).and_then(|it| self.root[it].process);
        if foreground.is_some() && ![foreground, self.home_process()].contains(&process) {
            self.previous_process = process;
        }
    }

    pub(crate) fn home_process(&self) -> Option<ProcessId> {
        self.root.running_in(self.root.home_task()?).next_back()?.process
    }

    fn add_to_stopping(&mut self, token: ActivityToken) {
        if !self.stopping.contains(&token) {
            self.stopping.push(token);
        }
    }

    fn remove_from_stopping(&mut self, token: ActivityToken) {
        self.stopping.retain(|&it| it != token);
    }

    pub(super) fn client<'a>(
        &'a mut self,
        cx: &'a mut Context,
        token: ActivityToken,
    ) -> ClientLifecycleManager<'a> {
        ClientLifecycleManager::of(cx, &mut self.root[token])
    }
}
