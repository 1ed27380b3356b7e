//! The client's side of `android.os.IServiceManager`.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::protocol::{
    ANY_PRIORITY, DEFAULT_PRIORITY, Dialect, Found, LISTENER, MANAGER, Method, ON_REGISTRATION,
    request,
};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Code, Service, contain, with_timeout};
use crate::parcel::{Encode, Parcel, Reader, malformed};
use crate::services::directory::{Directory, Notify, Subscription};
use crate::services::name::Name;

/// How long a stuck manager may hold up the end of a watch.
const UNWATCH_TIMEOUT: Duration = Duration::from_secs(1);

/// How often a manager that sends no notifications is asked. libbinder asks as often.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// Ends a listing by index from a manager that never would.
const MOST_NAMES: i32 = 1 << 16;

#[derive(Clone)]
pub(super) struct KernelDirectory {
    manager: Binder,
    dialect: Dialect,
}

impl KernelDirectory {
    pub(super) fn new(manager: Binder, dialect: Dialect) -> Self {
        Self { manager, dialect }
    }

    fn call<T>(
        &self,
        method: Method,
        arguments: &[&dyn Encode],
        read: impl FnOnce(&mut Reader<'_>) -> Result<T>,
    ) -> Result<T> {
        let Dialect { profile, numbering } = self.dialect;
        let outcome = request(profile).and_then(|mut request| {
            request.write_all(arguments)?;
            let code = numbering.code(method).ok_or(ErrorKind::Unsupported)?;
            let reply = self.manager.transact(code, request)?;
            let mut reader = reply.reader();
            if numbering.is_aidl() || method == Method::AddService {
                reader.read_status()?;
            }
            read(&mut reader)
        });
        outcome.map_err(|error| error.in_call(MANAGER, method))
    }

    /// Calls a method that has no result.
    fn command(&self, method: Method, arguments: &[&dyn Encode]) -> Result<()> {
        self.call(method, arguments, |reply| match reply.remaining() {
            0 => Ok(()),
            _ => Err(malformed("another method answered: the wire profile is not the manager's")),
        })
    }

    fn list_by_index(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for index in 0..MOST_NAMES {
            match self.call(Method::ListServices, &[&index, &ANY_PRIORITY], |reply| reply.read()) {
                // The end of the list and a refusal look alike.
                Err(error) if error.kind() == ErrorKind::Security => return Ok(names),
                name => names.push(name?),
            }
        }
        let why = format!("the manager lists more than {MOST_NAMES} names");
        Err(Error::new(ErrorKind::TooLarge, why))
    }

    fn poll(&self, name: &Name, notify: Notify) -> Result<Subscription> {
        let (directory, name) = (self.clone(), name.clone());
        let (subscription, cancelled) = mpsc::channel::<()>();
        let poll = move || {
            loop {
                let found = directory.check(&name).unwrap_or_default();
                // The panic hook has reported a panic, and nobody waits for the outcome.
                let _ = contain(|| Ok(found.map(&*notify)));
                if cancelled.recv_timeout(POLL_INTERVAL) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
        };
        let thread = thread::Builder::new().name("binder-watch".into()).spawn(poll);
        thread.map_err(|why| Error::io("starting a thread to watch a name", why))?;
        Ok(Box::new(subscription))
    }
}

impl Directory for KernelDirectory {
    fn manager(&self) -> &Binder {
        &self.manager
    }

    fn add(&self, name: &Name, service: &Binder) -> Result<()> {
        let (name, allow_isolated) = (name.as_str(), false);
        self.command(Method::AddService, &[&name, service, &allow_isolated, &DEFAULT_PRIORITY])
    }

    fn check(&self, name: &Name) -> Result<Option<Binder>> {
        let numbering = self.dialect.numbering;
        let found = self.call(Method::CheckService, &[&name.as_str()], |reply| {
            if numbering.wraps(Method::CheckService) {
                Ok(reply.read::<Found>()?.0)
            } else if !numbering.is_aidl() && reply.clone().read::<i32>()? == 0 {
                Ok(None)
            } else {
                reply.read()
            }
        });
        Ok(found?.as_ref().map(Binder::detached))
    }

    fn list(&self) -> Result<Vec<String>> {
        if !self.dialect.numbering.is_aidl() {
            return self.list_by_index();
        }
        self.call(Method::ListServices, &[&ANY_PRIORITY], |reply| reply.read())
    }

    fn watch(&self, name: &Name, notify: Notify) -> Result<Subscription> {
        if !self.dialect.numbering.is_aidl() {
            return self.poll(name, notify);
        }
        let listener = Binder::new(Listener(notify));
        let watching = Watching { directory: self.clone(), name: name.clone(), listener };
        self.command(Method::RegisterForNotifications, &[&name.as_str(), &watching.listener])?;
        Ok(Box::new(watching))
    }
}

struct Listener(Notify);

impl Service for Listener {
    fn descriptor(&self) -> &str {
        LISTENER
    }

    fn on_transact(&self, code: Code, request: &mut Reader<'_>, _: &mut Parcel) -> Result<()> {
        if code != ON_REGISTRATION {
            return Err(ErrorKind::UnknownTransaction.into());
        }
        request.check_token(LISTENER)?;
        let (_name, service): (String, Binder) = (request.read()?, request.read()?);
        self.0(service.detached());
        Ok(())
    }
}

struct Watching {
    directory: KernelDirectory,
    name: Name,
    listener: Binder,
}

impl Drop for Watching {
    fn drop(&mut self) {
        let arguments: [&dyn Encode; 2] = [&self.name.as_str(), &self.listener];
        // A dead manager has forgotten us, and what a stuck one sends later is ignored.
        let _ = with_timeout(UNWATCH_TIMEOUT, || {
            self.directory.command(Method::UnregisterForNotifications, &arguments)
        });
    }
}
