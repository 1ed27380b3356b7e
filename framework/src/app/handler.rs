//! Work for a component, later or from another thread.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use super::context::{AnyComponent, Component, Context, ContextImpl};
use super::message::H;
use super::scope::Owner;
use crate::os;

/// Posts work for a component of type `T` to the main thread's queue. Any thread may use it.
///
/// The work is handed the component and its context. If that instance has been destroyed by then,
/// the work is dropped: nothing outlives a rotation by accident.
///
/// ```
/// use binderkit_framework::app::{Activity, Context};
///
/// struct Inbox {
///     unread: usize,
/// }
///
/// impl Activity for Inbox {
///     fn on_start(&mut self, cx: &mut Context<Self>) {
///         let handler = cx.handler();
///         std::thread::spawn(move || {
///             let unread = 3; // Something slow.
///             handler.post(move |inbox, cx| {
///                 inbox.unread = unread;
///                 cx.window_mut().set_title(format!("{unread} unread"));
///             });
///         });
///     }
/// }
/// ```
pub struct Handler<T> {
    mailbox: Mailbox,
    component: PhantomData<fn() -> T>,
}

/// Work that a [`Handler`] has queued, and can [`remove`](Handler::remove).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Posted(os::MessageId);

impl<T: 'static> Handler<T> {
    pub(super) fn new(base: &ContextImpl) -> Self {
        Self { mailbox: Mailbox::new(base), component: PhantomData }
    }

    /// Runs `work` after the messages that are due now.
    pub fn post(&self, work: impl FnOnce(&mut T, &mut Context<T>) + Send + 'static) -> Posted {
        Posted(self.mailbox.h.send(self.message(work)))
    }

    /// Runs `work` once `delay` has passed.
    pub fn post_delayed(
        &self,
        delay: Duration,
        work: impl FnOnce(&mut T, &mut Context<T>) + Send + 'static,
    ) -> Posted {
        Posted(self.mailbox.h.send_delayed(self.message(work), delay))
    }

    /// Runs `work` once, when no message is due. Android's `IdleHandler`.
    pub fn post_when_idle(&self, work: impl FnOnce(&mut T, &mut Context<T>) + Send + 'static) {
        self.mailbox.h.send_when_idle(self.message(work));
    }

    /// Takes work back. False if it has left the queue already.
    pub fn remove(&self, posted: Posted) -> bool {
        self.mailbox.h.remove(posted.0).is_some()
    }

    fn message(&self, work: impl FnOnce(&mut T, &mut Context<T>) + Send + 'static) -> H {
        self.mailbox.message(|component| {
            if let Some(Component { this, cx }) = (component as &mut dyn Any).downcast_mut() {
                work(this, cx);
            }
        })
    }
}

impl<T> Clone for Handler<T> {
    fn clone(&self) -> Self {
        Self { mailbox: self.mailbox.clone(), component: PhantomData }
    }
}

impl<T> fmt::Debug for Handler<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Handler").field(&self.mailbox.owner).finish()
    }
}

/// The address of one instance of a component, of whatever type.
#[derive(Clone)]
pub(super) struct Mailbox {
    pub(super) h: os::Handler<H>,
    owner: Owner,
    serial: u64,
}

impl Mailbox {
    pub(super) fn new(base: &ContextImpl) -> Self {
        Self { h: base.apk.h.clone(), owner: base.owner(), serial: base.serial }
    }

    pub(super) fn message(&self, work: impl FnOnce(&mut dyn AnyComponent) + Send + 'static) -> H {
        H::Run { owner: self.owner, serial: self.serial, work: Box::new(work) }
    }
}
