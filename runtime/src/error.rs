//! The one error type, and how its kinds cross the wire.

use std::borrow::Cow;
use std::convert::Infallible;
use std::{fmt, io};

/// The result of anything that can fail in this crate, and of every AIDL method.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call or a request to the runtime failed.
///
/// A service returns one to raise an exception in its caller:
///
/// ```
/// use binderkit::{Error, ErrorKind};
///
/// let error = Error::service_specific(17, "the tray is empty");
/// assert_eq!(error.kind(), ErrorKind::ServiceSpecific(17));
/// assert_eq!(error.message(), "the tray is empty");
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: Cow<'static, str>,
    call: Option<String>,
}

/// The category of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The caller may not do this. Java's `SecurityException`.
    Security,
    /// A parcelable's contents make no sense. Java's `BadParcelableException`.
    BadParcelable,
    /// Java's `IllegalArgumentException`.
    IllegalArgument,
    /// Null where a value is required. Java's `NullPointerException`.
    NullPointer,
    /// Java's `IllegalStateException`. Also what a caller sees when the handler panics.
    IllegalState,
    /// Java's `NetworkOnMainThreadException`.
    NetworkOnMainThread,
    /// The service or the transport cannot do this. Java's `UnsupportedOperationException`.
    Unsupported,
    /// A failure that the interface defines, with its code.
    ServiceSpecific(i32),
    /// The object's process is gone, or the runtime has shut down.
    DeadObject,
    /// The deadline passed first.
    TimedOut,
    /// A message, or a count of objects or descriptors, is past a limit.
    TooLarge,
    /// No service has that name.
    NotFound,
    /// The name or the address is taken.
    AlreadyExists,
    /// The service manager cannot be reached.
    Unreachable,
    /// The object has no method with that code.
    UnknownTransaction,
    /// The object implements another interface.
    WrongInterface,
    /// The bytes of a message do not follow the format.
    Malformed,
    /// The receiver is too far behind to take the message.
    OutOfBuffer,
    /// The object's process is frozen.
    Frozen,
    /// The operating system refused.
    Io,
    /// A `status_t` from another implementation that has no kind of its own.
    Status(i32),
}

use ErrorKind::*;

const SERVICE_SPECIFIC: i32 = -8;
const UNKNOWN_ERROR: i32 = i32::MIN;
const FAILED_TRANSACTION: i32 = i32::MIN + 2;

const EXCEPTIONS: [(ErrorKind, i32); 7] = [
    (Security, -1),
    (BadParcelable, -2),
    (IllegalArgument, -3),
    (NullPointer, -4),
    (IllegalState, -5),
    (NetworkOnMainThread, -6),
    (Unsupported, -7),
];

/// libutils' `status_t`. Where a kind or a status stands twice, the first row decides.
const STATUSES: [(ErrorKind, i32); 16] = [
    (Security, -libc::EPERM),
    (NotFound, -libc::ENOENT),
    (OutOfBuffer, -libc::ENOMEM),
    (AlreadyExists, -libc::EEXIST),
    (Malformed, -libc::EINVAL),
    (Malformed, -libc::ENODATA),
    (IllegalArgument, -libc::EINVAL),
    (BadParcelable, -libc::EINVAL),
    (DeadObject, -libc::EPIPE),
    (Unsupported, -libc::ENOSYS),
    (UnknownTransaction, -libc::EBADMSG),
    (TimedOut, -libc::ETIMEDOUT),
    (WrongInterface, i32::MIN + 1),
    (Unsupported, i32::MIN + 7),
    (NullPointer, i32::MIN + 8),
    (Frozen, i32::MIN + 9),
];

impl ErrorKind {
    /// The code in a reply's status header, for the kinds that Java knows as exceptions.
    pub(crate) fn exception_code(self) -> Option<i32> {
        match self {
            ServiceSpecific(_) => Some(SERVICE_SPECIFIC),
            kind => EXCEPTIONS.iter().find(|row| row.0 == kind).map(|row| row.1),
        }
    }

    /// The kind of an exception that carries nothing but its message.
    pub(crate) fn from_exception_code(code: i32) -> Option<Self> {
        EXCEPTIONS.iter().find(|row| row.1 == code).map(|row| row.0)
    }

