//! A connection's bytes, read and written in steps that can be taken up again by another thread.

use std::io::{self, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::io::Errno;
use rustix::net::{self, RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, ReturnFlags};
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, Shutdown, sockopt};

use super::sys;
use super::wire::MOST_DESCRIPTORS;
use crate::error::{Error, ErrorKind};
use crate::object::Caller;
use crate::parcel::Fd;
use crate::transport::common::Fault;

/// How long a worker stays with a quiet connection, so that a busy one costs one read a call.
const LINGER: Duration = Duration::from_millis(10);
const CONTROL_SIZE: usize = rustix::cmsg_space!(ScmRights(MOST_DESCRIPTORS));

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wait {
    Never,
    /// Only on a socket that has been [made to linger](Socket::linger).
    Briefly,
    Until(Option<Instant>),
}

impl Wait {
    /// Whether to stop even though the peer keeps sending.
    pub(super) fn is_over(self) -> bool {
        match self {
            Self::Never | Self::Briefly => true,
            Self::Until(end) => end.is_some_and(|end| Instant::now() >= end),
        }
    }
}

/// Why a step was not completed.
#[derive(Debug)]
pub(super) enum Stop {
    /// The wait is over, and nothing is lost.
    Pending,
    Ended(Error),
}

impl Stop {
    pub(super) fn closed() -> Self {
        Self::Ended(hung_up())
    }
}

pub(super) fn hung_up() -> Error {
    Error::new(ErrorKind::DeadObject, "the peer has closed the connection")
}

impl From<Fault> for Stop {
    fn from(Fault(what): Fault) -> Self {
        Self::Ended(Error::new(ErrorKind::Malformed, format!("the peer sent {what}")))
    }
}

impl From<Errno> for Stop {
    fn from(errno: Errno) -> Self {
        match errno {
            Errno::AGAIN => Self::Pending,
            Errno::PIPE | Errno::CONNRESET | Errno::NOTCONN => Self::closed(),
            _ => Self::Ended(io::Error::from(errno).into()),
        }
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Pending => Self::new(ErrorKind::TimedOut, "the server did not answer in time"),
            Stop::Ended(error) => error,
        }
    }
}

/// Descriptors that have come with some bytes.
#[derive(Default)]
pub(super) struct Rights {
    pub(super) fds: Vec<OwnedFd>,
    /// Whether the kernel dropped some, at the limit on open files.
    pub(super) truncated: bool,
}

/// A socket, bare or under TLS.
pub(super) trait Stream: Send {
    /// Reads at least one byte.
    fn read(&mut self, into: &mut [u8], rights: &mut Rights, wait: Wait) -> Result<usize, Stop>;

    /// Appends from one to `most` bytes, for which `onto` has room.
    fn append(&mut self, onto: &mut Vec<u8>, most: usize, wait: Wait) -> Result<usize, Stop>;

