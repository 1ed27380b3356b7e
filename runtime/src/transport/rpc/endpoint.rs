//! The three kinds of socket address.

use std::ffi::OsStr;
use std::fmt;
use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use rustix::net::addr::SocketAddrArg;
use rustix::net::{SocketAddrAny, SocketAddrUnix};

use super::sys::VsockAddress;
use crate::error::{Error, ErrorKind, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Endpoint {
    Unix(PathBuf),
    Tcp { host: String, port: u16 },
    Vsock(VsockAddress),
}

/// Which hosts TCP may reach.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Loopback,
    Anywhere,
}

impl Endpoint {
    /// From `HOST:PORT`, with an IPv6 address in brackets.
    pub(crate) fn tcp(text: &OsStr) -> Option<Self> {
        let (host, port) = text.to_str()?.rsplit_once(':')?;
        let host = match host.strip_prefix('[') {
            Some(rest) => rest.strip_suffix(']')?,
            None => Some(host).filter(|host| !host.contains(':'))?,
        };
        (!host.is_empty()).then_some(Self::Tcp { host: host.into(), port: port.parse().ok()? })
    }

    /// From `CID:PORT`, either of which may be `any`.
    pub(crate) fn vsock(text: &OsStr) -> Option<Self> {
        let number = |text: &str| if text == "any" { Some(u32::MAX) } else { text.parse().ok() };
        let (cid, port) = text.to_str()?.split_once(':')?;
        Some(Self::Vsock(VsockAddress { cid: number(cid)?, port: number(port)? }))
    }

    /// Finds the faults that need no look-up of a name.
    pub(super) fn check(&self, reach: Reach) -> Result<()> {
        match self {
            Self::Tcp { host, .. } if host.parse::<IpAddr>().is_err() => Ok(()),
            _ => self.resolve(reach).map(drop),
        }
    }

    /// At least one address, to be tried in order.
    pub(super) fn resolve(&self, reach: Reach) -> Result<Vec<SocketAddrAny>> {
        match self {
            Self::Unix(path) => match SocketAddrUnix::new(path) {
                Ok(address) => Ok(vec![address.as_any()]),
                Err(_) => {
                    let why =
                        format!("{self} is not a path of at most 108 bytes, as a socket needs");
                    Err(Error::new(ErrorKind::IllegalArgument, why))
                }
            },
            Self::Vsock(address) => Ok(vec![address.to_any()]),
            Self::Tcp { host, port } => {
                let unknown =
                    |error| Error::new(ErrorKind::Unreachable, format!("{self}: {error}"));
                let found = (host.as_str(), *port).to_socket_addrs().map_err(unknown)?;
                let allowed = found.filter(|address| {
                    reach == Reach::Anywhere || address.ip().to_canonical().is_loopback()
                });
                let allowed = Vec::from_iter(allowed.map(|address| address.as_any()));
                let why = "is beyond loopback, where plain TCP is open to all; use TLS, or insist \
                           with RpcOptions::insecure_tcp_beyond_loopback";
                let refusal = || Error::new(ErrorKind::Security, format!("{self} {why}"));
                if allowed.is_empty() { Err(refusal()) } else { Ok(allowed) }
            }
        }
    }

    /// The same, with the port that the kernel chose.
    pub(super) fn bound_to(&self, address: SocketAddrAny) -> Self {
        match self {
            Self::Unix(_) => self.clone(),
            Self::Vsock(asked) => Self::Vsock(VsockAddress::of(&address).unwrap_or(*asked)),
            Self::Tcp { host, port } => {
                let port = SocketAddr::try_from(address).map_or(*port, |bound| bound.port());
                Self::Tcp { host: host.clone(), port }
            }
        }
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = |n: u32| if n == u32::MAX { "any".into() } else { n.to_string() };
        match self {
            Self::Unix(path) => write!(f, "rpc-unix:{}", path.display()),
            Self::Tcp { host, port } if host.contains(':') => write!(f, "rpc-tcp:[{host}]:{port}"),
            Self::Tcp { host, port } => write!(f, "rpc-tcp:{host}:{port}"),
            Self::Vsock(at) => write!(f, "rpc-vsock:{}:{}", number(at.cid), number(at.port)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tcp(text: &str) -> Option<Endpoint> {
        Endpoint::tcp(text.as_ref())
    }

    #[test]
    fn an_address_prints_as_it_was_written() {
        for text in ["localhost:80", "127.0.0.1:0", "[::1]:65535"] {
            assert_eq!(tcp(text).unwrap().to_string(), format!("rpc-tcp:{text}"));
        }
        for text in ["3:5000", "any:any"] {
            let endpoint = Endpoint::vsock(text.as_ref()).unwrap();
            let resolved = endpoint.resolve(Reach::Loopback).unwrap().remove(0);
            assert_eq!(endpoint.bound_to(resolved).to_string(), format!("rpc-vsock:{text}"));
        }
        for text in ["", "host", ":80", "host:", "host:65536", "::1:80", "[::1:80"] {
            assert_eq!(tcp(text), None, "{text}");
        }
    }

    /// Numeric addresses are only parsed here: nothing is looked up, bound or connected.
    #[test]
    fn plain_tcp_stays_on_loopback_unless_allowed() {
        for text in ["127.0.0.1:1", "[::1]:1", "[::ffff:127.0.0.1]:1"] {
            tcp(text).unwrap().check(Reach::Loopback).unwrap();
        }
        for text in ["0.0.0.0:1", "[::]:1", "192.0.2.1:1"] {
            let endpoint = tcp(text).unwrap();
            assert_eq!(endpoint.check(Reach::Loopback).unwrap_err().kind(), ErrorKind::Security);
            endpoint.check(Reach::Anywhere).unwrap();
        }
    }
}
