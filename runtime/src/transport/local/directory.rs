//! The files of a domain: one socket for each runtime, and a symbolic link to that of the root.

use std::fs::{self, Permissions};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rustix::io::Errno;
use rustix::net::{self, AddressFamily, SocketAddrUnix, SocketType};

use super::ids::NodeId;
use super::socket::{FLAGS, Socket};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Caller, Uid};
use crate::transport::{Access, Folder};

const ROOT: &str = "root";
const SOCKET: &str = "socket";
/// A file that is being made. It is renamed once it is ready.
const DRAFT: &str = "draft";
const DRAFT_LIFE: Duration = Duration::from_secs(60);
const BACKLOG: i32 = 4096;

pub(super) struct Directory(pub(super) Arc<Folder>);

impl Directory {
    fn path(&self, node: NodeId, extension: &str) -> PathBuf {
        self.0.entry(format!("{node}.{extension}"))
    }

    /// The socket gets its name only once it listens, so nobody takes it for a stale one.
    pub(super) fn listen(&self, node: NodeId) -> Result<OwnedFd> {
        let draft = self.path(node, DRAFT);
        let mode = if self.0.access() == Access::Shared { 0o666 } else { 0o600 };
        let listen = || -> io::Result<OwnedFd> {
            let fd = net::socket_with(AddressFamily::UNIX, SocketType::SEQPACKET, FLAGS, None)?;
            net::bind(&fd, &SocketAddrUnix::new(&draft)?)?;
            net::listen(&fd, BACKLOG)?;
            fs::set_permissions(&draft, Permissions::from_mode(mode))?;
            fs::rename(&draft, self.path(node, SOCKET))?;
            Ok(fd)
        };
        listen().map_err(|error| {
            let _ = fs::remove_file(&draft);
            Error::io(format!("making a socket in {}", self.0.path().display()), error)
        })
    }

    pub(super) fn connect(&self, node: NodeId) -> io::Result<Socket> {
        Socket::connect(&self.path(node, SOCKET))
    }

    /// Whether `peer` may take part in this domain at all.
    pub(super) fn admits(&self, peer: Caller) -> bool {
        self.0.access() == Access::Shared || self.is_trusted(peer.uid())
    }

    /// Whether `peer` may go by the name `node`. Processes of one user can replace each other's
    /// sockets anyway, and a name whose socket is gone is nobody's.
    pub(super) fn vouches_for(&self, peer: Caller, node: NodeId) -> bool {
        match fs::symlink_metadata(self.path(node, SOCKET)) {
            Ok(socket) => peer.uid() == Some(Uid(socket.uid())),
            Err(error) => error.kind() == io::ErrorKind::NotFound,
        }
    }

    /// Whether `user` may publish the root.
    pub(super) fn is_trusted(&self, user: Option<Uid>) -> bool {
        user == Some(self.0.owner()) || user == Some(Uid(0))
    }

    pub(super) fn root(&self) -> Option<NodeId> {
        let root = self.0.entry(ROOT);
        let maker = Uid(fs::symlink_metadata(&root).ok()?.uid());
        node_of(&fs::read_link(root).ok()?).filter(|_| self.is_trusted(Some(maker)))
    }

    pub(super) fn publish_root(&self, node: NodeId) -> Result<()> {
        let folder = self.0.path().display();
        if !self.is_trusted(Some(Uid::current())) {
            let why = format!("only uid {}, who owns {folder}, may host it", self.0.owner());
            return Err(Error::new(ErrorKind::Security, why));
        }
        let draft = self.path(node, DRAFT);
        let published = symlink(format!("{node}.{SOCKET}"), &draft)
            .and_then(|()| fs::rename(&draft, self.0.entry(ROOT)));
        published.map_err(|error| {
            let _ = fs::remove_file(&draft);
            Error::io(format!("publishing the root of {folder}"), error)
        })
    }

    /// Removes a runtime's own socket. The root's link stays: it may be a successor's by now.
    pub(super) fn withdraw(&self, node: NodeId) {
        let _ = fs::remove_file(self.path(node, SOCKET));
    }

    /// Removes the socket if its process is gone, and says whether it is still there.
    pub(super) fn sweep_one(&self, node: NodeId) -> bool {
        let path = self.path(node, SOCKET);
        // A live socket turns down the wrong type without waking its process.
        let probe = net::socket_with(AddressFamily::UNIX, SocketType::DGRAM, FLAGS, None)
            .and_then(|probe| net::connect(probe, &SocketAddrUnix::new(&path)?));
        match probe {
            Err(Errno::CONNREFUSED) => fs::remove_file(path).is_err(),
            probe => probe != Err(Errno::NOENT),
        }
    }

    /// Removes what killed processes left. It gives up after meeting `max_live` live sockets.
    pub(super) fn sweep(&self, max_live: usize) {
        let mut live = 0;
        for entry in fs::read_dir(self.0.entry(".")).into_iter().flatten().flatten() {
            let path = entry.path();
            let Some(node) = node_of(&path) else { continue };
            let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
            if path.extension() == Some(SOCKET.as_ref()) {
                live += usize::from(self.sweep_one(node));
            } else if path.extension() == Some(DRAFT.as_ref()) && age() > Some(DRAFT_LIFE) {
                let _ = fs::remove_file(path);
            }
            if live >= max_live {
                break;
            }
        }
    }
}

fn node_of(path: &Path) -> Option<NodeId> {
    let name = path.file_stem()?.to_str().filter(|name| name.len() == 16)?;
    u64::from_str_radix(name, 16).ok().map(NodeId)
}
