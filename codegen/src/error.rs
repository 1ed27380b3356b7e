//! Why no bindings were generated.

use std::fmt;

use binderkit_aidl::Diagnostics;

/// Why no bindings were generated: faults in the AIDL, an option that does not fit it, or a file that
/// cannot be written.
///
/// `Debug` shows the same full text as `Display`, since that is what a build script's `main` prints.
pub struct Error(Cause);

enum Cause {
    Aidl(Diagnostics),
    Other(String),
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Cause::Other(message.into()))
    }

    /// The faults in the AIDL, if that is what went wrong.
    pub fn diagnostics(&self) -> Option<&Diagnostics> {
        match &self.0 {
            Cause::Aidl(diagnostics) => Some(diagnostics),
            Cause::Other(_) => None,
        }
    }
}

impl From<Diagnostics> for Error {
    fn from(diagnostics: Diagnostics) -> Self {
        Self(Cause::Aidl(diagnostics))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Aidl(diagnostics) => diagnostics.fmt(f),
            Cause::Other(message) => f.write_str(message),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            // Rust prints "Error: " first, and each diagnostic has a heading of its own.
            Cause::Aidl(diagnostics) => write!(f, "the AIDL does not compile\n\n{diagnostics}"),
            Cause::Other(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}
