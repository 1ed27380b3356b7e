//! Where a runtime finds its peers.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use crate::error::{Error, ErrorKind, Result};
use crate::transport::rpc::Endpoint;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Address {
    Local(PathBuf),
    Kernel(PathBuf),
    Rpc(Endpoint),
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
            b"rpc-unix" => path().map(Endpoint::Unix).map(Self::Rpc),
            b"rpc-tcp" => {
                Endpoint::tcp(rest).map(Self::Rpc).ok_or_else(|| refuse("lacks HOST:PORT"))
            }
            b"rpc-vsock" => {
                Endpoint::vsock(rest).map(Self::Rpc).ok_or_else(|| refuse("lacks CID:PORT"))
            }
            _ => Err(refuse(
                "is not of the form local:DIR, kernel:DEVICE, rpc-unix:PATH, rpc-tcp:HOST:PORT or \
                 rpc-vsock:CID:PORT",
            )),
        }
    }
}
