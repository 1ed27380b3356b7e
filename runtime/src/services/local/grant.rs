//! The manager's record of which claim has each name, kept in the folder for its successors.
//!
//! A grant is a symbolic link from the name to a claim. Any user of a shared domain can stake a
//! claim, but a grant counts only if the folder's owner made it. So nobody can pass for the holder
//! of a name while that is on its way back to a new manager.

use std::os::unix::fs::{MetadataExt, symlink};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::{fs, io};

use super::claim::{ClaimId, claimants};
use crate::error::{Error, Result};
use crate::object::Uid;
use crate::services::name::Name;
use crate::services::registry::taken;
use crate::sync::lock;
use crate::transport::Folder;

const PREFIX: &str = "name-";
/// A grant that is being made. It is renamed into place, so that the name is never without one.
const DRAFT: &str = "manager.grant";
/// Stands for the `/` of a name, and is not allowed in one.
const SLASH: &str = "%";

pub(super) struct Grants {
    folder: Arc<Folder>,
    /// Only the manager changes grants, so a lock in its process is enough.
    access: Mutex<()>,
}

impl Grants {
    /// Takes over from the last manager, and clears away what the dead have left.
    pub(super) fn inherit(folder: Arc<Folder>) -> Result<Arc<Self>> {
        let grants = Self { folder, access: Mutex::default() };
        grants.held()?;
        claimants(&grants.folder).map_err(|error| grants.failed(error))?;
        Ok(Arc::new(grants))
    }

    /// Gives `name` to a claim of `user`'s, and revokes the one that had it. False if this claim
    /// has been revoked itself: its service was replaced, and must not come back.
    pub(super) fn grant(&self, name: &Name, claim: ClaimId, user: Option<Uid>) -> Result<bool> {
        let _access = lock(&self.access);
        if user.is_none() || claim.holder(&self.folder).map_err(|e| self.failed(e))? != user {
            return Ok(false);
        }
        let before = self.holder(name).map_err(|error| self.failed(error))?;
        match before {
            Some((same, _)) if same == claim => return Ok(true),
            Some((_, other)) if Some(other) != user => return Err(taken(name, Some(other))),
            _ => {}
        }
        let draft = self.folder.entry(DRAFT);
        // A manager that was killed may have left one.
        let _ = fs::remove_file(&draft);
        let made =
            symlink(claim.file_name(), &draft).and_then(|()| fs::rename(draft, self.path(name)));
        made.map_err(|error| self.failed(error))?;
        before.inspect(|(replaced, _)| replaced.revoke(&self.folder));
        Ok(true)
    }

    /// Frees `name`, if this claim of `user`'s still has it.
    pub(super) fn withdraw(&self, name: &Name, claim: ClaimId, user: Option<Uid>) {
        let _access = lock(&self.access);
        if self.holder(name).is_ok_and(|holder| holder == user.map(|user| (claim, user))) {
            claim.revoke(&self.folder);
            // If it stays, it leads nowhere and is swept later.
            let _ = fs::remove_file(self.path(name));
        }
    }

    pub(super) fn is_held(&self, name: &Name) -> Result<bool> {
        let _access = lock(&self.access);
        self.holder(name).map(|holder| holder.is_some()).map_err(|error| self.failed(error))
    }

    /// Every name that a live process holds.
    pub(super) fn held(&self) -> Result<Vec<Name>> {
        let mut names = Vec::new();
        for entry in fs::read_dir(self.folder.entry(".")).map_err(|error| self.failed(error))? {
            let file = entry.map_err(|error| self.failed(error))?.file_name();
            if let Some(text) = file.to_str().and_then(|file| file.strip_prefix(PREFIX))
                && let Ok(name) = Name::new(&text.replace(SLASH, "/"))
                && self.is_held(&name)?
            {
                names.push(name);
            }
        }
        Ok(names)
    }

    /// The live claim that has `name`, and its user. Any other grant is swept.
    fn holder(&self, name: &Name) -> io::Result<Option<(ClaimId, Uid)>> {
        let path = self.path(name);
        let grant = match fs::symlink_metadata(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            found => found?,
        };
        if grant.is_symlink()
            && Uid(grant.uid()) == self.folder.owner()
            && let Some(claim) = fs::read_link(&path)?.to_str().and_then(ClaimId::from_file_name)
            && let Some(user) = claim.holder(&self.folder)?
        {
            return Ok(Some((claim, user)));
        }
        // If it stays, it still counts for nothing.
        let _ = fs::remove_file(path);
        Ok(None)
    }

    fn path(&self, name: &Name) -> PathBuf {
        self.folder.entry(format!("{PREFIX}{}", name.as_str().replace('/', SLASH)))
    }

    fn failed(&self, error: io::Error) -> Error {
        Error::io(format!("keeping the names in {}", self.folder.path().display()), error)
    }
}
