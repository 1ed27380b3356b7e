//! The kernel's binder driver.
//!
//! `device` names what can be said to the driver, `abi` spells it and `linux` says it. A `session` is
//! one thread's side of a call or of the pool. `nodes` and `handles` keep objects alive, and
//! `driver` is what all threads share.

mod abi;
mod courier;
mod crew;
mod device;
mod driver;
mod handles;
mod link;
mod linux;
mod nodes;
mod pack;
mod proxy;
mod session;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustix::io::Errno;

use self::courier::Overdue;
use self::device::{Command, Control, Device, Handle, NodeId};
use self::driver::Driver;
use self::linux::Linux;
use self::proxy::Proxy;
use self::session::Session;
use super::{Settings, Transport};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Call, Code, Context, Mode};
use crate::parcel::{Parcel, Stability, WireProfile};
use crate::sync::lock;

/// One open binder device. To the driver it is a process, however many others this one has open.
pub(crate) struct Kernel {
    driver: Arc<Driver>,
    path: PathBuf,
    /// Of pings to a context manager that has no proxy yet.
    overdue: Overdue,
}

impl Kernel {
    pub(crate) fn open(path: &Path, settings: Settings) -> Result<Self> {
        Self::on(Arc::new(Linux::open(path)?), path, settings)
    }

    fn on(device: Arc<dyn Device>, path: &Path, settings: Settings) -> Result<Self> {
        // The driver does not count the first thread.
        let further = u32::try_from(settings.max_threads.saturating_sub(1)).unwrap_or(u32::MAX);
        let driver = Driver::new(device, settings);
        let limited = driver.link.visit().device()?.control(Control::SetMaxThreads(further));
        limited.map_err(link::failed)?;
        Session::recruit(&driver, Command::EnterPool)?;
        Ok(Self { driver, path: path.into(), overdue: Overdue::default() })
    }

    pub(crate) fn profile(&self) -> WireProfile {
        self.driver.format().profile
    }

    /// Has messages follow `profile` from now on.
    pub(crate) fn adopt(&self, profile: WireProfile) {
        *lock(&self.driver.profile) = profile;
    }

    /// Acquiring the manager's handle fails silently if there is none, so this must come first.
    fn ping_manager(&self) -> Result<()> {
        let (driver, context) = (&self.driver, Context::current());
        let by_default = || context.within(driver.settings.anchor.timeout?).deadline;
        let call = Call {
            code: Code::PING,
            mode: Mode::TwoWay,
            request: Parcel::with_format(driver.format()),
            deadline: context.deadline.or_else(by_default),
        };
        courier::call(driver, Handle::MANAGER, || None, call, &self.overdue).map(drop)
    }
}

impl Transport for Kernel {
    fn root(&self) -> Result<Binder> {
        if let Ok(own) = self.driver.node(NodeId::MANAGER) {
            return Ok(own);
        }
        let Err(error) = self.ping_manager() else {
            return Proxy::find(&self.driver, Handle::MANAGER, Stability::default());
        };
        self.driver.link.visit().device()?;
        let path = self.path.display();
        let why = match error.kind() {
            ErrorKind::DeadObject => {
                format!("{path} has no context manager; `binderkit servicemanager` can be it")
            }
            ErrorKind::Status(_) => format!(
                "the context manager of {path} cannot be called, as when it is another runtime \
                 of this process: {error}"
            ),
            _ => return Err(error),
        };
        Err(Error::new(ErrorKind::Unreachable, why))
    }

    fn publish_root(&self, root: &Binder) -> Result<()> {
        let visit = self.driver.link.visit();
        let device = visit.device()?;
        // Locked meanwhile, so that the first call finds the object.
        let mut nodes = lock(&self.driver.nodes);
        let appointed = match device.control(Control::BecomeManager) {
            Err(Errno::INVAL | Errno::NOTTY) => device.control(Control::BecomePlainManager),
            outcome => outcome,
        };
        let path = self.path.display();
        appointed.map(|()| nodes.enthrone(root)).map_err(|why| match why {
            Errno::BUSY => {
                Error::new(ErrorKind::AlreadyExists, format!("{path} has a context manager"))
            }
            Errno::PERM | Errno::ACCESS => {
                let causes = "its first was another user, or a security policy forbids it";
                let why = format!("this user may not be the context manager of {path}: {causes}");
                Error::new(ErrorKind::Security, why)
            }
            _ => Error::io(format_args!("becoming the context manager of {path}"), why),
        })
    }

    fn shutdown(&self) {
        self.driver.link.close();
        self.driver.crew.stop();
        let nodes = lock(&self.driver.nodes).clear();
        drop(nodes);
    }
}
