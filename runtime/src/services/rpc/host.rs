//! The server's side: its names, and which service is its root.

use std::sync::{Arc, Mutex};

use super::directory::{Names, Notices};
use super::generated::binderkit_rpc::{INameListener, INames, NamesStub};
use crate::error::{Error, ErrorKind, Result};
use crate::interface::Strong;
use crate::object::Binder;
use crate::services::directory::Directory;
use crate::services::name::Name;
use crate::services::policy::Policy;
use crate::services::registry::Registry;
use crate::services::subscription::{Listener, Subscription};
use crate::sync::lock;
use crate::transport::Transport;
use crate::transport::rpc::Rpc;

/// The name that stands for the root object.
const ROOT: &str = ".";

pub(super) struct Host {
    transport: Arc<Rpc>,
    registry: Arc<Registry>,
    names: Names,
    /// The root is whichever service has this name.
    root_name: Mutex<Option<Name>>,
}

impl Host {
    pub(super) fn listen(transport: &Arc<Rpc>, policy: Policy) -> Result<Arc<Self>> {
        // No policy guards the root, so under one a service is the root only if it asks to be.
        let root_name =
            matches!(policy, Policy::Guarded(_)).then(|| Name::new(ROOT)).transpose()?;
        let registry = Registry::new(policy);
        let names = NamesStub::new_binder(Table(registry.clone())).as_binder().clone();
        transport.listen(&names)?;
        let (transport, names) = (transport.clone(), Names::new(names, Notices::Possible));
        Ok(Arc::new(Self { transport, registry, names, root_name: root_name.into() }))
    }
}

impl Directory for Host {
    fn manager(&self) -> &Binder {
        self.names.manager()
    }

    fn add(&self, name: &Name, service: &Binder) -> Result<()> {
        if !service.is_local() {
            let why = "an RPC server can offer only objects of its own process";
            return Err(Error::new(ErrorKind::Unsupported, why));
        }
        let root_name = lock(&self.root_name).get_or_insert_with(|| name.clone()).clone();
        if *name != root_name && name.as_str() == ROOT {
            let why = format!("{ROOT:?} names the root object, which is the service {root_name:?}");
            return Err(Error::new(ErrorKind::AlreadyExists, why));
        }
        self.registry.add(name, service)?;
        if *name == root_name {
            if name.as_str() != ROOT {
                self.registry.add(&Name::new(ROOT)?, service)?;
            }
            self.transport.publish_root(service)?;
        }
        Ok(())
    }

    fn check(&self, name: &Name) -> Result<Option<Binder>> {
        self.names.check(name)
    }

    fn list(&self) -> Result<Vec<String>> {
        self.names.list()
    }

    fn watch(&self, name: &Name, listener: Listener) -> Result<Subscription> {
        self.names.watch(name, listener)
    }
}

struct Table(Arc<Registry>);

impl INames for Table {
    fn check(&self, name: &str) -> Result<Option<Binder>> {
        self.0.check(&Name::new(name)?)
    }

    fn list(&self) -> Result<Vec<String>> {
        Ok(self.0.list().into_iter().filter(|name| name != ROOT).collect())
    }

    fn watch(&self, name: &str, listener: &Strong<dyn INameListener>) -> Result<()> {
        self.0.watch(&Name::new(name)?, listener.as_binder(), |listener, _, service| {
            Strong::<dyn INameListener>::unchecked(listener.clone()).on_service(service)
        })
    }

    fn unwatch(&self, name: &str, listener: &Strong<dyn INameListener>) -> Result<()> {
        self.0.unwatch(&Name::new(name)?, listener.as_binder());
        Ok(())
    }
}
