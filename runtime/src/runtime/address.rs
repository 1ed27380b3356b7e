//! Where a runtime finds its peers.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use crate::error::{Error, ErrorKind, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Address {
    Local(PathBuf),
    Kernel(PathBuf),
}

impl Address {
    pub(super) fn parse(text: &OsStr) -> Result<Self> {
        let refuse = |why: &str| {
            Error::new(ErrorKind::IllegalArgument, format!("the address {text:?} {why}"))
        };
        let mut halves = text.as_bytes().splitn(2, |&byte| byte == b':');
        let (scheme, rest) = (halves.next().unwrap_or_default(), halves.next());
        let rest = OsStr::from_bytes(rest.unwrap_or_default());
        let path = || {
            if rest.is_empty() {
                Err(refuse("lacks a path after the colon"))
            } else {
                Ok(rest.into())
            }
        };
        match scheme {
            b"local" => path().map(Self::Local),
            b"kernel" => path().map(Self::Kernel),
            _ => Err(refuse("is not of the form local:DIR or kernel:DEVICE")),
        }
    }
}
