//! A client's end of a bound service.

use std::any::Any;

use binderkit::{Binder, Strong};
use bitflags::bitflags;

use super::context::{AnyComponent, Component, Context, ContextImpl};
use super::error::StartError;
use super::handler::Mailbox;
use super::message::H;
use crate::bindings::{IActivityManager, IServiceConnection, ServiceConnectionStub};
use crate::content::{ComponentName, Intent};

/// What an activity, a service or an application implements in order to
/// [`bind_service`](Context::bind_service). The callbacks run on the main thread.
///
/// ```
/// use binderkit::Binder;
/// use binderkit_framework::app::{Activity, BindFlags, Context, ServiceConnection};
/// use binderkit_framework::content::{Bundle, ComponentName};
///
/// struct Inbox {
///     fetcher: Option<Binder>,
/// }
///
/// impl Activity for Inbox {
///     fn on_create(&mut self, cx: &mut Context<Self>, _: Option<&Bundle>) {
///         let fetch = cx.intent_for(".Fetch");
///         cx.bind_service(&fetch, BindFlags::AUTO_CREATE).expect("the manifest declares it");
///     }
/// }
///
/// impl ServiceConnection for Inbox {
///     fn on_service_connected(&mut self, _: &mut Context<Self>, _: &ComponentName, service: Binder) {
///         self.fetcher = Some(service);
///     }
/// }
/// ```
#[allow(unused_variables)]
pub trait ServiceConnection: Sized + 'static {
    /// The service has handed over its object. It comes again after each restart of the service.
    fn on_service_connected(
        &mut self,
        cx: &mut Context<Self>,
        name: &ComponentName,
        service: Binder,
    );

    /// The service's object is of no more use. The binding stands.
    fn on_service_disconnected(&mut self, cx: &mut Context<Self>, name: &ComponentName) {}

    /// This binding will never connect again, and can only be unbound.
    fn on_binding_died(&mut self, cx: &mut Context<Self>, name: &ComponentName) {}

    /// The service has no object to hand over.
    fn on_null_binding(&mut self, cx: &mut Context<Self>, name: &ComponentName) {}
}

bitflags! {
    /// How to bind, with the values of `Context.BIND_`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct BindFlags: i32 {
        /// Creates the service and keeps it running. Without this, the binding waits for it.
        const AUTO_CREATE = 0x1;
        /// The service's process matters more than the client's.
        const ABOVE_CLIENT = 0x8;
        /// The binding does not affect the importance of the service's process.
        const WAIVE_PRIORITY = 0x20;
        /// The service's process is as important as the client's, even when that is in front.
        const IMPORTANT = 0x40;
    }
}

/// Names one call of [`Context::bind_service`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binding(u64);

/// For components that implement [`ServiceConnection`].
impl<C: ServiceConnection> Context<C> {
    /// Binds to a service until [`unbind_service`](Self::unbind_service), or until this instance is
    /// destroyed. The intent must name a component or a package.
    pub fn bind_service(
        &mut self,
        intent: &Intent,
        flags: BindFlags,
    ) -> Result<Binding, StartError> {
        self.base.bind_service(intent, flags, dispatch::<C>)
    }

    /// Ends a binding. No callback follows. False if it had ended already.
    pub fn unbind_service(&mut self, binding: Binding) -> bool {
        self.base.bindings.remove(&binding).is_some()
    }
}

impl ContextImpl {
    pub(super) fn bind_service(
        &mut self,
        intent: &Intent,
        flags: BindFlags,
        dispatch: Dispatch,
    ) -> Result<Binding, StartError> {
        let (binding, mailbox) = (Binding(self.apk.next_serial()), Mailbox::new(self));
        let connection = ServiceConnectionStub::new_binder(InnerConnection { mailbox, binding });
        let server = self.apk.activity_manager.clone();
        let (token, package) = (self.owner().activity_token(), &self.apk.info.package_name);
        if !server.bind_service(token, intent, &connection, flags.bits(), package)? {
            return Err(StartError::service_not_found(intent));
        }
        self.bindings
            .insert(binding, ServiceDispatcher { server, connection, dispatch, active: None });
        Ok(binding)
    }

