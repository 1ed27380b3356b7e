//! Lock files by which processes hold their names, so that a name outlives the manager.
//!
//! A file is locked for as long as its process wants one name. The manager deletes it when it gives
//! the name to another. Which name that is, only the manager's [`Grants`](super::grant::Grants) say.

use std::collections::HashMap;
use std::fs::{self, File, Permissions, TryLockError};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use rustix::rand::{GetRandomFlags, getrandom};

use crate::error::{Error, Result};
use crate::object::Uid;
use crate::services::name::Name;
use crate::sync::lock;
use crate::transport::Folder;

const PREFIX: &str = "claim-";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ClaimId(pub(super) i64);

impl ClaimId {
    pub(super) fn file_name(self) -> String {
        format!("{PREFIX}{:016x}", self.0)
    }

    pub(super) fn from_file_name(name: &str) -> Option<Self> {
        u64::from_str_radix(name.strip_prefix(PREFIX)?, 16).ok().map(|id| Self(id.cast_signed()))
    }

    fn path(self, folder: &Folder) -> PathBuf {
        folder.entry(self.file_name())
    }

    /// The user whose live process holds this claim. A dead claim is swept.
    pub(super) fn holder(self, folder: &Folder) -> io::Result<Option<Uid>> {
        // In a shared folder the file may be a link or a pipe.
        let wary = libc::O_NOFOLLOW | libc::O_NONBLOCK;
        let file = match File::options().read(true).custom_flags(wary).open(self.path(folder)) {
            Err(error) if is_no_claim(&error) => return Ok(None),
            opened => opened?,
        };
        if !is_locked(file.try_lock_shared())? {
            self.revoke(folder);
            return Ok(None);
        }
        Ok(Some(Uid(file.metadata()?.uid())))
    }

    /// Tells the holder that it has lost the name, and must not bring it to the next manager.
    pub(super) fn revoke(self, folder: &Folder) {
        // Its holder may have let go first, and another user's file is for the folder's owner.
        let _ = fs::remove_file(self.path(folder));
    }
}

/// One name that this process holds.
struct Claim {
    id: ClaimId,
    file: File,
    folder: Arc<Folder>,
}

impl Claim {
    fn stake(folder: &Arc<Folder>) -> io::Result<Self> {
        loop {
            let mut random = [0; 8];
            getrandom(&mut random, GetRandomFlags::empty())?;
            let id = ClaimId(i64::from_ne_bytes(random));
            let file = File::create_new(id.path(folder))?;
            let claim = Self { id, file, folder: folder.clone() };
            // Until it is locked, a sweep can take the file for a dead process's.
            if !is_locked(claim.file.try_lock())? && !claim.is_revoked() {
                claim.file.set_permissions(Permissions::from_mode(0o644))?;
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
        self.id.revoke(&self.folder);
    }
}

/// All names that this process holds.
pub(super) struct Claims {
    folder: Arc<Folder>,
    held: Mutex<HashMap<Name, Claim>>,
    pub(super) on_revocation: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl Claims {
    pub(super) fn new(folder: Arc<Folder>) -> Self {
        Self { folder, held: Mutex::default(), on_revocation: OnceLock::new() }
    }

    /// Stakes a new claim, which stands only if `register` succeeds.
    pub(super) fn stake(
        &self,
        name: &Name,
        register: impl FnOnce(ClaimId) -> Result<()>,
    ) -> Result<()> {
        let claim = Claim::stake(&self.folder).map_err(|error| {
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

    /// Reports it if the claim on `name` has been revoked.
    pub(super) fn review(&self, name: &Name) {
        let is_revoked = lock(&self.held).get(name).is_some_and(Claim::is_revoked);
        self.on_revocation.get().filter(|_| is_revoked).inspect(|react| react());
    }

    /// Drops the claim on `name` if it has been revoked, and says whether it had.
    pub(super) fn forfeit(&self, name: &Name) -> bool {
        let mut held = lock(&self.held);
        held.get(name).is_some_and(Claim::is_revoked) && held.remove(name).is_some()
    }

    pub(super) fn release_all(&self) {
        lock(&self.held).clear();
    }
}

/// The user behind each live claim. Dead ones are swept on the way.
pub(super) fn claimants(folder: &Folder) -> io::Result<Vec<Uid>> {
    let mut users = Vec::new();
    for entry in fs::read_dir(folder.entry("."))? {
        if let Some(id) = entry?.file_name().to_str().and_then(ClaimId::from_file_name) {
            users.extend(id.holder(folder)?);
        }
    }
    Ok(users)
}

/// Whether a file failed to open because of what it is. A lack of descriptors says nothing of that.
fn is_no_claim(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::ENOENT | libc::ELOOP | libc::EACCES | libc::ENXIO))
}

/// Whether an attempt to lock a file found it held by another.
fn is_locked(attempt: Result<(), TryLockError>) -> io::Result<bool> {
    match attempt {
        Ok(()) => Ok(false),
        Err(TryLockError::WouldBlock) => Ok(true),
        Err(TryLockError::Error(error)) => Err(error),
    }
}
