//! The client's side: a server of ours, or one that has only its root.

use std::time::Duration;

use super::generated::binderkit_rpc::{INameListener, INames, NameListenerStub};
use crate::error::{Error, ErrorKind, Result};
use crate::interface::Strong;
use crate::object::{Binder, with_timeout};
use crate::services::directory::{Directory, Notify, Subscription};
use crate::services::name::Name;

/// How long a stuck server may hold up the end of a watch.
const UNWATCH_TIMEOUT: Duration = Duration::from_secs(1);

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

    fn watch(&self, name: &Name, notify: Notify) -> Result<Subscription> {
        let listener = NameListenerStub::new_binder(Listener(notify));
        let watching = Watching { names: self.0.clone(), name: name.clone(), listener };
        self.0.watch(name.as_str(), &watching.listener)?;
        Ok(Box::new(watching))
    }
}

struct Listener(Notify);

impl INameListener for Listener {
    fn on_service(&self, service: &Binder) -> Result<()> {
        self.0(service.detached());
        Ok(())
    }
}

struct Watching {
    names: Strong<dyn INames>,
    name: Name,
    listener: Strong<dyn INameListener>,
}

impl Drop for Watching {
    fn drop(&mut self) {
        let unwatch = || self.names.unwatch(self.name.as_str(), &self.listener);
        // A dead server has forgotten us, and what a stuck one sends later is ignored.
        let _ = with_timeout(UNWATCH_TIMEOUT, unwatch);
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

    fn watch(&self, _: &Name, notify: Notify) -> Result<Subscription> {
        notify(self.0.clone());
        Ok(Box::new(()))
    }
}

fn served_by_another() -> Error {
    let why = "another runtime serves this RPC address, and only it can add services there";
    Error::new(ErrorKind::AlreadyExists, why)
}
