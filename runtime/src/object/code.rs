//! Transaction codes.

use std::fmt;

/// The number that picks a method. An interface's methods count from 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Code(pub u32);

impl Code {
    pub(crate) const PING: Self = Self::lettered(*b"_PNG");
    pub(crate) const INTERFACE: Self = Self::lettered(*b"_NTF");
    pub(crate) const DUMP: Self = Self::lettered(*b"_DMP");
    pub(crate) const EXTENSION: Self = Self::lettered(*b"_EXT");

    /// Whether every object answers it, whatever its service.
    pub(super) fn is_builtin(self) -> bool {
        self.builtin_name().is_some()
    }

    /// The method of `Binder` that sends it.
    pub(super) fn builtin_name(self) -> Option<&'static str> {
        match self {
            Self::PING => Some("ping"),
            Self::INTERFACE => Some("descriptor"),
            Self::DUMP => Some("dump"),
            Self::EXTENSION => Some("extension"),
            _ => None,
        }
    }

    /// Codes that belong to Binder itself spell four letters.
    pub(crate) const fn lettered(letters: [u8; 4]) -> Self {
        Self(u32::from_be_bytes(letters))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letters = self.0.to_be_bytes();
        if letters.iter().all(u8::is_ascii_graphic) {
            write!(f, "{}", letters.escape_ascii())
        } else {
            write!(f, "#{}", self.0)
        }
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
