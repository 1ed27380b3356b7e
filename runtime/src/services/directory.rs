//! What each kind of address provides, so that the client's logic is written once.

use std::os::fd::OwnedFd;
use std::sync::Arc;

use super::name::Name;
use super::policy::Policy;
use super::subscription::{Listener, Subscription};
use crate::error::Result;
use crate::object::Binder;

/// Finds the manager of one address, or becomes it.
pub(crate) trait Locator: Send + Sync {
    /// One attempt, which does not wait for a manager to appear. It may run on two threads at once.
    fn locate(&self, role: Role) -> Result<Located>;

    /// Starts a standing manager in this process, which `locate` finds from then on.
    fn host(&self, policy: Policy) -> Result<()>;

    /// A non-blocking descriptor that is readable when a manager may have appeared. Without one,
    /// `locate` is repeated on a timer.
    fn lookout(&self) -> Option<OwnedFd> {
        None
    }

    /// Has `react` called when another process takes one of our names, where that can be known.
    fn on_replacement(&self, _react: Box<dyn Fn() + Send + Sync>) {}

    /// Releases whatever is still held, after the transport has shut down.
    fn shutdown(&self) {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Only looks services up, and so never hosts.
    Client,
    /// Has a service to publish, and hosts the manager where that is the custom.
    Server,
}

pub(crate) enum Located {
    Manager(Arc<dyn Directory>),
    /// There is no manager because there are no services.
    Vacant,
    /// A manager is on its way.
    Soon,
}

/// A connection to one manager, useless once that has died. All handles in and out are detached.
///
/// A method fails with `DeadObject` if the manager has died, and with `Unreachable` if the answer
/// is not known yet. Both are tried again.
pub(crate) trait Directory: Send + Sync {
    /// The object whose death ends this connection.
    fn manager(&self) -> &Binder;

    fn add(&self, name: &Name, service: &Binder) -> Result<()>;

    /// Repeats an `add` that an earlier manager accepted, or this one.
    fn restore(&self, name: &Name, service: &Binder) -> Result<()> {
        self.add(name, service)
    }

    /// Gives up a name that we added, if it is no longer ours, and says whether that was so.
    fn forfeit(&self, _name: &Name) -> bool {
        false
    }

    fn check(&self, name: &Name) -> Result<Option<Binder>>;

    fn list(&self) -> Result<Vec<String>>;

    /// Tells `listener` of the name's present service and each later one. Repeats do no harm.
    fn watch(&self, name: &Name, listener: Listener) -> Result<Subscription>;
}