    /// The `status_t` that fails a whole transaction on Android's protocols.
    pub(crate) fn status(self) -> i32 {
        match self {
            // Zero is `OK`, which would turn the failure into an empty reply.
            Status(0) => UNKNOWN_ERROR,
            Status(status) => status,
            TooLarge => FAILED_TRANSACTION,
            kind => STATUSES.iter().find(|row| row.0 == kind).map_or(UNKNOWN_ERROR, |row| row.1),
        }
    }

    pub(crate) fn from_status(status: i32) -> Self {
        STATUSES.iter().find(|row| row.1 == status).map_or(Status(status), |row| row.0)
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Security => "security",
            BadParcelable => "bad parcelable",
            IllegalArgument => "illegal argument",
            NullPointer => "null pointer",
            IllegalState => "illegal state",
            NetworkOnMainThread => "network on main thread",
            Unsupported => "unsupported",
            ServiceSpecific(code) => return write!(f, "service error {code}"),
            DeadObject => "dead object",
            TimedOut => "timed out",
            TooLarge => "too large",
            NotFound => "not found",
            AlreadyExists => "already exists",
            Unreachable => "service manager unreachable",
            UnknownTransaction => "unknown transaction",
            WrongInterface => "wrong interface",
            Malformed => "malformed message",
            OutOfBuffer => "out of buffer",
            Frozen => "frozen",
            Io => "system error",
            Status(FAILED_TRANSACTION) => "failed transaction",
            Status(UNKNOWN_ERROR) => "unknown error",
            Status(status) => return write!(f, "status {status}"),
        })
    }
}

impl Error {
    /// An error of any kind.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<Cow<'static, str>>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), call: None }))
    }

    /// A failure that the interface defines: `code` is usually one of its constants.
    pub fn service_specific(code: i32, message: impl Into<Cow<'static, str>>) -> Self {
        Self::new(ServiceSpecific(code), message)
    }

    /// The category, for matching.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause in words, without the kind or the method. It may be a peer's text.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// A refusal by the operating system while `doing` something, such as "opening /dev/binder".
    pub(crate) fn io(doing: impl fmt::Display, cause: impl Into<io::Error>) -> Self {
        Self::new(Io, format!("{doing}: {}", cause.into()))
    }

    /// Names the call that failed.
    #[cold]
    pub(crate) fn in_call(mut self, interface: &str, method: impl fmt::Display) -> Self {
        self.0.call = Some(format!("{interface}.{method}"));
        self
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self::new(kind, "")
    }
}

impl From<Infallible> for Error {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(Io, error.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(call) = &self.0.call {
            write!(f, "{call}: ")?;
        }
        write!(f, "{}", self.kind())?;
        if !self.message().is_empty() {
            write!(f, ": {}", self.message())?;
        }
        Ok(())
    }
}

/// The same as `Display`, because this is what `main` and `unwrap` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;

    /// The numbers are those of libutils' `Errors.h`, with the errno values of Android's CPUs.
    #[test]
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    fn statuses_are_androids_in_both_directions() {
        for (kind, status) in [
            (Security, -1),
            (NotFound, -2),
            (OutOfBuffer, -12),
            (AlreadyExists, -17),
            (Malformed, -22),
            (DeadObject, -32),
            (Unsupported, -38),
            (UnknownTransaction, -74),
            (TimedOut, -110),
            (WrongInterface, -0x7fff_ffff),
            (NullPointer, -0x7fff_fff8),
            (Frozen, -0x7fff_fff7),
        ] {
            assert_eq!((kind.status(), ErrorKind::from_status(status)), (status, kind));
            assert_eq!(ErrorKind::from_status(-status), Status(-status));
        }
    }

    #[test]
    fn a_kind_that_android_lacks_takes_no_status_of_another_meaning() {
        for kind in [Unreachable, Io, IllegalState, NetworkOnMainThread, ServiceSpecific(-32)] {
            assert_eq!(kind.status(), i32::MIN, "{kind}");
        }
        assert_eq!(TooLarge.status(), -0x7fff_fffe);
    }

    #[test]
    fn no_failure_is_sent_as_ok() {
        assert_eq!(Status(0).status(), i32::MIN);
    }
}
