//! Who may do what with a name.

use super::name::Name;
use crate::error::{Error, ErrorKind, Result};
use crate::object::Caller;

/// What a caller asks of the service manager. See [`Services::host_with_policy`](super::Services::host_with_policy).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// To publish a service under the name.
    Add,
    /// To look the name up, watch it, or see it in a listing.
    Find,
}

type Rule = dyn Fn(Caller, Action, &str) -> bool + Send + Sync;

pub(crate) enum Policy {
    Open,
    Guarded(Box<Rule>),
}

impl Policy {
    pub(crate) fn permit(&self, caller: Caller, action: Action, name: &Name) -> Result<()> {
        match self {
            Self::Guarded(allows) if !allows(caller, action, name.as_str()) => {
                let verb = if action == Action::Add { "add" } else { "find" };
                let why = format!("the manager's policy does not let {caller} {verb} {name:?}");
                Err(Error::new(ErrorKind::Security, why))
            }
            _ => Ok(()),
        }
    }
}
