//! A runtime with a root of the fuzzer's choosing, and the far end of a link to it.

use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;
use std::sync::Arc;

use super::Local;
use super::directory::Directory;
use super::frame::Terms;
use super::ids::NodeId;
use super::inbox::Inbox;
use super::ring::{Bell, Memory, Word, Writer};
use super::segment::Segment;
use super::socket::{FLAGS, Packet, Socket};
use crate::object::Binder;
use crate::transport::{Access, Folder, Settings, Transport};

/// The runtime under test.
pub struct LocalHost {
    local: Local,
    directory: Directory,
}

impl LocalHost {
    /// A `tight` host has limits that a few messages reach.
    pub fn open(folder: &Path, root: &Binder, tight: bool) -> Self {
        let mut settings = Settings::default();
        if tight {
            (settings.max_message, settings.max_objects) = (10_000, 3);
            (settings.max_descriptors, settings.max_threads) = (2, 1);
        }
        let folder = Arc::new(Folder::open(folder, Access::Private).unwrap());
        let local = Local::open(folder.clone(), settings).unwrap();
        local.publish_root(root).unwrap();
        Self { local, directory: Directory(folder) }
    }

    /// Its name in the domain, which is random.
    pub fn id(&self) -> u64 {
        self.local.node.id.0
    }

    /// Connects to it.
    pub fn dial(&self) -> LocalMock {
        LocalMock::new(self.directory.connect(self.local.node.id).unwrap())
    }

    /// A socket at which the host can dial the runtime called `id`.
    pub fn listen_as(&self, id: u64) -> OwnedFd {
        self.directory.listen(NodeId(id)).unwrap()
    }
}

/// A peer that sends whatever it is given, and expects the host to keep to the protocol.
pub struct LocalMock {
    socket: Arc<Socket>,
    ring: Writer<Segment>,
    memory: OwnedFd,
    inbox: Option<Inbox>,
}

impl LocalMock {
    fn new(socket: Socket) -> Self {
        let (segment, memory) = Segment::create().unwrap();
        Self { socket: Arc::new(socket), ring: Writer::new(Arc::new(segment)), memory, inbox: None }
    }

    /// `None` unless the host has dialled.
    pub fn accept(listener: &OwnedFd) -> Option<Self> {
        Some(Self::new(Socket::new(rustix::net::accept_with(listener, FLAGS).ok()?).ok()?))
    }

    /// The memory that it writes to, which goes with its greeting.
    pub fn memory(&self) -> BorrowedFd<'_> {
        self.memory.as_fd()
    }

    /// Sends a packet on the socket.
    pub fn send(&self, packet: &[u8], descriptors: &[BorrowedFd<'_>]) {
        if let [tag, body @ ..] = packet {
            let _ = self.socket.send(*tag, body, descriptors);
        }
    }

    /// Puts bytes in the ring, if there is room.
    pub fn write(&mut self, bytes: &[u8]) {
        if self.ring.has_room(bytes.len()) == Ok(true) {
            self.ring.put(bytes);
            self.socket.ring(self.ring.publish(None));
        }
    }

    /// Puts bytes at the start of the bulk area.
    pub fn write_bulk(&self, bytes: &[u8]) {
        self.ring.memory().write_bulk(0, bytes);
    }

    /// Overwrites a control word. `Unbooked` is spared, as it rightly delays a release by seconds.
    pub fn scribble(&self, word: usize, value: u32) {
        use Word::*;
        let words = [Tail, Cpu, Head, Repaid, Listener, Writer, ReaderCpu];
        self.ring.memory().store(words[word % words.len()], value);
        self.socket.ring(Bell::Ring);
    }

    /// Each whole message that has come, or `None` once the host has hung up. Afterwards the socket
    /// becomes readable when there is more.
    pub fn receive(&mut self) -> Option<Vec<Vec<u8>>> {
        while let Some(packet) = self.socket.receive().unwrap() {
            match packet {
                Packet::Greeting(greeting) => {
                    let segment = Segment::adopt(greeting.memory).unwrap();
                    let terms = Terms::of(&Settings::default());
                    self.inbox = Some(Inbox::new(segment, self.socket.clone(), terms));
                }
                Packet::Bell | Packet::Descriptors(_) => {}
                Packet::Refusal(_) | Packet::Closed => return None,
            }
        }
        let mut messages = Vec::new();
        if let Some(inbox) = &mut self.inbox {
            inbox.arm_bell();
            let drained = inbox.drain(|_, message| {
                messages.push([&message.header.encode(), message.parcel.as_bytes()].concat());
                Ok(())
            });
            drained.unwrap();
        }
        Some(messages)
    }
}

impl AsFd for LocalMock {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}
