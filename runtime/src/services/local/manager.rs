//! The host's side: the registry behind `IServiceManager`, and the names still on their way back.

use std::sync::Arc;

use super::claim::ClaimId;
use super::generated::binderkit::{IServiceListener, IServiceManager, ServiceManagerStub};
use super::grant::Grants;
use crate::error::{Error, ErrorKind, Result};
use crate::interface::Strong;
use crate::object::{Binder, Caller};
use crate::services::name::Name;
use crate::services::policy::Policy;
use crate::services::registry::Registry;
use crate::transport::Folder;

pub(super) struct Manager {
    registry: Arc<Registry>,
    /// A name that is granted but not in the registry is on its way back from an earlier manager.
    grants: Arc<Grants>,
}

impl Manager {
    pub(super) fn new_binder(folder: Arc<Folder>, policy: Policy) -> Result<Binder> {
        let manager = Self { registry: Registry::new(policy), grants: Grants::inherit(folder)? };
        Ok(ServiceManagerStub::new_binder(manager).as_binder().clone())
    }
}

impl IServiceManager for Manager {
    fn add(&self, name: &str, service: &Binder, claim: i64, tenure: &Binder) -> Result<()> {
        let (name, uid, claim) = (Name::new(name)?, Caller::current().uid(), ClaimId(claim));
        let (grants, granted) = (self.grants.clone(), name.clone());
        let withdraw = move || grants.withdraw(&granted, claim, uid);
        let admit = || self.grants.grant(&name, claim, uid);
        let (tenure, end) = (tenure.detached(), withdraw.clone());
        let added = self.registry.add_if(&name, service, admit, move || {
            end();
            drop(tenure);
        });
        if added.as_ref().is_err_and(|error| error.kind() != ErrorKind::Io) {
            // If it was on its way back, nobody must go on waiting for it.
            withdraw();
        }
        added
    }

    fn check(&self, name: &str) -> Result<Option<Binder>> {
        let name = Name::new(name)?;
        match self.registry.check(&name)? {
            None if self.grants.is_held(&name)? => Err(Error::service_specific(
                <dyn IServiceManager>::ERROR_RETURNING,
                format!("the process that holds {name:?} has not registered with the new manager"),
            )),
            found => Ok(found),
        }
    }

    fn list(&self) -> Result<Vec<String>> {
        Ok([self.registry.list(), self.registry.visible(self.grants.held()?)].concat())
    }

    fn watch(&self, name: &str, listener: &Strong<dyn IServiceListener>) -> Result<()> {
        self.registry.watch(&Name::new(name)?, listener.as_binder(), |listener, _, service| {
            Strong::<dyn IServiceListener>::unchecked(listener.clone()).on_service(service)
        })
    }

    fn unwatch(&self, name: &str, listener: &Strong<dyn IServiceListener>) -> Result<()> {
        self.registry.unwatch(&Name::new(name)?, listener.as_binder());
        Ok(())
    }
}
