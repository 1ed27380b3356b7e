//! The client's side: a server of ours, or one that has only its root.

use super::generated::binderkit_rpc::{INameListener, INames, NameListenerStub};
use crate::error::{Error, ErrorKind, Result};
use crate::interface::Strong;
use crate::object::Binder;
use crate::services::directory::Directory;
use crate::services::name::Name;
use crate::services::subscription::{Listener, Subscription};

pub(super) struct Names(Strong<dyn INames>);

impl Names {
    pub(super) fn new(names: Binder) -> Self {
        Self(Strong::unchecked(names))
    }
}

impl Directory for Names {
    fn manager(&self) -> &Binder {
        self.0.as_binder()
    }

    fn add(&self, _: &Name, _: &Binder) -> Result<()> {
        Err(served_by_another())
    }

    fn check(&self, name: &Name) -> Result<Option<Binder>> {
        Ok(self.0.check(name.as_str())?.as_ref().map(Binder::detached))
    }

    fn list(&self) -> Result<Vec<String>> {
        self.0.list()
    }

    fn watch(&self, name: &Name, listener: Listener) -> Result<Subscription> {
        let listener = NameListenerStub::new_binder(listener);
        let (names, watched, told) = (self.0.clone(), name.clone(), listener.clone());
        Subscription::with_notices(
            || self.0.watch(name.as_str(), &listener),
            move || names.unwatch(watched.as_str(), &told),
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
