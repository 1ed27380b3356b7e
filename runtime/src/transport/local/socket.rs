//! A link's Unix socket: the handshake, the doorbell, descriptors, and the news of a death.

use std::io::{self, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;

use rustix::io::Errno;
use rustix::net::{self, AddressFamily, RecvFlags, SendFlags, SocketAddrUnix, SocketFlags};
use rustix::net::{RecvAncillaryBuffer, RecvAncillaryMessage, Shutdown, SocketType};
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage};

use super::frame::{self, Terms, VERSION, join, split};
use super::ids::NodeId;
use super::ring::Bell;
use crate::error::{Error, ErrorKind};
use crate::object::Caller;
use crate::parcel::Fd;
use crate::transport::common::{Fault, MAX_ERROR, credentials, decode_error, encode_error};

/// The kernel's `SCM_MAX_FD`.
pub(super) const DESCRIPTORS_A_PACKET: usize = 253;
const CONTROL_SIZE: usize = rustix::cmsg_space!(ScmRights(DESCRIPTORS_A_PACKET));
pub(super) const FLAGS: SocketFlags = SocketFlags::CLOEXEC.union(SocketFlags::NONBLOCK);

// A packet starts with one of these. Every later version must keep the refusal as it is, and the
// version number at the start of the greeting.
const GREETING: u8 = b'G';
const REFUSAL: u8 = b'R';
const BELL: u8 = b'B';
const DESCRIPTORS: u8 = b'D';

pub(super) enum Packet {
    Greeting(Greeting),
    /// Why the two sides cannot talk, in the words of either.
    Refusal(Error),
    Bell,
    /// With `None` for each that was lost to a limit on open files.
    Descriptors(Vec<Option<OwnedFd>>),
    Closed,
}

/// The whole handshake: each side sends one, with the memory that it will write to.
pub(super) struct Greeting {
    pub(super) node: NodeId,
    pub(super) terms: Terms,
    pub(super) memory: OwnedFd,
}

/// What became of descriptors that were to be sent.
#[derive(PartialEq, Eq)]
pub(super) enum Passage {
    Sent,
    /// The socket is full. Try again later.
    Blocked,
    /// The kernel refused them, and the peer has been told so.
    Lost,
}

/// It never blocks. Failures to send go unreported, as reading soon tells that the peer is gone.
pub(super) struct Socket {
    fd: OwnedFd,
    pub(super) peer: Caller,
}

impl Socket {
    pub(super) fn connect(path: &Path) -> io::Result<Self> {
        let fd = net::socket_with(AddressFamily::UNIX, SocketType::SEQPACKET, FLAGS, None)?;
        net::connect(&fd, &SocketAddrUnix::new(path)?)?;
        Self::new(fd)
    }

    pub(super) fn new(fd: OwnedFd) -> io::Result<Self> {
        Ok(Self { peer: credentials::of_peer(fd.as_fd())?, fd })
    }

