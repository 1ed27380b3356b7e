//! The client's side: a server of ours, or one that has only its root.

use super::generated::binderkit_rpc::{INameListener, INames, NameListenerStub};
use crate::error::{Error, ErrorKind, Result};
use crate::interface::Strong;
use crate::object::Binder;
use crate::services::directory::Directory;
use crate::services::name::Name;
use crate::services::subscription::{Listener, Subscription};

pub(super) struct Names {
    server: Strong<dyn INames>,
    notices: Notices,
}

/// Whether the server has a connection to call a listener on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notices {
    Possible,
    Impossible,
}

impl Names {
    pub(super) fn new(server: Binder, notices: Notices) -> Self {
        Self { server: Strong::unchecked(server), notices }
    }
}

impl Directory for Names {
    fn manager(&self) -> &Binder {
        self.server.as_binder()
    }

    fn add(&self, _: &Name, _: &Binder) -> Result<()> {
        Err(served_by_another())
    }

    fn check(&self, name: &Name) -> Result<Option<Binder>> {
        Ok(self.server.check(name.as_str())?.as_ref().map(Binder::detached))
    }

    fn list(&self) -> Result<Vec<String>> {
        self.server.list()
    }

    fn watch(&self, name: &Name, listener: Listener) -> Result<Subscription> {
        let (server, watched) = (self.server.clone(), name.clone());
        if self.notices == Notices::Impossible {
            // A refusal must reach the caller.
            self.check(name)?;
            return Subscription::by_polling(move || server.check(watched.as_str()), listener);
        }
        let listener = NameListenerStub::new_binder(listener);
        let told = listener.clone();
        Subscription::with_notices(
            || self.server.watch(name.as_str(), &listener),
            move || server.unwatch(watched.as_str(), &told),
        )
    }
}

impl INameListener for Listener {
    fn on_service(&self, service: &Binder) -> Result<()> {
        self.hear(service)
    }
}

/// Another implementation's server, where every name stands for the root.
pub(super) struct RootOnly(pub(super) Binder);

impl Directory for RootOnly {
    fn manager(&self) -> &Binder {
        &self.0
    }

    fn add(&self, _: &Name, _: &Binder) -> Result<()> {
        Err(served_by_another())
    }

    fn check(&self, _: &Name) -> Result<Option<Binder>> {
        Ok(Some(self.0.clone()))
    }

    fn list(&self) -> Result<Vec<String>> {
        let why = "this RPC server has only a root object, which any name gives";
        Err(Error::new(ErrorKind::Unsupported, why))
    }

    fn watch(&self, _: &Name, listener: Listener) -> Result<Subscription> {
        listener.hear(&self.0).map(|()| Subscription::SETTLED)
    }
}

fn served_by_another() -> Error {
    let why = "another runtime serves this RPC address, and only it can add services there";
    Error::new(ErrorKind::AlreadyExists, why)
}
