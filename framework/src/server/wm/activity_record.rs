use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use crate::bindings::{ReferrerIntent, ResultInfo, SavedState};
use crate::content::{
    ActivityFlags, ActivityInfo, ComponentName, Configuration, Intent, IntentFlags, Uid,
};
use crate::server::base::{ActivityToken, ProcessId, ProcessKey};

/// `Activity.RESULT_CANCELED`.
pub(super) const RESULT_CANCELED: i32 = 0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TaskId(pub(crate) i32);

/// Where an activity is, or is on its way to, as far as the server knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// It has not been launched yet.
    Initializing,
    /// It was stopped, and has reappeared behind a translucent activity.
    Started,
    Resumed,
    Pausing,
    Paused,
    Stopping,
    Stopped,
    Destroying,
    /// Its process died. It keeps its place, and is launched again when it is shown.
    Destroyed,
}

/// What an activity could be rebuilt from.
#[derive(Debug)]
pub(super) enum Icicle {
    /// It has never resumed, so its intent is enough.
    Fresh,
    Saved(SavedState),
    /// It has resumed since it last saved.
    Stale,
}

/// A task affinity. Two apps that use the same name do not share it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Affinity {
    pub(crate) uid: Uid,
    pub(crate) name: String,
}

/// An activity that waits for another's result.
#[derive(Clone, Copy, Debug)]
pub(super) struct ResultTarget {
    pub(super) activity: ActivityToken,
    pub(super) request_code: i32,
}

/// Who asked for an activity.
#[derive(Clone, Debug)]
pub(super) struct LaunchedFrom {
    pub(super) uid: Uid,
    pub(super) package: Option<String>,
}

/// One entry of a back stack. It outlives relaunches, and may outlive its process.
#[derive(Debug)]
pub(crate) struct ActivityRecord {
    pub(crate) token: ActivityToken,
    pub(crate) info: Arc<ActivityInfo>,
    /// For an alias, its target.
    pub(crate) component: ComponentName,
    pub(crate) process_key: ProcessKey,
    pub(super) affinity: Option<Affinity>,
    pub(super) intent: Intent,
    pub(super) launched_from: LaunchedFrom,
    pub(super) result_to: Option<ResultTarget>,

    /// Both are set as it enters a task.
    pub(crate) task: TaskId,
    pub(crate) instance: i32,

    pub(crate) state: State,
    pub(crate) process: Option<ProcessId>,
    pub(crate) finishing: bool,
    pub(crate) visible: bool,
    /// When it reported the resume that it was last asked for.
    pub(super) resumed_at: Option<Instant>,
    pub(super) configuration: Configuration,
    pub(super) icicle: Icicle,
    pub(super) launches_since_save: u32,
    pub(super) last_launch: Option<Instant>,
    /// A reset of its task finishes it and all above it.
    pub(super) clear_when_task_reset: bool,

    /// Both wait for its next resume.
    pub(super) results: Vec<ResultInfo>,
    pub(super) new_intents: Vec<ReferrerIntent>,
}

impl ActivityRecord {
    pub(super) fn new(
        token: ActivityToken,
        info: Arc<ActivityInfo>,
        intent: Intent,
        launched_from: LaunchedFrom,
        result_to: Option<ResultTarget>,
    ) -> Self {
        let uid = info.application.uid;
        Self {
            token,
            component: info.real_component(),
            process_key: ProcessKey { uid, name: info.process_name.clone() },
            affinity: info.task_affinity.clone().map(|name| Affinity { uid, name }),
            info,
            intent,
            launched_from,
            result_to,
            task: TaskId::default(),
            instance: 0,
            state: State::Initializing,
            process: None,
            finishing: false,
            visible: false,
            resumed_at: None,
            configuration: Configuration::default(),
            icicle: Icicle::Fresh,
            launches_since_save: 0,
            last_launch: None,
            clear_when_task_reset: false,
            results: Vec::new(),
            new_intents: Vec::new(),
        }
    }

    pub(super) fn uid(&self) -> Uid {
        self.process_key.uid
    }

    pub(super) fn declares(&self, flag: ActivityFlags) -> bool {
        self.info.flags.contains(flag)
    }

    pub(super) fn is_no_history(&self) -> bool {
        self.declares(ActivityFlags::NO_HISTORY)
            || self.intent.flags.contains(IntentFlags::NO_HISTORY)
    }

    /// Whether it is not resumed and its window is still up.
    pub(super) fn is_showing_behind(&self) -> bool {
        matches!(self.state, State::Started | State::Paused)
    }
}

impl ResultTarget {
    pub(super) fn result(self, result_code: i32, data: Option<Intent>) -> ResultInfo {
        ResultInfo { request_code: self.request_code, result_code, data }
    }
}

impl fmt::Display for ActivityRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", self.info.simple_name(), self.instance)
    }
}

/// Android's name.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_uppercase())
    }
}
