//! Service names.

use std::fmt;

use crate::error::{Error, ErrorKind, Result};

/// A name that Android's manager would accept too, so that a program works on every address.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(String);

impl Name {
    pub(crate) const LONGEST: usize = 127;

    pub(crate) fn new(text: &str) -> Result<Self> {
        let allowed = |c: char| c.is_ascii_alphanumeric() || "_-./".contains(c);
        let why = if !(1..=Self::LONGEST).contains(&text.len()) {
            format!("a service name has 1 to {} bytes, not {}", Self::LONGEST, text.len())
        } else if let Some(stray) = text.chars().find(|&c| !allowed(c)) {
            format!(
                "the service name {text:?} has {stray:?}; use ASCII letters, digits and _ - . /"
            )
        } else {
            return Ok(Self(text.to_owned()));
        };
        Err(Error::new(ErrorKind::IllegalArgument, why))
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
