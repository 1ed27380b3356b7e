use std::fmt;
use std::time::Duration;

use crate::bindings::{self, StartResult, WaitResult};
use crate::content::ComponentName;

/// How a start ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Launch {
    /// The activity that came to the front.
    pub activity: Option<ComponentName>,
    /// What happened in place of a new activity, if the start made none.
    pub reuse: Option<Reuse>,
    /// How much had to be created.
    pub state: LaunchState,
    /// From the request until the activity had resumed, unless it never reported that.
    pub time: Option<Duration>,
}

/// How a start was served by what was already there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reuse {
    /// Its task came to the front.
    TaskToFront,
    /// The activity on top got the intent.
    DeliveredToTop,
}

/// How much a start had to create.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LaunchState {
    /// A process.
    Cold,
    /// An activity, in a running process.
    Warm,
    /// Nothing: an activity was brought back.
    Hot,
    /// Nothing had to be shown.
    Unknown,
}

impl Launch {
    pub(super) fn new(waited: WaitResult) -> Self {
        let reuse = match waited.result {
            StartResult::TASK_TO_FRONT => Some(Reuse::TaskToFront),
            StartResult::DELIVERED_TO_TOP => Some(Reuse::DeliveredToTop),
            _ => None,
        };
        let state = match waited.launch_state {
            bindings::LaunchState::COLD => LaunchState::Cold,
            bindings::LaunchState::WARM => LaunchState::Warm,
            bindings::LaunchState::HOT => LaunchState::Hot,
            _ => LaunchState::Unknown,
        };
        let time = (!waited.timed_out)
            .then(|| Duration::from_nanos(waited.total_time_nanos.unsigned_abs()));
        Self { activity: waited.who, reuse, state, time }
    }
}

/// In the words of Android's `am`.
impl fmt::Display for Reuse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TaskToFront => "its current task has been brought to the front",
            Self::DeliveredToTop => {
                "intent has been delivered to currently running top-most instance"
            }
        })
    }
}

/// In the words of Android's `am`.
impl fmt::Display for LaunchState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Cold => "COLD",
            Self::Warm => "WARM",
            Self::Hot => "HOT",
            Self::Unknown => "UNKNOWN",
        })
    }
}