    pub(super) fn greet(&self, greeting: &Greeting) -> io::Result<()> {
        let Terms { max_message, max_objects, max_descriptors } = greeting.terms;
        let first = join(VERSION, max_descriptors.into());
        let body: [u8; 24] =
            frame::to_bytes(&[first, join(max_message, max_objects), greeting.node.0]);
        match self.send(GREETING, &body, &[greeting.memory.as_fd()]) {
            // The peer may have left a refusal to be read.
            Ok(()) | Err(Errno::PIPE | Errno::CONNRESET) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    pub(super) fn refuse(&self, why: &Error) {
        let _ = self.send(REFUSAL, &encode_error(why), &[]);
    }

    pub(super) fn ring(&self, bell: Bell) {
        if bell == Bell::Ring {
            // A socket too full for this wakes the peer just as well.
            let _ = self.send(BELL, &[], &[]);
        }
    }

    /// Sends at most [`DESCRIPTORS_A_PACKET`].
    pub(super) fn pass(&self, descriptors: &[Fd]) -> Passage {
        let count = [descriptors.len() as u8];
        let descriptors: Vec<_> = descriptors.iter().map(Fd::as_fd).collect();
        match self.send(DESCRIPTORS, &count, &descriptors) {
            Ok(()) | Err(Errno::PIPE | Errno::CONNRESET) => Passage::Sent,
            Err(Errno::AGAIN) => Passage::Blocked,
            Err(_) if self.send(DESCRIPTORS, &count, &[]).is_ok() => Passage::Lost,
            Err(_) => Passage::Blocked,
        }
    }

    pub(super) fn send(&self, tag: u8, body: &[u8], fds: &[BorrowedFd<'_>]) -> Result<(), Errno> {
        let mut space = [MaybeUninit::uninit(); CONTROL_SIZE];
        let mut control = SendAncillaryBuffer::new(&mut space);
        if !fds.is_empty() {
            control.push(SendAncillaryMessage::ScmRights(fds));
        }
        let tag = [tag];
        let parts = [IoSlice::new(&tag), IoSlice::new(body)];
        net::sendmsg(&self.fd, &parts, &mut control, SendFlags::NOSIGNAL).map(drop)
    }

    /// `None` if nothing is waiting.
    pub(super) fn receive(&self) -> Result<Option<Packet>, Fault> {
        let mut bytes = [0; 1 + MAX_ERROR];
        let mut space = [MaybeUninit::uninit(); CONTROL_SIZE];
        let mut control = RecvAncillaryBuffer::new(&mut space);
        let length = loop {
            let mut parts = [IoSliceMut::new(&mut bytes)];
            match net::recvmsg(&self.fd, &mut parts, &mut control, RecvFlags::CMSG_CLOEXEC) {
                Ok(received) => break received.bytes,
                // A reset is reported once, ahead of what the peer sent before it closed.
                Err(Errno::INTR | Errno::CONNRESET) => {}
                Err(Errno::AGAIN) => return Ok(None),
                Err(_) => return Ok(Some(Packet::Closed)),
            }
        };
        let mut fds = Vec::new();
        for message in control.drain() {
            if let RecvAncillaryMessage::ScmRights(rights) = message {
                fds.extend(rights);
            }
        }
        parse(&bytes[..length], fds).map(Some)
    }

    /// Tells the peer at once, even if a forked child shares the descriptor.
    pub(super) fn hang_up(&self) {
        let _ = net::shutdown(&self.fd, Shutdown::Both);
    }
}

impl AsFd for Socket {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }
}

fn parse(bytes: &[u8], mut fds: Vec<OwnedFd>) -> Result<Packet, Fault> {
    Ok(match bytes {
        [] => Packet::Closed,
        [BELL] => Packet::Bell,
        [DESCRIPTORS, count @ 1..=u8::MAX] if fds.len() <= usize::from(*count) => {
            let mut fds = fds.into_iter();
            Packet::Descriptors((0..*count).map(|_| fds.next()).collect())
        }
        [REFUSAL, error @ ..] => Packet::Refusal(decode_error(error)?),
        [GREETING, body @ ..] => parse_greeting(body, fds.pop())?,
        _ => return Err(Fault("an unknown packet")),
    })
}

fn parse_greeting(body: &[u8], memory: Option<OwnedFd>) -> Result<Packet, Fault> {
    const GARBLED: Fault = Fault("a garbled greeting");
    let version = u32::from_le_bytes(*body.first_chunk().ok_or(GARBLED)?);
    if version != VERSION {
        let why = format!("versions {VERSION} and {version} of the local protocol cannot talk");
        return Ok(Packet::Refusal(Error::new(ErrorKind::Unsupported, why)));
    }
    let [first, limits, node] = frame::to_words::<24, 3>(body.try_into().map_err(|_| GARBLED)?);
    let (max_message, max_objects) = split(limits);
    let terms = Terms { max_message, max_objects, max_descriptors: split(first).1 as u16 };
    let Some(memory) = memory else {
        let why = "a link's memory did not arrive; the limit on open files may have been reached";
        return Ok(Packet::Refusal(Error::new(ErrorKind::Io, why)));
    };
    Ok(Packet::Greeting(Greeting { node: NodeId(node), terms, memory }))
}
