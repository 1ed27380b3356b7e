//! The client's side of `IServiceManager`.

use std::sync::{Arc, Weak};
use std::time::Duration;

use super::claim::{ClaimId, Claims};
use super::generated::binderkit::{IServiceListener, IServiceManager, ServiceListenerStub};
use crate::error::{Error, ErrorKind, Result};
use crate::interface::Strong;
use crate::object::{Binder, Code, Service, with_timeout};
use crate::parcel::{Parcel, Reader};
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

    fn register(&self, name: &Name, service: &Binder, claim: ClaimId) -> Result<()> {
        let tenure = Tenure { claims: Arc::downgrade(&self.claims), name: name.clone() };
        self.manager.add(name.as_str(), service, claim.0, &Binder::new(tenure))
    }
}

impl Directory for LocalDirectory {
    fn manager(&self) -> &Binder {
        self.manager.as_binder()
    }

    fn add(&self, name: &Name, service: &Binder) -> Result<()> {
        self.claims.stake(name, |claim| self.register(name, service, claim))
    }

    fn restore(&self, name: &Name, service: &Binder) -> Result<()> {
        self.claims.standing(name).map_or(Ok(()), |claim| self.register(name, service, claim))
    }

    fn forfeit(&self, name: &Name) -> bool {
        self.claims.forfeit(name)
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

/// The manager holds this for as long as a service has its name, so dropping it is all it need say.
struct Tenure {
    claims: Weak<Claims>,
    name: Name,
}

impl Service for Tenure {
    fn descriptor(&self) -> &str {
        ""
    }

    fn on_transact(&self, _: Code, _: &mut Reader<'_>, _: &mut Parcel) -> Result<()> {
        Err(ErrorKind::UnknownTransaction.into())
    }
}

impl Drop for Tenure {
    fn drop(&mut self) {
        self.claims.upgrade().inspect(|claims| claims.review(&self.name));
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
