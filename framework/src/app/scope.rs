//! Which component a context belongs to, and what it holds for that kind of component.

use super::activity_result::ActivityResult;
use super::window::Window;
use crate::bindings::IActivityTaskManager;
use crate::content::{ActivityInfo, Configuration, Intent, PersistableBundle};

pub(super) enum Scope {
    Application,
    Activity(Box<ActivityScope>),
    Service { token: i64 },
}

/// The part of a context that belongs to one instance of an activity.
pub(super) struct ActivityScope {
    pub(super) token: i64,
    pub(super) intent: Intent,
    pub(super) referrer: Option<String>,
    pub(super) configuration: Configuration,
    pub(super) persistent_state: Option<PersistableBundle>,
    pub(super) window: Window,
    pub(super) result: ActivityResult,
    pub(super) finishing: bool,
    pub(super) changing_configurations: bool,
}

impl ActivityScope {
    pub(super) fn new(
        token: i64,
        info: &ActivityInfo,
        intent: Intent,
        configuration: Configuration,
    ) -> Self {
        Self {
            token,
            intent,
            referrer: None,
            configuration,
            persistent_state: None,
            window: Window::new(info),
            result: ActivityResult::CANCELED,
            finishing: false,
            changing_configurations: false,
        }
    }
}

/// A component of this process, by the server's token for it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Owner {
    Application,
    Activity(i64),
    Service(i64),
}

impl Owner {
    /// The activity's token; for any other component, the token that stands for none.
    pub(super) fn activity_token(self) -> i64 {
        match self {
            Self::Activity(token) => token,
            _ => <dyn IActivityTaskManager>::NO_TOKEN,
        }
    }
}
