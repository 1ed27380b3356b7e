//! The host's side: the registry behind `android.os.IServiceManager`.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::protocol::{
    DEFAULT_PRIORITY, DebugInfo, Dialect, Found, LISTENER, MANAGER, Method, ON_REGISTRATION,
};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Caller, Code, Pid, Service, WeakBinder};
use crate::parcel::{Parcel, Reader};
use crate::services::name::Name;
use crate::services::policy::Policy;
use crate::services::registry::Registry;
use crate::sync::lock;

const NULL_PARCELABLE: i32 = 0;

pub(super) struct Manager {
    pub(super) dialect: Dialect,
    registry: Arc<Registry>,
    notes: Mutex<HashMap<String, Note>>,
}

/// What Android's tools ask about a service, and the registry does not keep.
struct Note {
    service: WeakBinder,
    priority: i32,
    pid: Option<Pid>,
}

impl Manager {
    pub(super) fn new(dialect: Dialect, policy: Policy) -> Self {
        Self { dialect, registry: Registry::new(policy), notes: Mutex::default() }
    }

    fn answer(&self, method: Method, request: &mut Reader<'_>, reply: &mut Parcel) -> Result<()> {
        use Method::*;
        let nothing: &[String] = &[];
        match method {
            GetService | GetService2 | CheckService | CheckService2 => {
                self.look_up(method, &request.read::<String>()?, reply)
            }
            AddService => {
                let (name, service): (String, Binder) = (request.read()?, request.read()?);
                let (_allow_isolated, priority): (bool, i32) = (request.read()?, request.read()?);
                self.add(&Name::new(&name)?, &service, priority)
            }
            ListServices if self.dialect.numbering.is_aidl() => {
                reply.write(&self.list(request.read()?))
            }
            ListServices => {
                let (index, priorities): (u32, i32) = (request.read()?, request.read()?);
                // The end of the list is a status of -1.
                reply.write(self.list(priorities).get(index as usize).ok_or(ErrorKind::Security)?)
            }
            RegisterForNotifications => {
                let (name, listener): (String, Binder) = (request.read()?, request.read()?);
                self.registry.watch(&Name::new(&name)?, &listener, announce)
            }
            UnregisterForNotifications => {
                let (name, listener): (String, Binder) = (request.read()?, request.read()?);
                Name::new(&name).map(|name| self.registry.unwatch(&name, &listener))
            }
            // These ask about a VINTF manifest, and there is none.
            IsDeclared => request.read::<String>().and_then(|_| reply.write(&false)),
            GetDeclaredInstances | GetUpdatableNames => {
                request.read::<String>().and_then(|_| reply.write(nothing))
            }
            UpdatableViaApex => request.read::<String>().and_then(|_| reply.write(&None::<String>)),
            GetConnectionInfo => {
                request.read::<String>().and_then(|_| reply.write(&NULL_PARCELABLE))
            }
            RegisterClientCallback | TryUnregisterService => {
                Err(Error::new(ErrorKind::Unsupported, "this manager has no lazy services"))
            }
            GetServiceDebugInfo => reply.write(&self.debug_info()),
        }
    }

    fn look_up(&self, method: Method, name: &str, reply: &mut Parcel) -> Result<()> {
        let service = Name::new(name).map_or(Ok(None), |name| self.registry.check(&name))?;
        let numbering = self.dialect.numbering;
        match service {
            _ if numbering.wraps(method) => reply.write(&Found(service)),
            None if !numbering.is_aidl() => reply.write(&0),
            _ => reply.write(&service),
        }
    }

    fn add(&self, name: &Name, service: &Binder, priority: i32) -> Result<()> {
        self.registry.add(name, service)?;
        let note = Note { service: service.downgrade(), priority, pid: Caller::current().pid() };
        // Dropped after the lock, since that may run a user's code.
        let mut living = Vec::new();
        let mut notes = lock(&self.notes);
        notes.retain(|_, note| note.service.upgrade_detached().map(|it| living.push(it)).is_some());
        notes.insert(name.as_str().to_owned(), note);
        Ok(())
    }

    fn list(&self, priorities: i32) -> Vec<String> {
        let (mut names, notes) = (self.registry.list(), lock(&self.notes));
        let priority =
            |name: &String| notes.get(name).map_or(DEFAULT_PRIORITY, |note| note.priority);
        names.retain(|name| priority(name) & priorities != 0);
        names
    }

    fn debug_info(&self) -> Vec<DebugInfo> {
        let (names, notes) = (self.registry.list(), lock(&self.notes));
        let pid = |name: &String| notes.get(name).and_then(|note| note.pid).map_or(0, |pid| pid.0);
        names.into_iter().map(|name| DebugInfo { pid: pid(&name), name }).collect()
    }
}

impl Service for Manager {
    fn descriptor(&self) -> &str {
        MANAGER
    }

    fn on_transact(&self, code: Code, request: &mut Reader<'_>, reply: &mut Parcel) -> Result<()> {
        let numbering = self.dialect.numbering;
        let method = numbering.method(code).ok_or(ErrorKind::UnknownTransaction)?;
        request.check_token(MANAGER)?;
        if numbering.is_aidl() || method == Method::AddService {
            reply.write_success()?;
        }
        match self.answer(method, request, reply) {
            Err(error) if numbering.is_aidl() => reply.write_exception(error),
            outcome => outcome,
        }
    }
}

fn announce(listener: &Binder, name: &Name, service: &Binder) -> Result<()> {
    let mut notice = listener.request();
    notice.write_token(LISTENER)?;
    notice.write_all(&[&name.as_str(), service])?;
    listener.transact_oneway(ON_REGISTRATION, notice)
}
