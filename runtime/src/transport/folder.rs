//! The folder of a local domain, and who may be trusted in it.

use std::fs::DirBuilder;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use rustix::fs::{Mode, OFlags};

use crate::error::{Error, ErrorKind, Result};
use crate::object::Uid;

/// Which users may take part in a local domain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// Only this process's user. A folder that another user owns or may write to is refused.
    #[default]
    Private,
    /// Every user who can reach the folder, which must be sticky if others may write to it. Its
    /// owner is trusted, and alone hosts the service manager.
    Shared,
}

/// An open folder that has passed the checks of its [`Access`].
#[derive(Debug)]
pub(crate) struct Folder {
    fd: OwnedFd,
    path: PathBuf,
    owner: Uid,
    access: Access,
}

impl Folder {
    /// The user's own folder: under `XDG_RUNTIME_DIR` if that is theirs, which after `su` it is not.
    pub(crate) fn default_path() -> PathBuf {
        let user = Uid::current();
        let is_mine = |path: &PathBuf| {
            path.is_absolute() && fs::metadata(path).is_ok_and(|found| found.uid() == user.0)
        };
        match env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from).filter(is_mine) {
            Some(folder) => folder.join("binderkit"),
            None => env::temp_dir().join(format!("binderkit-{user}")),
        }
    }

    /// Opens the folder, and makes it if it is missing.
    pub(crate) fn open(path: &Path, access: Access) -> Result<Self> {
        let failed = |error: io::Error| Error::io(format!("opening {}", path.display()), error);
        let made = make(path, access).map_err(failed)?;
        let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
        let fd = rustix::fs::open(path, flags, Mode::empty()).map_err(|e| failed(e.into()))?;
        if made && access == Access::Shared {
            rustix::fs::fchmod(&fd, Mode::from(0o1777)).map_err(|e| failed(e.into()))?;
        }
        let status = rustix::fs::fstat(&fd).map_err(|e| failed(e.into()))?;
        let owner = Uid(status.st_uid);
        // Differs from `owner` for a symbolic link, whose maker decides where we end up.
        let namer = Uid(fs::symlink_metadata(path.components().as_path()).map_err(failed)?.uid());
        match fault(access, Uid::current(), owner, namer, Mode::from_raw_mode(status.st_mode)) {
            None => Ok(Self { fd, path: path.to_owned(), owner, access }),
            Some(why) => Err(Error::new(ErrorKind::Security, format!("{} {why}", path.display()))),
        }
    }

    /// As the user gave it, for messages.
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// A path to `name` that goes through the open descriptor. So it leads into the very folder that
    /// was checked, and fits a socket address however deep that folder lies.
    pub(crate) fn entry(&self, name: impl AsRef<Path>) -> PathBuf {
        Path::new("/proc/self/fd").join(self.fd.as_raw_fd().to_string()).join(name)
    }

    /// The only user who may publish the root.
    pub(crate) fn owner(&self) -> Uid {
        self.owner
    }

    pub(crate) fn access(&self) -> Access {
        self.access
    }
}

impl AsFd for Folder {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }
}

/// Says whether the folder is new.
fn make(path: &Path, access: Access) -> io::Result<bool> {
    if let Some(parent) = path.parent() {
        let mode = if access == Access::Shared { 0o755 } else { 0o700 };
        DirBuilder::new().recursive(true).mode(mode).create(parent)?;
    }
    match DirBuilder::new().mode(0o700).create(path) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
        made => made.map(|()| true),
    }
}

/// Why `user` must not use a folder, with the way out.
fn fault(access: Access, user: Uid, owner: Uid, namer: Uid, mode: Mode) -> Option<String> {
    let others_write = mode.intersects(Mode::WGRP | Mode::WOTH);
    let way_out = "use a folder of your own, or ask for a shared domain";
    match access {
        _ if ![user, owner, Uid(0)].contains(&namer) => {
            Some(format!("is a link that uid {namer} made; name the folder itself"))
        }
        Access::Private if owner != user => Some(format!("belongs to uid {owner}; {way_out}")),
        Access::Private if others_write => {
            Some(format!("can be written by other users; run `chmod go-w` on it, {way_out}"))
        }
        Access::Shared if others_write && !mode.contains(Mode::SVTX) => {
            Some("lets users replace each other's sockets; run `chmod +t` on it".into())
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_is_trusted_only_where_no_stranger_can_change_it() {
        let (me, other, root) = (Uid(1000), Uid(1001), Uid(0));
        for (access, owner, namer, mode, trusted) in [
            (Access::Private, me, me, 0o700, true),
            (Access::Private, me, root, 0o755, true),
            (Access::Private, me, other, 0o700, false),
            (Access::Private, other, other, 0o700, false),
            (Access::Private, me, me, 0o770, false),
            (Access::Private, me, me, 0o1777, false),
            (Access::Shared, other, other, 0o1777, true),
            (Access::Shared, other, other, 0o777, false),
            (Access::Shared, me, other, 0o1777, false),
        ] {
            let found = fault(access, me, owner, namer, Mode::from(mode));
            assert_eq!(found.is_none(), trusted, "{access:?} {owner} {namer} {mode:o}: {found:?}");
        }
    }

    #[test]
    fn a_missing_folder_is_made_to_suit_its_access() {
        let scratch = tempfile::tempdir().unwrap();
        for (access, mode) in [(Access::Private, 0o700), (Access::Shared, 0o1777)] {
            let path = scratch.path().join(format!("{access:?}/domain"));
            Folder::open(&path, access).unwrap();
            assert_eq!(fs::metadata(path).unwrap().mode() & 0o7777, mode);
        }
    }
}
