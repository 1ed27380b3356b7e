//! The client's side of `IServiceManager`.

use std::sync::{Arc, Weak};

use super::claim::{ClaimId, Claims};
use super::generated::binderkit::{IServiceListener, IServiceManager, ServiceListenerStub};
use crate::error::{Error, ErrorKind, Result};
use crate::interface::Strong;
use crate::object::{Binder, Code, Service};
use crate::parcel::{Parcel, Reader};
use crate::services::directory::Directory;
use crate::services::name::Name;
use crate::services::subscription::{Listener, Subscription};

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

    fn watch(&self, name: &Name, listener: Listener) -> Result<Subscription> {
        let listener = ServiceListenerStub::new_binder(listener);
        let (manager, watched, told) = (self.manager.clone(), name.clone(), listener.clone());
        Subscription::with_notices(
            || self.manager.watch(name.as_str(), &listener),
            move || manager.unwatch(watched.as_str(), &told),
        )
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

impl IServiceListener for Listener {
    fn on_service(&self, service: &Binder) -> Result<()> {
        self.hear(service)
    }
}
