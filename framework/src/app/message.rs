//! The messages of an app's main thread.

use super::context::AnyComponent;
use super::scope::Owner;
use crate::bindings::{ActivityAction, ClientTransaction};
use crate::content::{ApplicationInfo, ComponentName, Configuration, Intent};

/// Android's `ActivityThread.H`: everything that the main thread can be asked to do.
pub(super) enum H {
    BindApplication(Box<AppBindData>),
    ExecuteTransaction(Box<ClientTransaction>),
    RelaunchActivity {
        token: i64,
    },
    ConfigurationChanged(Configuration),
    Service {
        token: i64,
        message: Box<ServiceMessage>,
    },
    ExitApplication,
    /// What the app has posted to one instance of a component.
    Run {
        owner: Owner,
        serial: u64,
        work: Work,
    },
    /// An activity has resumed, and the main thread has since run out of work.
    Idle {
        token: i64,
    },
    /// A `ServiceConnection` has had its callbacks.
    ConnectedFinished,
    Action {
        serial: i64,
        token: i64,
        action: Box<ActivityAction>,
    },
    Sync {
        serial: i64,
    },
}

pub(super) type Work = Box<dyn FnOnce(&mut dyn AnyComponent) + Send>;

pub(super) struct AppBindData {
    pub(super) process_name: String,
    pub(super) info: ApplicationInfo,
    pub(super) configuration: Configuration,
}

pub(super) enum ServiceMessage {
    Create(ComponentName),
    Args { start_id: i32, flags: i32, intent: Option<Intent> },
    Bind { intent: Intent, rebind: bool },
    Unbind(Intent),
    Stop,
}

impl H {
    /// Its name in a trace, which is Android's. Those that only help tests to wait have none.
    pub(super) fn name(&self) -> Option<&'static str> {
        Some(match self {
            Self::BindApplication(_) => "H.BIND_APPLICATION",
            Self::ExecuteTransaction(_) => "H.EXECUTE_TRANSACTION",
            Self::RelaunchActivity { .. } => "H.RELAUNCH_ACTIVITY",
            Self::ConfigurationChanged(_) => "H.CONFIGURATION_CHANGED",
            Self::Service { message, .. } => match **message {
                ServiceMessage::Create(_) => "H.CREATE_SERVICE",
                ServiceMessage::Args { .. } => "H.SERVICE_ARGS",
                ServiceMessage::Bind { .. } => "H.BIND_SERVICE",
                ServiceMessage::Unbind(_) => "H.UNBIND_SERVICE",
                ServiceMessage::Stop => "H.STOP_SERVICE",
            },
            Self::ExitApplication => "H.EXIT_APPLICATION",
            Self::Run { .. } => "Handler.handleCallback",
            Self::Idle { .. } => "Idler.queueIdle",
            Self::ConnectedFinished | Self::Action { .. } | Self::Sync { .. } => return None,
        })
    }
}