    /// The object of the latest binding, once that is connected.
    pub(super) fn latest_service(&self) -> Option<Binder> {
        self.bindings.last_key_value()?.1.active.clone()
    }
}

/// A call of one of [`ServiceConnection`]'s methods.
pub(super) enum ConnectionCallback {
    Connected(Binder),
    Disconnected,
    BindingDied,
    NullBinding,
}

use ConnectionCallback::*;

/// Makes a callback on a component whose type it knows.
pub(super) type Dispatch = fn(&mut dyn AnyComponent, &ComponentName, ConnectionCallback);

fn dispatch<C: ServiceConnection>(
    client: &mut dyn AnyComponent,
    name: &ComponentName,
    callback: ConnectionCallback,
) {
    let Some(Component::<C> { this, cx }) = (client as &mut dyn Any).downcast_mut() else { return };
    match callback {
        Connected(service) => this.on_service_connected(cx, name, service),
        Disconnected => this.on_service_disconnected(cx, name),
        BindingDied => this.on_binding_died(cx, name),
        NullBinding => this.on_null_binding(cx, name),
    }
}

/// One binding. Dropping it unbinds.
pub(super) struct ServiceDispatcher {
    server: Strong<dyn IActivityManager>,
    connection: Strong<dyn IServiceConnection>,
    dispatch: Dispatch,
    active: Option<Binder>,
}

impl ServiceDispatcher {
    /// The callbacks that are due, given what the client has been told so far.
    fn hear(&mut self, news: News) -> Vec<ConnectionCallback> {
        if matches!(&news, News::Connected { service: new @ Some(_), .. } if *new == self.active) {
            return Vec::new();
        }
        let mut callbacks = Vec::from_iter(self.active.take().map(|_| Disconnected));
        if let News::Connected { service, dead } = news {
            self.active.clone_from(&service);
            callbacks.extend(dead.then_some(BindingDied));
            callbacks.push(service.map_or(NullBinding, Connected));
        }
        callbacks
    }
}

impl Drop for ServiceDispatcher {
    fn drop(&mut self) {
        let _ended_either_way = self.server.unbind_service(&self.connection);
    }
}

/// What the server has said of a binding.
enum News {
    Connected { service: Option<Binder>, dead: bool },
    Disconnected,
}

/// Takes the server's news from a Binder thread to the main thread.
struct InnerConnection {
    mailbox: Mailbox,
    binding: Binding,
}

impl InnerConnection {
    fn post(&self, name: &ComponentName, news: News) -> binderkit::Result<()> {
        let (binding, name, h) = (self.binding, name.clone(), &self.mailbox.h);
        h.send(self.mailbox.message(move |client| deliver(client, binding, &name, news)));
        h.send(H::ConnectedFinished);
        Ok(())
    }
}

impl IServiceConnection for InnerConnection {
    fn connected(
        &self,
        name: &ComponentName,
        service: Option<&Binder>,
        dead: bool,
    ) -> binderkit::Result<()> {
        self.post(name, News::Connected { service: service.cloned(), dead })
    }

    fn disconnected(&self, name: &ComponentName) -> binderkit::Result<()> {
        self.post(name, News::Disconnected)
    }
}

fn deliver(client: &mut dyn AnyComponent, binding: Binding, name: &ComponentName, news: News) {
    let ContextImpl { apk, identity, bindings, .. } = client.base();
    let Some(dispatcher) = bindings.get_mut(&binding) else { return };
    let (apk, identity, dispatch) = (apk.clone(), identity.clone(), dispatcher.dispatch);
    for callback in dispatcher.hear(news) {
        let method = match callback {
            Connected(_) => "onServiceConnected",
            Disconnected => "onServiceDisconnected",
            BindingDied => "onBindingDied",
            NullBinding => "onNullBinding",
        };
        apk.callback(&identity, method, &[("service", name)], || dispatch(client, name, callback));
    }
}
