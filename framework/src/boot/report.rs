//! What a system tells its host once it has started, or failed to.

use serde::{Deserialize, Serialize};

/// Where a system lives.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Place {
    pub(super) folder: String,
    pub(super) address: String,
}

/// The one line that the host is sent: the system is up, or why it is not.
pub(super) type Report = Result<Place, String>;