    /// Takes as many bytes as it can without waiting.
    fn write(&mut self, parts: &[IoSlice<'_>], fds: &[Fd]) -> Result<usize, Stop>;

    /// Sends, without waiting, what `write` has taken and still holds.
    fn flush(&mut self) -> Result<(), Stop> {
        Ok(())
    }

    /// Whether it holds bytes that polling the socket would not reveal.
    fn has_unread(&self) -> bool {
        false
    }
}

impl dyn Stream {
    /// For a handshake's few bytes, which a new socket always has room for.
    pub(super) fn greet(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        let written = self.write(&[IoSlice::new(bytes)], &[])?;
        if written == bytes.len() { self.flush() } else { Err(Errno::NOBUFS.into()) }
    }

    pub(super) fn read_array<const N: usize>(&mut self, wait: Wait) -> Result<[u8; N], Stop> {
        let (mut bytes, mut filled) = ([0; N], 0);
        while filled < N {
            filled += self.read(&mut bytes[filled..], &mut Rights::default(), wait)?;
        }
        Ok(bytes)
    }
}

/// It is in blocking mode, so that a read with no deadline is one system call.
pub(super) struct Socket {
    fd: OwnedFd,
    pub(super) peer: Caller,
}

impl Socket {
    pub(super) fn new(fd: OwnedFd, peer: Caller) -> Arc<Self> {
        Arc::new(Self { fd, peer })
    }

    pub(super) fn linger(&self) -> Result<(), Errno> {
        sockopt::set_socket_timeout(self, sockopt::Timeout::Recv, Some(LINGER))
    }

    /// Waits for one of `events`, and says which have come.
    pub(super) fn poll(&self, events: PollFlags, wait: Wait) -> Result<PollFlags, Stop> {
        loop {
            let limit = match wait {
                Wait::Never => Some(Duration::ZERO),
                Wait::Briefly => Some(LINGER),
                Wait::Until(end) => end.map(|end| end.saturating_duration_since(Instant::now())),
            };
            let mut entry = [PollFd::new(self, events)];
            let limit = limit.and_then(|limit| Timespec::try_from(limit).ok());
            match rustix::event::poll(&mut entry, limit.as_ref()) {
                Ok(0) => return Err(Stop::Pending),
                Ok(_) => return Ok(entry[0].revents()),
                Err(Errno::INTR) => {}
                Err(errno) => return Err(errno.into()),
            }
        }
    }

    pub(super) fn is_hung_up(&self) -> bool {
        self.poll(PollFlags::RDHUP, Wait::Never).is_ok()
    }

    /// Tells the peer at once, even if a forked child shares the descriptor.
    pub(super) fn shut(&self, how: Shutdown) {
        let _ = net::shutdown(self, how);
    }

    fn receive(
        &self,
        wait: Wait,
        mut attempt: impl FnMut(RecvFlags) -> Result<usize, Errno>,
    ) -> Result<usize, Stop> {
        let blocks = matches!(wait, Wait::Briefly | Wait::Until(None));
        let flags = if blocks { RecvFlags::empty() } else { RecvFlags::DONTWAIT };
        let mut polls = matches!(wait, Wait::Until(Some(_)));
        loop {
            if polls {
                self.poll(PollFlags::IN, wait)?;
            }
            match attempt(flags) {
                Ok(0) => return Err(Stop::closed()),
                Err(Errno::INTR) => {}
                Err(Errno::AGAIN) if matches!(wait, Wait::Until(_)) => polls = true,
                outcome => return Ok(outcome?),
            }
        }
    }
}

impl AsFd for Socket {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }
}

impl Stream for Arc<Socket> {
    fn read(&mut self, into: &mut [u8], rights: &mut Rights, wait: Wait) -> Result<usize, Stop> {
        self.receive(wait, |flags| {
            let mut space = [MaybeUninit::uninit(); CONTROL_SIZE];
            let mut control = RecvAncillaryBuffer::new(&mut space);
            let (parts, flags) = (&mut [IoSliceMut::new(into)], flags | RecvFlags::CMSG_CLOEXEC);
            let received = net::recvmsg(&self.fd, parts, &mut control, flags)?;
            rights.truncated |= received.flags.contains(ReturnFlags::CTRUNC);
            for message in control.drain() {
                if let RecvAncillaryMessage::ScmRights(fds) = message {
                    rights.fds.extend(fds);
                }
            }
            Ok(received.bytes)
        })
    }

    fn append(&mut self, onto: &mut Vec<u8>, most: usize, wait: Wait) -> Result<usize, Stop> {
        self.receive(wait, |flags| sys::receive_onto(self.as_fd(), onto, most, flags))
    }

    fn write(&mut self, parts: &[IoSlice<'_>], fds: &[Fd]) -> Result<usize, Stop> {
        let fds = Vec::from_iter(fds.iter().map(Fd::as_fd));
        let mut space = [MaybeUninit::uninit(); CONTROL_SIZE];
        let mut control = SendAncillaryBuffer::new(&mut space);
        if !fds.is_empty() {
            control.push(SendAncillaryMessage::ScmRights(&fds));
        }
        Ok(net::sendmsg(&self.fd, parts, &mut control, SendFlags::DONTWAIT | SendFlags::NOSIGNAL)?)
    }
}
