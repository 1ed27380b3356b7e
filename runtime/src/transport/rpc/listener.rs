//! A listening socket, and the file that names a Unix one.

use std::fs::{self, File, Permissions, TryLockError};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
use std::path::{self, Path, PathBuf};
use std::time::Duration;
use std::{io, thread};

use rustix::io::Errno;
use rustix::net::{self, SocketAddrAny, SocketFlags, sockopt};

use super::endpoint::Endpoint;
use super::network::{Network, new_socket};
use crate::error::{Error, ErrorKind, Result};
use crate::transport::Access;

const BACKLOG: i32 = 4096;

pub(super) struct Listener {
    /// Dropped first: while the socket listens, no other server replaces the file.
    _file: Option<SocketFile>,
    fd: OwnedFd,
    pub(super) bound: Endpoint,
}

impl Listener {
    pub(super) fn bind(network: &Network) -> Result<Self> {
        let endpoint = &network.endpoint;
        let address = endpoint.resolve(network.reach())?.swap_remove(0);
        Self::bind_to(network, &address).map_err(|error| match error.kind() {
            io::ErrorKind::AddrInUse => {
                Error::new(ErrorKind::AlreadyExists, format!("{endpoint} is taken"))
            }
            _ => Error::io(format!("listening on {endpoint}"), error),
        })
    }

    fn bind_to(network: &Network, address: &SocketAddrAny) -> io::Result<Self> {
        let fd = new_socket(address, SocketFlags::NONBLOCK)?;
        let file = if let Endpoint::Unix(path) = &network.endpoint {
            Some(SocketFile::listen(&fd, address, path, network.access)?)
        } else {
            sockopt::set_socket_reuseaddr(&fd, true)?;
            net::bind(&fd, address)?;
            net::listen(&fd, BACKLOG)?;
            None
        };
        Ok(Self { _file: file, bound: network.endpoint.bound_to(net::getsockname(&fd)?), fd })
    }
}

impl AsFd for Listener {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }
}

/// Removed when dropped, unless another file has taken its place.
struct SocketFile {
    path: PathBuf,
    inode: u64,
}

impl SocketFile {
    fn listen(fd: &OwnedFd, at: &SocketAddrAny, path: &Path, access: Access) -> io::Result<Self> {
        let path = path::absolute(path)?;
        // Without it, two servers could each find a file stale, and one remove the other's.
        let turn = path.parent().and_then(Turn::take);
        match net::bind(fd, at) {
            Err(Errno::ADDRINUSE) if turn.is_some() && is_stale(&path, at) => {
                fs::remove_file(&path)?;
                net::bind(fd, at)?;
            }
            bound => bound?,
        }
        let file = Self { inode: fs::symlink_metadata(&path)?.ino(), path };
        let mode = if access == Access::Shared { 0o666 } else { 0o600 };
        fs::set_permissions(&file.path, Permissions::from_mode(mode))?;
        net::listen(fd, BACKLOG)?;
        Ok(file)
    }
}

impl Drop for SocketFile {
    fn drop(&mut self) {
        if fs::symlink_metadata(&self.path).is_ok_and(|found| found.ino() == self.inode) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Whether the file is a socket on which nobody listens.
fn is_stale(path: &Path, address: &SocketAddrAny) -> bool {
    let knock = || net::connect(new_socket(address, SocketFlags::NONBLOCK)?, address);
    fs::symlink_metadata(path).is_ok_and(|found| found.file_type().is_socket())
        && knock() == Err(Errno::CONNREFUSED)
}

/// A lock on a folder, held from `bind` to `listen`.
struct Turn(File);

impl Turn {
    /// It gives up after a second, since anyone who can read the folder can hold its lock.
    fn take(folder: &Path) -> Option<Self> {
        let folder = File::open(folder).ok()?;
        for _ in 0..200 {
            match folder.try_lock() {
                Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(5)),
                locked => return locked.ok().map(|()| Self(folder)),
            }
        }
        None
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        // Closing is not enough while a child between fork and exec shares the file.
        let _ = self.0.unlock();
    }
}
