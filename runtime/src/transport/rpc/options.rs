//! What a user may choose on an `rpc-` address.

#[cfg(feature = "tls")]
use super::tls::Tls;
use super::wire::Version;
use crate::error::{Error, ErrorKind, Result};

/// A server makes room for this many in each session.
pub(super) const MOST_INCOMING: usize = 64;

/// Options for `rpc-unix:`, `rpc-tcp:` and `rpc-vsock:` addresses, which other addresses ignore.
///
/// ```
/// use binderkit::{RpcOptions, Runtime};
///
/// let android_14 = RpcOptions::new().max_version(1).incoming_connections(2);
/// let runtime = Runtime::builder().address("rpc-unix:/run/example").rpc(android_14).build()?;
/// # Ok::<(), binderkit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct RpcOptions {
    pub(super) version: Version,
    pub(super) incoming: usize,
    pub(super) plain_tcp_anywhere: bool,
    #[cfg(feature = "tls")]
    pub(super) tls: Option<Tls>,
}

impl RpcOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            version: Version::NEWEST,
            incoming: 4,
            plain_tcp_anywhere: false,
            #[cfg(feature = "tls")]
            tls: None,
        }
    }

    /// The newest version of the protocol to agree to, from 0 to 2. The default is 2.
    pub fn max_version(self, version: u32) -> Self {
        Self { version: Version(version), ..self }
    }

    /// How many connections a client opens for the server's own calls: 4 by default, at most 64.
    ///
    /// They cost no thread while idle. A callback within a two-way call needs none; every other
    /// call from the server has one to itself while it lasts.
    pub fn incoming_connections(self, count: usize) -> Self {
        Self { incoming: count, ..self }
    }

    /// Lets TCP without TLS leave this machine's loopback. Anyone on the network can then call the
    /// services, and read and change every call.
    pub fn insecure_tcp_beyond_loopback(self) -> Self {
        Self { plain_tcp_anywhere: true, ..self }
    }

    /// Runs every connection under mutual TLS, which carries no descriptors.
    #[cfg(feature = "tls")]
    pub fn tls(self, tls: Tls) -> Self {
        Self { tls: Some(tls), ..self }
    }

    pub(super) fn has_tls(&self) -> bool {
        #[cfg(feature = "tls")]
        return self.tls.is_some();
        #[cfg(not(feature = "tls"))]
        false
    }

    pub(super) fn check(&self) -> Result<()> {
        let why = if self.version > Version::NEWEST {
            format!("max_version is {}, and must be at most {}", self.version.0, Version::NEWEST.0)
        } else if self.incoming > MOST_INCOMING {
            format!(
                "incoming_connections is {}, and must be at most {MOST_INCOMING}",
                self.incoming
            )
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::IllegalArgument, why))
    }
}

impl Default for RpcOptions {
    fn default() -> Self {
        Self::new()
    }
}
