//! The client's side of `android.os.IServiceManager`.

use super::protocol::{
    ANY_PRIORITY, DEFAULT_PRIORITY, Dialect, Found, LISTENER, MANAGER, Method, ON_REGISTRATION,
    request,
};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Code, Service};
use crate::parcel::{Encode, Parcel, Reader, malformed};
use crate::services::directory::Directory;
use crate::services::name::Name;
use crate::services::subscription::{Listener, Subscription};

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

    fn watch(&self, name: &Name, listener: Listener) -> Result<Subscription> {
        let (directory, watched) = (self.clone(), name.clone());
        if !self.dialect.numbering.is_aidl() {
            return Subscription::by_polling(move || directory.check(&watched), listener);
        }
        let listener = Binder::new(listener);
        let told = listener.clone();
        Subscription::with_notices(
            || self.command(Method::RegisterForNotifications, &[&name.as_str(), &listener]),
            move || {
                directory.command(Method::UnregisterForNotifications, &[&watched.as_str(), &told])
            },
        )
    }
}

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
        self.hear(&service)
    }
}
