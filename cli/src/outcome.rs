//! How a command ends.

use std::error::Error;
use std::process::ExitCode;

/// An error is printed to stderr and exits 1.
pub(crate) type Outcome = Result<ExitCode, Box<dyn Error>>;
