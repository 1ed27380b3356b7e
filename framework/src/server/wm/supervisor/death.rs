//! What becomes of activities when their process goes.

use std::time::Duration;

use super::ActivityStackSupervisor;
use crate::content::{ActivityFlags, Uid};
use crate::server::base::{ActivityToken, Context, ProcessRecord};
use crate::server::wm::activity_record::{ActivityRecord, Icicle, RESULT_CANCELED, State};

/// An activity that keeps dying is given up after this many launches without a save...
const MAX_LAUNCHES: u32 = 3;
/// ...or this many while it is visible, where Android would go on for ever...
const MAX_VISIBLE_LAUNCHES: u32 = 10;
/// ...if the last was this recent.
const RECENT_LAUNCH: Duration = Duration::from_secs(60);

/// How a process ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Death {
    /// By a signal, by its own exit, or to free memory.
    Killed,
    Crashed,
    /// It crashed again within a minute.
    CrashedAgain,
    ForceStopped,
    /// It could not be forked, or never attached.
    NeverStarted,
}

impl ActivityStackSupervisor {
    pub(crate) fn handle_app_died(
        &mut self,
        cx: &mut Context,
        process: &ProcessRecord,
        death: Death,
    ) {
        let casualties = match death {
            Death::Killed => Vec::new(),
            // It fell in `Application.onCreate`, before the pause had let the launch through.
            Death::Crashed | Death::CrashedAgain if !process.has_shown_ui => {
                self.activities_waiting_for(process)
            }
            Death::Crashed => self.top_crashed_activities(process),
            Death::CrashedAgain | Death::ForceStopped => {
                process.activities.iter().copied().collect()
            }
            Death::NeverStarted => self.activities_waiting_for(process),
        };
        for token in casualties {
            if process.activities.contains(&token) {
                self.make_finishing(token, RESULT_CANCELED, None);
            } else {
                self.cancel(cx, token);
            }
        }
        for &token in &process.activities {
            match can_be_rebuilt(cx, &self.root[token]) {
                true => self.detach(cx, token),
                false => self.remove_from_history(cx, token),
            }
        }
    }

    /// Finishes what is left of a package once its processes are gone, with all that lies below it.
    pub(crate) fn finish_package_activities(&mut self, cx: &mut Context, uid: Uid, package: &str) {
        let doomed: Vec<_> = (self.root.tasks_of(uid).iter())
            .flat_map(|task| {
                self.root.running_in(task.id).skip_while(|it| it.component.package() != package)
            })
            .map(|it| it.token)
            .collect();
        for token in doomed {
            self.cancel(cx, token);
        }
    }

    /// In each task that the process is on top of: that activity, and the next if it is showing.
    fn top_crashed_activities(&self, process: &ProcessRecord) -> Vec<ActivityToken> {
        let mut crashed = Vec::new();
        for task in self.root.tasks_of(process.application.uid) {
            let top = self.root.running_in(task.id).next();
            let Some(top) = top.filter(|top| top.process == Some(process.id)) else { continue };
            let below = self.root.activity_below(top).filter(|it| {
                it.is_showing_behind() || matches!(it.state, State::Resumed | State::Pausing)
            });
            let is_home = |it: &ActivityRecord| task.is_home && self.root.is_root_of_task(it);
            crashed.extend(
                [top].into_iter().chain(below).filter(|it| !is_home(it)).map(|it| it.token),
            );
        }
        crashed
    }

    fn activities_waiting_for(&self, process: &ProcessRecord) -> Vec<ActivityToken> {
        let mut waiting = self.root.visible_activities();
        waiting.retain(|&token| self.root[token].process_key == process.key);
        waiting
    }
}

fn can_be_rebuilt(cx: &Context, activity: &ActivityRecord) -> bool {
    let has_state = !matches!(activity.icicle, Icicle::Stale)
        || activity.declares(ActivityFlags::STATE_NOT_NEEDED);
    let max_launches = if activity.visible { MAX_VISIBLE_LAUNCHES } else { MAX_LAUNCHES };
    let keeps_dying = activity.launches_since_save >= max_launches
        && activity.last_launch.is_some_and(|launch| cx.since(launch) < RECENT_LAUNCH);
    !activity.finishing && has_state && !keeps_dying
}
