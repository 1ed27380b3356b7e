//! One client's connection to a service.

use binderkit::Strong;
use bitflags::bitflags;

use super::service_record::ServiceRecord;
use crate::bindings::{IActivityManager, IServiceConnection};
use crate::server::base::{
    ActivityToken, ConnectionChange, Context, Message, ProcessId, ServiceToken,
};

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct BindFlags: i32 {
        const AUTO_CREATE = <dyn IActivityManager>::BIND_AUTO_CREATE;
        const ABOVE_CLIENT = <dyn IActivityManager>::BIND_ABOVE_CLIENT;
        const WAIVE_PRIORITY = <dyn IActivityManager>::BIND_WAIVE_PRIORITY;
        const IMPORTANT = <dyn IActivityManager>::BIND_IMPORTANT;
    }
}

#[derive(Debug)]
pub(crate) struct ConnectionRecord {
    pub(super) client: ProcessId,
    pub(super) activity: Option<ActivityToken>,
    pub(super) connection: Strong<dyn IServiceConnection>,
    pub(super) flags: BindFlags,
    pub(super) service: ServiceToken,
    /// An index into the service's bindings, which are never removed.
    pub(super) binding: usize,
}

impl ConnectionRecord {
    pub(super) fn tell(&self, cx: &mut Context, service: &ServiceRecord, change: ConnectionChange) {
        // A client that has just died may not have been unbound yet.
        if let Some(client) = cx.processes.get_mut(self.client) {
            client.unhandled_connections += 1;
            let name = service.info.component.clone();
            cx.send(self.client, Message::Connection(self.connection.clone(), name, change));
        }
    }
}
