//! Android's service manager, which is the driver's context manager: its client, and a host.

mod detect;
mod directory;
mod manager;
mod protocol;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::directory::KernelDirectory;
use self::manager::Manager;
use self::protocol::Dialect;
use super::directory::{Located, Locator, Role};
use super::policy::Policy;
use crate::error::Result;
use crate::object::Binder;
use crate::parcel::WireProfile;
use crate::transport::Transport;
use crate::transport::kernel::Kernel;

pub(crate) struct KernelLocator {
    transport: Arc<Kernel>,
    chosen: Option<WireProfile>,
}

impl KernelLocator {
    pub(crate) fn new(transport: Arc<Kernel>, chosen: Option<WireProfile>) -> Self {
        Self { transport, chosen }
    }
}

impl Locator for KernelLocator {
    /// No role hosts unasked: the driver would keep the post for that user until the device is gone.
    fn locate(&self, _: Role) -> Result<Located> {
        let manager = self.transport.root()?;
        let dialect = match manager.local::<Manager>() {
            Some(own) => own.dialect,
            None => detect::dialect(&manager, self.chosen)?,
        };
        self.transport.adopt(dialect.profile);
        Ok(Located::Manager(Arc::new(KernelDirectory::new(manager, dialect))))
    }

    fn host(&self, policy: Policy) -> Result<()> {
        let manager = Manager::new(Dialect::of(self.transport.profile()), policy);
        self.transport.publish_root(&Binder::new(manager))
    }
}
