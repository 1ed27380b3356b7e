//! The client's side of `IServiceManager`.

use std::sync::Arc;
use std::time::Duration;

use super::claim::Claims;
use super::generated::binderkit::{IServiceListener, IServiceManager, ServiceListenerStub};
use crate::error::{Error, ErrorKind, Result};
use crate::interface::Strong;
use crate::object::{Binder, with_timeout};
use crate::services::directory::{Directory, Notify, Subscription};
use crate::services::name::Name;

/// How long a stuck manager may hold up the end of a watch.
const UNWATCH_TIMEOUT: Duration = Duration::from_secs(1);

pub(super) struct LocalDirectory {
    manager: Strong<dyn IServiceManager>,
    claims: Arc<Claims>,
}

impl LocalDirectory {
    pub(super) fn new(manager: Binder, claims: Arc<Claims>) -> Self {
        Self { manager: Strong::unchecked(manager), claims }
    }
}

impl Directory for LocalDirectory {
    fn manager(&self) -> &Binder {
        self.manager.as_binder()
    }

    fn add(&self, name: &Name, service: &Binder) -> Result<()> {
        self.claims.stake(name, |claim| self.manager.add(name.as_str(), service, claim.0))
    }

    fn restore(&self, name: &Name, service: &Binder) -> Result<()> {
        let claim = self.claims.standing(name);
        claim.map_or(Ok(()), |claim| self.manager.add(name.as_str(), service, claim.0))
    }

    fn check(&self, name: &Name) -> Result<Option<Binder>> {
        let returning = ErrorKind::ServiceSpecific(<dyn IServiceManager>::ERROR_RETURNING);
        match self.manager.check(name.as_str()) {
            Err(error) if error.kind() == returning => {
                Err(Error::new(ErrorKind::Unreachable, error.message().to_owned()))
            }
            found => Ok(found?.as_ref().map(Binder::detached)),
        }
    }

    fn list(&self) -> Result<Vec<String>> {
        self.manager.list()
    }

    fn watch(&self, name: &Name, notify: Notify) -> Result<Subscription> {
        let listener = ServiceListenerStub::new_binder(Listener(notify));
        let watching = Watching { manager: self.manager.clone(), name: name.clone(), listener };
        self.manager.watch(name.as_str(), &watching.listener)?;
        Ok(Box::new(watching))
    }
}

struct Listener(Notify);

impl IServiceListener for Listener {
    fn on_service(&self, service: &Binder) -> Result<()> {
        self.0(service.detached());
        Ok(())
    }
}

struct Watching {
    manager: Strong<dyn IServiceManager>,
    name: Name,
    listener: Strong<dyn IServiceListener>,
}

impl Drop for Watching {
    fn drop(&mut self) {
        // A dead manager has forgotten us, and what a stuck one sends later is ignored.
        let _ = with_timeout(UNWATCH_TIMEOUT, || {
            self.manager.unwatch(self.name.as_str(), &self.listener)
        });
    }
}
