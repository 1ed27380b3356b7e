//! Why a start or a bind was refused.

use crate::bindings::{ActionFailure, StartResult};
use crate::content::Intent;

/// Why an activity or a service could not be started or bound: what Android would throw.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}: {message}", kind.name())]
pub struct StartError {
    kind: StartErrorKind,
    message: String,
}

/// The category of a [`StartError`], named after Android's exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StartErrorKind {
    /// No installed activity matches the intent.
    ActivityNotFound,
    /// No installed service matches the intent. Android returns null or false here.
    ServiceNotFound,
    /// The target is not exported, or the caller lacks a permission.
    Security,
    /// The intent's flags do not suit the call.
    AndroidRuntime,
    /// The intent cannot be used, such as an implicit one for a service.
    IllegalArgument,
    /// The call is not allowed now, such as starting a service from the background.
    IllegalState,
    /// The request did not reach the system server, for instance because it is too large.
    Remote,
}

use StartErrorKind::*;

impl StartErrorKind {
    const ALL: [Self; 7] = [
        ActivityNotFound,
        ServiceNotFound,
        Security,
        AndroidRuntime,
        IllegalArgument,
        IllegalState,
        Remote,
    ];

    /// The exception's name, without "Exception".
    pub fn name(self) -> &'static str {
        match self {
            ActivityNotFound => "ActivityNotFound",
            ServiceNotFound => "ServiceNotFound",
            Security => "Security",
            AndroidRuntime => "AndroidRuntime",
            IllegalArgument => "IllegalArgument",
            IllegalState => "IllegalState",
            Remote => "Remote",
        }
    }
}

impl StartError {
    /// An error of any kind, such as an [`Instrumentation`](super::Instrumentation) may give.
    pub fn new(kind: StartErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// The category, for matching.
    pub fn kind(&self) -> StartErrorKind {
        self.kind
    }

    /// The cause in words.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn service_not_found(intent: &Intent) -> Self {
        Self::new(ServiceNotFound, format!("no service matches {intent}"))
    }

    /// Turns the server's answer to a start into the error that the caller sees, if any.
    pub(crate) fn check_start_activity_result(
        result: StartResult,
        intent: &Intent,
    ) -> Result<(), Self> {
        let (kind, message) = match result {
            StartResult(0..) => return Ok(()),
            StartResult::INTENT_NOT_RESOLVED | StartResult::CLASS_NOT_FOUND => {
                let message = match &intent.component {
                    Some(class) => format!("no installed manifest declares the activity {class}"),
                    None => format!("no activity matches {intent}"),
                };
                (ActivityNotFound, message)
            }
            StartResult::PERMISSION_DENIED => (Security, format!("not allowed to start {intent}")),
            StartResult::FORWARD_AND_REQUEST_CONFLICT => {
                (AndroidRuntime, "a start with FORWARD_RESULT cannot also ask for a result".into())
            }
            StartResult::NOT_ACTIVITY => (IllegalArgument, format!("{intent} is not an activity")),
            StartResult(code) => (AndroidRuntime, format!("could not start {intent}: code {code}")),
        };
        Err(Self::new(kind, message))
    }
}

/// The same as `Display`, because this is what `unwrap` prints.
impl std::fmt::Debug for StartError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}

impl From<binderkit::Error> for StartError {
    fn from(error: binderkit::Error) -> Self {
        match error.kind() {
            binderkit::ErrorKind::Security => Self::new(Security, error.message()),
            binderkit::ErrorKind::IllegalArgument => Self::new(IllegalArgument, error.message()),
            binderkit::ErrorKind::IllegalState => Self::new(IllegalState, error.message()),
            _ => Self::new(Remote, error.to_string()),
        }
    }
}

impl ActionFailure {
    pub(crate) fn from_error(error: StartError) -> Self {
        Self { exception: error.kind.name().into(), message: error.message }
    }

    pub(crate) fn into_error(self) -> StartError {
        let kind = StartErrorKind::ALL.into_iter().find(|kind| kind.name() == self.exception);
        StartError::new(kind.unwrap_or(AndroidRuntime), self.message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn start_results_become_the_exceptions_that_android_throws() {
        let kind = |code| {
            let checked =
                StartError::check_start_activity_result(StartResult(code), &Intent::new());
            checked.err().map(|error| error.kind())
        };
        assert_eq!([0, 1, 2, 3, 100, 101, 102].map(kind), [None; 7]);
        assert_eq!([-91, -92].map(kind), [Some(ActivityNotFound); 2]);
        assert_eq!([-93, -96].map(kind), [Some(AndroidRuntime); 2]);
        assert_eq!([-94, -95].map(kind), [Some(Security), Some(IllegalArgument)]);
    }
}
