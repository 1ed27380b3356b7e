//! Makes sockets for one endpoint, and decides whom to trust at their other end.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::io::Errno;
use rustix::net::{self, SocketAddrAny, SocketFlags, SocketType, sockopt};

use super::endpoint::{Endpoint, Reach};
use super::handshake::Terms;
use super::options::RpcOptions;
use super::stream::{Socket, Stop, Stream};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Caller, Uid};
use crate::transport::Access;
use crate::transport::common::credentials;

/// A large message then needs fewer switches between its two ends. The kernel may grant less.
const UNIX_SEND_BUFFER: usize = 1 << 20;

pub(super) struct Network {
    pub(super) endpoint: Endpoint,
    pub(super) access: Access,
    pub(super) options: RpcOptions,
}

/// A socket, and the way to its bytes.
pub(super) struct Channel {
    pub(super) socket: Arc<Socket>,
    pub(super) stream: Box<dyn Stream>,
}

impl Network {
    pub(super) fn reach(&self) -> Reach {
        let allowed = self.options.plain_tcp_anywhere || self.options.has_tls();
        if allowed { Reach::Anywhere } else { Reach::Loopback }
    }

    pub(super) fn best_terms(&self) -> Terms {
        let descriptors = matches!(self.endpoint, Endpoint::Unix(_)) && !self.options.has_tls();
        Terms { version: self.options.version, descriptors }
    }

    /// `Pending` means that the deadline has passed.
    pub(super) fn dial(&self, deadline: Instant) -> Result<Channel, Stop> {
        let mut outcome = Err(Errno::ADDRNOTAVAIL);
        for address in self.endpoint.resolve(self.reach()).map_err(Stop::Ended)? {
            outcome = outcome.or_else(|_| connect(&address, deadline));
        }
        let socket = match outcome {
            Ok(fd) => self.adopt(fd).map_err(Stop::Ended)?,
            Err(Errno::AGAIN | Errno::INPROGRESS) => return Err(Stop::Pending),
            Err(errno) => {
                let kind = match errno {
                    Errno::ACCESS | Errno::PERM => ErrorKind::Security,
                    Errno::MFILE | Errno::NFILE | Errno::AFNOSUPPORT => ErrorKind::Io,
                    _ => ErrorKind::Unreachable,
                };
                let why = format!("connecting to {}: {}", self.endpoint, io::Error::from(errno));
                return Err(Stop::Ended(Error::new(kind, why)));
            }
        };
        #[cfg(feature = "tls")]
        if let Some(tls) = &self.options.tls {
            return Ok(Channel { stream: tls.connect(&socket, &self.endpoint, deadline)?, socket });
        }
        Ok(Channel { stream: Box::new(socket.clone()), socket })
    }

    pub(super) fn accept(&self, fd: OwnedFd) -> Result<Channel> {
        let socket = self.adopt(fd)?;
        #[cfg(feature = "tls")]
        if let Some(tls) = &self.options.tls {
            return Ok(Channel { stream: tls.accept(&socket)?, socket });
        }
        Ok(Channel { stream: Box::new(socket.clone()), socket })
    }

    fn adopt(&self, fd: OwnedFd) -> Result<Arc<Socket>> {
        let peer = match self.endpoint {
            Endpoint::Unix(_) => {
                let _ = sockopt::set_socket_send_buffer_size(&fd, UNIX_SEND_BUFFER);
                self.trusted(credentials::of_peer(fd.as_fd())?)?
            }
            Endpoint::Tcp { .. } => {
                tune_tcp(&fd).map_err(|error| Error::io("setting up a TCP socket", error))?;
                Caller::UNKNOWN
            }
            Endpoint::Vsock(_) => Caller::UNKNOWN,
        };
        Ok(Socket::new(fd, peer))
    }

    fn trusted(&self, peer: Caller) -> Result<Caller> {
        if self.access == Access::Shared || [Uid(0), Uid::current()].map(Some).contains(&peer.uid())
        {
            return Ok(peer);
        }
        let at = &self.endpoint;
        let why = format!("the peer on {at} is another user ({peer}); that needs Access::Shared");
        Err(Error::new(ErrorKind::Security, why))
    }
}

pub(super) fn new_socket(address: &SocketAddrAny, flags: SocketFlags) -> Result<OwnedFd, Errno> {
    let flags = flags | SocketFlags::CLOEXEC;
    net::socket_with(address.address_family(), SocketType::STREAM, flags, None)
}

fn connect(address: &SocketAddrAny, deadline: Instant) -> Result<OwnedFd, Errno> {
    loop {
        let left = deadline.checked_duration_since(Instant::now()).ok_or(Errno::AGAIN)?;
        let fd = new_socket(address, SocketFlags::empty())?;
        // Only `connect` heeds it, since our writes never block.
        let limit = left.max(Duration::from_millis(1));
        sockopt::set_socket_timeout(&fd, sockopt::Timeout::Send, Some(limit))?;
        match net::connect(&fd, address) {
            Err(Errno::INTR) => {}
            connected => return connected.map(|()| fd),
        }
    }
}

/// A machine that vanishes closes nothing, so probes must notice: in a minute and a half.
fn tune_tcp(fd: &OwnedFd) -> Result<(), Errno> {
    sockopt::set_tcp_nodelay(fd, true)?;
    sockopt::set_socket_keepalive(fd, true)?;
    sockopt::set_tcp_keepidle(fd, Duration::from_secs(60))?;
    sockopt::set_tcp_keepintvl(fd, Duration::from_secs(10))?;
    sockopt::set_tcp_keepcnt(fd, 3)
}
