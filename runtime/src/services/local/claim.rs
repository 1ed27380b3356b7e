//! Lock files by which processes hold their names, so that a name outlives the manager.
//!
//! A file holds the name as text, and is locked for as long as its process wants that name. The
//! manager deletes it when it gives the name to another.

use std::collections::HashMap;
use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use rustix::rand::{GetRandomFlags, getrandom};

use crate::error::{Error, Result};
use crate::object::Uid;
use crate::services::name::Name;
use crate::sync::lock;
use crate::transport::Folder;

const PREFIX: &str = "name-";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ClaimId(pub(super) i64);

impl ClaimId {
    fn path(self, folder: &Folder) -> PathBuf {
        folder.entry(format!("{PREFIX}{:016x}", self.0))
    }

    fn from_file_name(name: &str) -> Option<Self> {
        u64::from_str_radix(name.strip_prefix(PREFIX)?, 16).ok().map(|id| Self(id.cast_signed()))
    }
}

/// One name that this process holds.
pub(super) struct Claim {
    pub(super) id: ClaimId,
    file: File,
    folder: Arc<Folder>,
}

impl Claim {
    fn stake(folder: &Arc<Folder>, name: &Name) -> io::Result<Self> {
        loop {
            let mut random = [0; 8];
            getrandom(&mut random, GetRandomFlags::empty())?;
            let id = ClaimId(i64::from_ne_bytes(random));
            let file = File::create_new(id.path(folder))?;
            let mut claim = Self { id, file, folder: folder.clone() };
            // Until it is locked, a sweep can take the file for a dead process's.
            if !is_locked(claim.file.try_lock())? && !claim.is_revoked() {
                claim.file.set_permissions(Permissions::from_mode(0o644))?;
                claim.file.write_all(name.as_str().as_bytes())?;
                return Ok(claim);
            }
        }
    }

    fn is_revoked(&self) -> bool {
        self.file.metadata().is_ok_and(|file| file.nlink() == 0)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // It is gone already if it was revoked.
        let _ = fs::remove_file(self.id.path(&self.folder));
    }
}

/// All names that this process holds.
pub(super) struct Claims {
    folder: Arc<Folder>,
    held: Mutex<HashMap<Name, Claim>>,
}

impl Claims {
    pub(super) fn new(folder: Arc<Folder>) -> Self {
        Self { folder, held: Mutex::default() }
    }

    /// Stakes a new claim, which stands only if `register` succeeds.
    pub(super) fn stake(
        &self,
        name: &Name,
        register: impl FnOnce(ClaimId) -> Result<()>,
    ) -> Result<()> {
        let claim = Claim::stake(&self.folder, name).map_err(|error| {
            Error::io(format!("making a lock file in {}", self.folder.path().display()), error)
        })?;
        let id = claim.id;
        let before = lock(&self.held).insert(name.clone(), claim);
        register(id).inspect_err(|_| {
            let mut held = lock(&self.held);
            match before {
                Some(before) => held.insert(name.clone(), before),
                None => held.remove(name),
            };
        })
    }

    /// The claim on `name`, unless another process has been given that name since.
    pub(super) fn standing(&self, name: &Name) -> Option<ClaimId> {
        lock(&self.held).get(name).filter(|claim| !claim.is_revoked()).map(|claim| claim.id)
    }

    pub(super) fn release_all(&self) {
        lock(&self.held).clear();
    }
}

/// A live claim, seen from outside.
#[derive(Clone)]
pub(super) struct Claimant {
    pub(super) id: ClaimId,
    pub(super) name: Name,
    pub(super) uid: Uid,
}

impl Claimant {
    /// Every live claim. Dead ones are swept on the way.
    pub(super) fn all(folder: &Folder) -> Result<Vec<Self>> {
        let entries = fs::read_dir(folder.entry("."))
            .map_err(|error| Error::io(format!("listing {}", folder.path().display()), error))?;
        let ids =
            entries.filter_map(|entry| ClaimId::from_file_name(entry.ok()?.file_name().to_str()?));
        Ok(ids.filter_map(|id| Self::find(folder, id)).collect())
    }

    /// The claim, if it is live. If it is dead, it is swept.
    pub(super) fn find(folder: &Folder, id: ClaimId) -> Option<Self> {
        // In a shared folder the file may be a link or a pipe.
        let wary = libc::O_NOFOLLOW | libc::O_NONBLOCK;
        let file = File::options().read(true).custom_flags(wary).open(id.path(folder)).ok()?;
        if !is_locked(file.try_lock_shared()).ok()? {
            // Another user's file stays for the folder's owner to sweep.
            let _ = fs::remove_file(id.path(folder));
            return None;
        }
        let mut name = String::new();
        (&file).take(Name::LONGEST as u64 + 1).read_to_string(&mut name).ok()?;
        Some(Self { id, name: Name::new(&name).ok()?, uid: Uid(file.metadata().ok()?.uid()) })
    }

    /// Tells the holder that it has lost the name, and must not bring it to the next manager.
    pub(super) fn revoke(&self, folder: &Folder) {
        // Its holder may have let go first.
        let _ = fs::remove_file(self.id.path(folder));
    }
}

/// Whether an attempt to lock a file found it held by another.
fn is_locked(attempt: Result<(), TryLockError>) -> io::Result<bool> {
    match attempt {
        Ok(()) => Ok(false),
        Err(TryLockError::WouldBlock) => Ok(true),
        Err(TryLockError::Error(error)) => Err(error),
    }
}
