//! The core's messages as calls on an app.

use binderkit::{Result, Strong};

use crate::bindings::IApplicationThread;
use crate::server::base::{ConnectionChange, Message};

pub(super) fn send(thread: &Strong<dyn IApplicationThread>, message: Message) -> Result<()> {
    match message {
        Message::BindApplication { name, info, configuration } => {
            thread.bind_application(&name, &info, &configuration)
        }
        Message::Transaction(transaction) => thread.schedule_transaction(&transaction),
        Message::ConfigurationChanged(configuration) => {
            thread.schedule_configuration_changed(&configuration)
        }
        Message::Exit => thread.schedule_exit(),
        Message::CreateService(service, component) => {
            thread.schedule_create_service(service.0, &component)
        }
        Message::ServiceArgs { service, start_id, flags, intent } => {
            thread.schedule_service_args(service.0, start_id, flags, intent.as_ref())
        }
        Message::BindService { service, intent, rebind } => {
            thread.schedule_bind_service(service.0, &intent, rebind)
        }
        Message::UnbindService(service, intent) => {
            thread.schedule_unbind_service(service.0, &intent)
        }
        Message::StopService(service) => thread.schedule_stop_service(service.0),
        Message::Connection(connection, name, change) => match change {
            ConnectionChange::Connected(binder) => {
                connection.connected(&name, binder.as_ref(), false)
            }
            ConnectionChange::Disconnected => connection.disconnected(&name),
            ConnectionChange::Dead => connection.connected(&name, None, true),
        },
        Message::Action { serial, activity, action } => {
            thread.schedule_action(serial, activity.0, &action)
        }
        Message::Sync(serial) => thread.schedule_sync(serial),
    }
}
