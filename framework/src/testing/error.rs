//! Why a step failed.

use std::fmt;

use crate::app::StartError;
use crate::bindings::{AppError, AppErrorKind};

/// The outcome of a step, and a fitting return type for a test.
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// Why a system could not boot, or a step failed.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system did not come up.
    #[error("cannot boot the system: {0}")]
    Boot(String),
    /// No system answers at this address.
    #[error("no system is running at {0}")]
    NotRunning(String),
    /// A start was refused.
    #[error(transparent)]
    Start(#[from] StartError),
    /// An app panicked, or its process died unasked. The system carries on, as it would on a phone.
    #[error("{process} crashed: {message}")]
    #[non_exhaustive]
    Crashed {
        /// The name of the app's process.
        process: String,
        /// The callback, the place and the panic's own message.
        message: String,
    },
    /// An app took too long over a callback.
    #[error("{process} is not responding: {message}")]
    #[non_exhaustive]
    NotResponding {
        /// The name of the app's process.
        process: String,
        /// What it was doing.
        message: String,
    },
    /// An app's process could not be started, or never attached.
    #[error("{process} did not start: {message}")]
    #[non_exhaustive]
    NotStarted {
        /// The name of the app's process.
        process: String,
        /// The cause.
        message: String,
    },
    /// The step makes no sense as things stand, such as a click on an activity that is not in front.
    #[error("{0}")]
    Invalid(String),
    /// The system server refused or failed, or the system did not settle in time.
    #[error(transparent)]
    Server(#[from] binderkit::Error),
}

impl Error {
    pub(super) fn of_app(error: &AppError) -> Self {
        let (process, message) = (error.process_name.clone(), error.message.clone());
        match error.kind {
            AppErrorKind::NOT_RESPONDING => Self::NotResponding { process, message },
            AppErrorKind::START_FAILED => Self::NotStarted { process, message },
            _ => Self::Crashed { process, message },
        }
    }
}

/// The same as `Display`, because this is what a failing test prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
