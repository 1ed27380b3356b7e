//! The way to one attached app.

use std::sync::mpsc::{self, Sender};
use std::thread;

use binderkit::{DeathLink, Error, ErrorKind, Result, Strong};

use crate::bindings::IApplicationThread;
use crate::server::base::{ConnectionChange, Message};

/// Even a oneway call waits for a process that has stopped reading. So each app has a thread that
/// makes the calls to it, and a frozen app holds up no other.
pub(super) struct Client {
    messages: Sender<Message>,
    _death_link: DeathLink,
}

impl Client {
    /// `on_loss` hears of a message that a live app did not get, and so is out of step for good.
    pub(super) fn new(
        app: Strong<dyn IApplicationThread>,
        on_death: impl FnOnce() + Send + 'static,
        on_loss: impl Fn(Error) + Send + 'static,
    ) -> Result<Self> {
        let death_link = app.as_binder().link_to_death(on_death)?;
        let (messages, queued) = mpsc::channel();
        thread::Builder::new().name("toApp".into()).spawn(move || {
            let failures = queued.into_iter().filter_map(|message| call(&app, message).err());
            failures.filter(|error| error.kind() != ErrorKind::DeadObject).for_each(on_loss);
        })?;
        Ok(Self { messages, _death_link: death_link })
    }

    pub(super) fn send(&self, message: Message) {
        self.messages.send(message).expect("the thread lasts as long as its queue");
    }
}

fn call(thread: &Strong<dyn IApplicationThread>, message: Message) -> Result<()> {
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
