//! The host's side: the registry behind `IServiceManager`, and the names still on their way back.

use std::sync::{Arc, Mutex};

use super::claim::{ClaimId, Claimant};
use super::generated::binderkit::{IServiceListener, IServiceManager, ServiceManagerStub};
use crate::error::{Error, Result};
use crate::interface::Strong;
use crate::object::{Binder, Caller};
use crate::services::name::Name;
use crate::services::policy::{Action, Policy};
use crate::services::registry::{End, Registry, taken};
use crate::sync::lock;
use crate::transport::Folder;

pub(super) struct Manager {
    folder: Arc<Folder>,
    registry: Arc<Registry>,
    /// Claims from before this manager, whose processes have yet to register with it.
    returning: Mutex<Vec<Claimant>>,
}

impl Manager {
    pub(super) fn new_binder(folder: Arc<Folder>, policy: Policy) -> Result<Binder> {
        let mut returning = Claimant::all(&folder)?;
        returning.retain(|claimant| {
            policy
                .permit(Caller::new(None, Some(claimant.uid)), Action::Add, &claimant.name)
                .is_ok()
        });
        let manager = Self { folder, registry: Registry::new(policy), returning: returning.into() };
        Ok(ServiceManagerStub::new_binder(manager).as_binder().clone())
    }

    /// The returning claims that `wanted` picks, less those that have lapsed.
    fn returning(&self, wanted: impl Fn(&Name) -> bool) -> Vec<Claimant> {
        let mut returning = lock(&self.returning);
        let is_live = |claimant: &Claimant| Claimant::find(&self.folder, claimant.id).is_some();
        returning.retain(|claimant| !wanted(&claimant.name) || is_live(claimant));
        returning.iter().filter(|claimant| wanted(&claimant.name)).cloned().collect()
    }
}

impl IServiceManager for Manager {
    fn add(&self, name: &str, service: &Binder, claim: i64) -> Result<()> {
        let (name, uid, id) = (Name::new(name)?, Caller::current().uid(), ClaimId(claim));
        let returning = self.returning(|other| *other == name);
        let is_returning = returning.iter().any(|claimant| claimant.id == id);
        if !is_returning && let Some(holder) = returning.iter().find(|other| Some(other.uid) != uid)
        {
            return Err(taken(&name, Some(holder.uid)));
        }
        // A claim revoked since its holder looked belongs to a service that has been replaced.
        let own = |claimant: &Claimant| claimant.name == name && Some(claimant.uid) == uid;
        let Some(claim) = Claimant::find(&self.folder, id).filter(own) else { return Ok(()) };

        let folder = self.folder.clone();
        let added = self.registry.add(&name, service, move |end| match end {
            End::Replaced => claim.revoke(&folder),
            End::Died => drop(Claimant::find(&folder, claim.id)),
        });
        if added.is_ok() {
            returning
                .iter()
                .filter(|other| other.id != id)
                .for_each(|old| old.revoke(&self.folder));
        }
        lock(&self.returning).retain(|claimant| claimant.id != id);
        added
    }

    fn check(&self, name: &str) -> Result<Option<Binder>> {
        let name = Name::new(name)?;
        // In this order, so that a name that returns in between is found on one side or the other.
        let is_returning = !self.returning(|other| *other == name).is_empty();
        match self.registry.check(&name)? {
            None if is_returning => Err(Error::service_specific(
                <dyn IServiceManager>::ERROR_RETURNING,
                format!("the process that holds {name:?} has not registered with the new manager"),
            )),
            found => Ok(found),
        }
    }

    fn list(&self) -> Result<Vec<String>> {
        let returning =
            self.returning(|_| true).into_iter().map(|claimant| claimant.name).collect();
        Ok([self.registry.visible(returning), self.registry.list()].concat())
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
