//! Finding objects by name.

#[cfg(feature = "tokio")]
mod asynchronous;
mod client;
mod courier;
mod directory;
mod keeper;
pub(crate) mod kernel;
pub(crate) mod local;
mod name;
mod policy;
mod registry;
pub(crate) mod rpc;
mod subscription;

use std::fmt;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

#[cfg(feature = "tokio")]
pub use asynchronous::Arrivals;
pub use client::Watch;
pub(crate) use directory::Locator;
pub use policy::Action;

use self::client::Client;
use self::courier::Courier;
use self::name::Name;
use self::policy::Policy;
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Caller, with_timeout};
use crate::transport::shut_down;

/// The service manager, as one [`Runtime`](crate::Runtime) sees it.
///
/// A name has 1 to 127 ASCII letters, digits and `_ - . /`, as on Android. If the manager goes away,
/// names and watches return by themselves with its successor.
///
/// Look-ups give a `Strong<dyn IFoo>`, whose interface is checked, or a plain [`Binder`].
///
/// ```
/// use binderkit::Binder;
/// # use binderkit::{Code, Parcel, Reader, Result};
/// # struct Printer;
/// # impl binderkit::Service for Printer {
/// #     fn descriptor(&self) -> &str { "com.example.IPrinter" }
/// #     fn on_transact(&self, _: Code, _: &mut Reader, _: &mut Parcel) -> Result<()> { Ok(()) }
/// # }
/// # let domain = binderkit::testing::Domain::new()?;
/// # let (server, client) = (domain.peer()?, domain.peer()?);
///
/// server.services().add("printer", &Binder::new(Printer))?;
///
/// assert_eq!(client.services().list()?, ["printer"]);
/// client.services().check::<Binder>("printer")?.ping()?;
/// # Ok::<(), binderkit::Error>(())
/// ```
pub struct Services(Arc<Client>);

/// The least that `wait` gives the manager to answer, however short its own timeout.
const SHORTEST_LOOK_UP: Duration = Duration::from_secs(1);

impl Services {
    pub(crate) fn new(locator: Box<dyn Locator>) -> Result<Self> {
        Client::new(locator).map(Self)
    }

    /// Publishes `service` until it is replaced, its process dies or this runtime shuts down.
    ///
    /// It replaces a service that the same user gave that name. Another user's is never replaced:
    /// that fails with [`Security`](ErrorKind::Security).
    pub fn add(&self, name: &str, service: &impl AsRef<Binder>) -> Result<()> {
        self.0.add(&Name::new(name)?, service.as_ref())
    }

    /// The service that has this name now.
    ///
    /// It fails with [`NotFound`](ErrorKind::NotFound), [`WrongInterface`](ErrorKind::WrongInterface)
    /// or, if there is no telling, [`Unreachable`](ErrorKind::Unreachable).
    pub fn check<T>(&self, name: &str) -> Result<T>
    where
        T: TryFrom<Binder, Error: Into<Error>>,
    {
        let missing = || Error::new(ErrorKind::NotFound, format!("no service is named {name:?}"));
        cast(self.0.check(&Name::new(name)?)?.ok_or_else(missing)?)
    }

    /// The service with this name, as soon as there is one, or [`TimedOut`](ErrorKind::TimedOut).
    pub fn wait<T>(&self, name: &str, timeout: Duration) -> Result<T>
    where
        T: TryFrom<Binder, Error: Into<Error>>,
    {
        let (name, started) = (Name::new(name)?, Instant::now());
        let left = || timeout.saturating_sub(started.elapsed());
        let patiently =
            |step: &dyn Fn() -> Result<T>| with_timeout(left().max(SHORTEST_LOOK_UP), step);
        let look = || match patiently(&|| cast(self.0.glance(&name)?)) {
            Err(error) if is_absence(&error) => None,
            found => Some(found),
        };
        if let Some(found) = look() {
            return found;
        }

        let (sender, arrivals) = mpsc::channel();
        let notify = move |service| drop(sender.send(service));
        let _watch = with_timeout(left().max(SHORTEST_LOOK_UP), || self.0.watch(&name, notify))?;
        loop {
            match arrivals.recv_timeout(left()) {
                Ok(service) => match patiently(&|| cast(service.clone())) {
                    Err(error) if is_absence(&error) => continue,
                    found => return found,
                },
                Err(mpsc::RecvTimeoutError::Disconnected) => return Err(shut_down()),
                Err(mpsc::RecvTimeoutError::Timeout) => {
                    // The notice may be queued behind this very thread, if the pool is full.
                    let why = format!("no service named {name:?} appeared within {timeout:?}");
                    return look().unwrap_or(Err(Error::new(ErrorKind::TimedOut, why)));
                }
            }
        }
    }

    /// All names that this process may look up, sorted.
    pub fn list(&self) -> Result<Vec<String>> {
        self.0.list()
    }

    /// Calls `on_service` with the service that has this name now, if any, and with each that takes
    /// the name later. To learn of a service's end, use [`Binder::link_to_death`].
    ///
    /// The calls come one at a time, on a thread of their own, so they may block or call anything.
    pub fn watch(
        &self,
        name: &str,
        on_service: impl Fn(Binder) + Send + Sync + 'static,
    ) -> Result<Watch> {
        let courier = Courier::new(on_service);
        self.0.watch(&Name::new(name)?, move |service| courier.deliver(service))
    }

    /// Makes this process the standing service manager of its address.
    ///
    /// It fails with [`AlreadyExists`](ErrorKind::AlreadyExists) if there is a manager already.
    pub fn host(&self) -> Result<()> {
        self.0.host(Policy::Open)
    }

    /// Like [`host`](Self::host), but `allows` decides who may do what with each name.
    ///
    /// A local domain that has had a policy is never self-hosted, so the policy cannot be shed by
    /// ending this process. A later plain `host` lifts that.
    ///
    /// ```
    /// use binderkit::{Action, Runtime, Uid};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let runtime = Runtime::builder().address(format!("local:{}", folder.path().display())).build()?;
    /// runtime.services().host_with_policy(|caller, action, name| match action {
    ///     Action::Add if name.starts_with("system/") => caller.uid() == Some(Uid(0)),
    ///     _ => true,
    /// })?;
    /// # Ok::<(), binderkit::Error>(())
    /// ```
    pub fn host_with_policy(
        &self,
        allows: impl Fn(Caller, Action, &str) -> bool + Send + Sync + 'static,
    ) -> Result<()> {
        self.0.host(Policy::Guarded(Box::new(allows)))
    }

    /// Lets go of the manager, around `stop_transport`, which frees any thread stuck in a call to it.
    pub(crate) fn shutdown(&self, stop_transport: impl FnOnce()) {
        self.0.shutdown(stop_transport);
    }
}

impl fmt::Debug for Services {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Services").finish_non_exhaustive()
    }
}

fn cast<T: TryFrom<Binder, Error: Into<Error>>>(service: Binder) -> Result<T> {
    T::try_from(service.leased()).map_err(Into::into)
}

/// Whether a service may yet come. A dead one counts: its successor may be on the way.
fn is_absence(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::Unreachable | ErrorKind::DeadObject)
}
