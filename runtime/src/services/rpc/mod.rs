//! Names on an RPC address. The protocol has only a root object, so each server keeps its own.

mod directory;
mod host;

#[rustfmt::skip]
mod generated;

use std::sync::{Arc, Mutex};

use self::directory::{Names, Notices, RootOnly};
use self::host::Host;
use super::directory::{Located, Locator, Role};
use super::policy::Policy;
use crate::error::{Error, ErrorKind, Result};
use crate::sync::lock;
use crate::transport::Transport;
use crate::transport::rpc::Rpc;

pub(crate) struct RpcLocator {
    transport: Arc<Rpc>,
    host: Mutex<Option<Arc<Host>>>,
}

impl RpcLocator {
    pub(crate) fn new(transport: Arc<Rpc>) -> Self {
        Self { transport, host: Mutex::default() }
    }
}

impl Locator for RpcLocator {
    fn locate(&self, role: Role) -> Result<Located> {
        let mut host = lock(&self.host);
        if host.is_none() && role == Role::Server {
            *host = Some(Host::listen(&self.transport, Policy::Open)?);
        }
        if let Some(host) = host.clone() {
            return Ok(Located::Manager(host));
        }
        drop(host);
        Ok(Located::Manager(match self.transport.names()? {
            Some(names) if self.transport.takes_calls() => {
                Arc::new(Names::new(names, Notices::Possible))
            }
            Some(names) => Arc::new(Names::new(names, Notices::Impossible)),
            None => Arc::new(RootOnly(self.transport.root()?)),
        }))
    }

    fn host(&self, policy: Policy) -> Result<()> {
        let mut host = lock(&self.host);
        if host.is_some() {
            return Err(Error::new(ErrorKind::AlreadyExists, "this runtime is listening already"));
        }
        *host = Some(Host::listen(&self.transport, policy)?);
        self.transport.admit_clients();
        Ok(())
    }

    fn shutdown(&self) {
        let _host = lock(&self.host).take();
    }
}
