//! All that the core ever does to the world.

use std::path::PathBuf;
use std::sync::Arc;

use binderkit::{Binder, Strong};

use super::{ActivityToken, ProcessId, ServiceToken};
use crate::bindings::{ActivityAction, ClientTransaction, IServiceConnection};
use crate::content::{ApplicationInfo, ComponentName, Configuration, Intent};

/// Effects must be carried out in order.
pub(crate) enum Effect {
    StartProcess { process: ProcessId, name: String, package: String, executable: Option<PathBuf> },
    KillProcess(ProcessId),
    Send(ProcessId, Message),
}

/// A oneway call to an attached process.
pub(crate) enum Message {
    BindApplication { name: String, info: Arc<ApplicationInfo>, configuration: Configuration },
    Transaction(ClientTransaction),
    ConfigurationChanged(Configuration),
    Exit,
    CreateService(ServiceToken, ComponentName),
    ServiceArgs { service: ServiceToken, start_id: i32, flags: i32, intent: Option<Intent> },
    BindService { service: ServiceToken, intent: Intent, rebind: bool },
    UnbindService(ServiceToken, Intent),
    StopService(ServiceToken),
    Connection(Strong<dyn IServiceConnection>, ComponentName, ConnectionChange),
    Action { serial: i64, activity: ActivityToken, action: Box<ActivityAction> },
    Sync(i64),
}

/// News of a service, for one of its clients.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ConnectionChange {
    /// What `onBind` returned.
    Connected(Option<Binder>),
    /// Its process died, and it may come back.
    Disconnected,
    /// It was destroyed, and the binding with it.
    Dead,
}
