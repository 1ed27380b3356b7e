//! The way to one attached app.

use std::sync::mpsc::{self, Receiver, Sender};
use std::{io, thread};

use binderkit::{DeathLink, Error, ErrorKind, Result, Strong};

use crate::bindings::IApplicationThread;
use crate::server::base::{ConnectionChange, Message};

/// Even a oneway call waits for a process that has stopped reading. So each app has a thread that
/// makes the calls to it, and a frozen app holds up no other.
pub(super) struct Client {
    messages: Sender<Message>,
    _death_link: DeathLink,
}

/// A client's thread, which is started while the app is still on its way to attach.
pub(super) struct PendingClient(Sender<(Strong<dyn IApplicationThread>, Receiver<Message>)>);

impl PendingClient {
    /// `on_loss` hears of a message that a live app did not get, and so is out of step for good.
    pub(super) fn new(on_loss: impl Fn(Error) + Send + 'static) -> io::Result<Self> {
        let (pending, attached) = mpsc::channel::<(_, Receiver<_>)>();
        thread::Builder::new().name("toApp".into()).spawn(move || {
            let Ok((app, queued)) = attached.recv() else { return };
            let failures = queued.into_iter().filter_map(|message| call(&app, message).err());
            failures.filter(|error| error.kind() != ErrorKind::DeadObject).for_each(on_loss);
        })?;
        Ok(Self(pending))
    }

    pub(super) fn attach(
        self,
        app: Strong<dyn IApplicationThread>,
        death_link: DeathLink,
    ) -> Client {
        let (messages, queued) = mpsc::channel();
        self.0.send((app, queued)).expect("the thread waits for its app");
        Client { messages, _death_link: death_link }
    }
}

impl Client {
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
