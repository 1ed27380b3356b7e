//! The manager of a local domain, hosted by whichever process with a service gets there first.

mod claim;
mod directory;
mod grant;
mod manager;

#[rustfmt::skip]
mod generated;

use std::fs::{self, File, TryLockError};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::sync::{Arc, Mutex};

use rustix::fs::inotify::{self, CreateFlags, WatchFlags};

use self::claim::{Claims, claimants};
use self::directory::LocalDirectory;
use self::manager::Manager;
use super::directory::{Located, Locator, Role};
use super::policy::Policy;
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Uid};
use crate::sync::lock;
use crate::transport::{Folder, Transport};

/// Whoever holds the lock on this file hosts the manager.
const ELECTION: &str = "manager.lock";

/// Present in a domain whose manager has a policy.
const GUARDED: &str = "manager.guarded";

pub(crate) struct LocalLocator {
    folder: Arc<Folder>,
    transport: Arc<dyn Transport>,
    claims: Arc<Claims>,
    office: Mutex<Option<Office>>,
}

/// The right to host the manager.
struct Office(File);

impl Drop for Office {
    fn drop(&mut self) {
        // Closing is not enough while a child between fork and exec shares the file.
        let _ = self.0.unlock();
    }
}

impl LocalLocator {
    pub(crate) fn new(folder: Arc<Folder>, transport: Arc<dyn Transport>) -> Self {
        let claims = Arc::new(Claims::new(folder.clone()));
        Self { folder, transport, claims, office: Mutex::default() }
    }

    fn directory(&self, manager: Binder) -> Located {
        Located::Manager(Arc::new(LocalDirectory::new(manager, self.claims.clone())))
    }

    /// `None` if another process holds the office.
    fn stand_for_office(&self) -> Result<Option<Office>> {
        let mut options = File::options();
        options
            .write(true)
            .create(true)
            .mode(0o600)
            .custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK);
        let file =
            options.open(self.folder.entry(ELECTION)).map_err(|e| self.failed(ELECTION, e))?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Office(file))),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(self.failed(ELECTION, error)),
        }
    }

    fn take_office(&self, office: Office, policy: Policy) -> Result<Binder> {
        let manager = Manager::new_binder(self.folder.clone(), policy)?;
        self.transport.publish_root(&manager)?;
        *lock(&self.office) = Some(office);
        Ok(manager)
    }

    fn is_guarded(&self) -> bool {
        let mark = fs::symlink_metadata(self.folder.entry(GUARDED));
        mark.is_ok_and(|mark| mark.uid() == self.folder.owner().0)
    }

    fn set_guarded(&self, policy: &Policy) -> io::Result<()> {
        let mark = self.folder.entry(GUARDED);
        match policy {
            Policy::Guarded(_) if self.is_guarded() => Ok(()),
            Policy::Guarded(_) => {
                // In a shared folder, another user may have taken the file's name.
                let _ = fs::remove_file(&mark);
                File::create_new(mark).map(drop)
            }
            Policy::Open if self.is_guarded() => fs::remove_file(mark),
            Policy::Open => Ok(()),
        }
    }

    fn failed(&self, file: &str, error: io::Error) -> Error {
        Error::io(format!("using {}", self.folder.path().join(file).display()), error)
    }

    fn nobody_hosts(&self, why: &str) -> Error {
        let folder = self.folder.path().display();
        let why =
            format!("no manager runs in {folder}, and {why}; start `binderkit servicemanager`");
        Error::new(ErrorKind::Unreachable, why)
    }
}

impl Locator for LocalLocator {
    fn locate(&self, role: Role) -> Result<Located> {
        match self.transport.root() {
            Err(error) if error.kind() == ErrorKind::Unreachable => {}
            root => return root.map(|manager| self.directory(manager)),
        }
        if self.is_guarded() {
            return Err(self.nobody_hosts("a domain with an access policy is never self-hosted"));
        }
        let owner = self.folder.owner();
        match role {
            Role::Client => {
                let claimants = claimants(&self.folder).map_err(|error| self.failed(".", error))?;
                match (claimants.contains(&owner), claimants.is_empty()) {
                    (true, _) => Ok(Located::Soon),
                    (false, true) => Ok(Located::Vacant),
                    (false, false) => Err(self.nobody_hosts("no service is its owner's")),
                }
            }
            Role::Server if Uid::current() != owner => {
                Err(self.nobody_hosts(&format!("only its owner, uid {owner}, may host one")))
            }
            Role::Server => match self.stand_for_office()? {
                // A manager with a policy may have come and gone since we looked.
                Some(office) if !self.is_guarded() => {
                    Ok(self.directory(self.take_office(office, Policy::Open)?))
                }
                _ => Ok(Located::Soon),
            },
        }
    }

    fn host(&self, policy: Policy) -> Result<()> {
        let (folder, owner) = (self.folder.path().display(), self.folder.owner());
        if Uid::current() != owner {
            let why = format!("only the owner of {folder}, uid {owner}, may host its manager");
            return Err(Error::new(ErrorKind::Security, why));
        }
        let office = self.stand_for_office()?.ok_or_else(|| {
            let why =
                format!("{folder} has a manager; a standing one must start before any service");
            Error::new(ErrorKind::AlreadyExists, why)
        })?;
        self.set_guarded(&policy).map_err(|error| self.failed(GUARDED, error))?;
        self.take_office(office, policy).map(drop)
    }

    fn lookout(&self) -> Option<OwnedFd> {
        let lookout = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok()?;
        let arrivals = WatchFlags::CREATE | WatchFlags::MOVED_TO;
        inotify::add_watch(&lookout, self.folder.entry("."), arrivals).ok()?;
        Some(lookout)
    }

    fn on_replacement(&self, react: Box<dyn Fn() + Send + Sync>) {
        self.claims.on_revocation.get_or_init(|| react);
    }

    fn shutdown(&self) {
        self.claims.release_all();
        lock(&self.office).take();
    }
}
