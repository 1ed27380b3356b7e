//! Testing a service in a private domain.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, DirBuilder};
use std::hash::{BuildHasher, RandomState};
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{env, fmt, mem};

use crate::sync::lock;
use crate::{Binder, Error, ErrorKind, Result, Runtime};

/// A `local:` domain that belongs to one test, so that tests can run in parallel.
///
/// Each peer in it is a [`Runtime`] of this process. Calls between them are marshalled and sent as
/// they are between processes. Dropping the domain ends its peers and removes its folder.
///
/// ```
/// use binderkit::testing::Domain;
/// use binderkit::{Binder, ErrorKind};
/// # use binderkit::{Code, Parcel, Reader, Result};
/// # struct Printer;
/// # impl binderkit::Service for Printer {
/// #     fn descriptor(&self) -> &str { "com.example.IPrinter" }
/// #     fn on_transact(&self, _: Code, _: &mut Reader, _: &mut Parcel) -> Result<()> { Ok(()) }
/// # }
///
/// let domain = Domain::new()?;
/// let printer = domain.serve(Binder::new(Printer))?;
/// printer.ping()?;
///
/// domain.kill(&printer)?;
/// assert_eq!(printer.ping().unwrap_err().kind(), ErrorKind::DeadObject);
/// # Ok::<(), binderkit::Error>(())
/// ```
pub struct Domain {
    runtime: Runtime,
    peers: Mutex<Vec<Runtime>>,
    /// The peer behind each proxy that `serve` has given out.
    servers: Mutex<HashMap<Binder, Runtime>>,
    served: AtomicU64,
    _folder: TemporaryFolder,
}

impl Domain {
    /// Makes a domain in a new temporary folder, with a service manager of its own.
    pub fn new() -> Result<Self> {
        let folder = TemporaryFolder::new()?;
        let mut address = OsString::from("local:");
        address.push(&folder.0);
        let runtime = Runtime::builder().address(address).build()?;
        runtime.services().host()?;
        let (peers, servers, served) = Default::default();
        Ok(Self { runtime, peers, servers, served, _folder: folder })
    }

    /// Gives a local object to a new peer, and returns the test's proxy for it: a `Strong<dyn IFoo>`
    /// for a `Strong<dyn IFoo>`. The manager lists it under a name that starts with `testing/`.
    pub fn serve<T>(&self, object: T) -> Result<T>
    where
        T: AsRef<Binder> + TryFrom<Binder, Error: Into<Error>>,
    {
        if !object.as_ref().is_local() {
            return Err(Error::new(ErrorKind::IllegalArgument, "the object is a proxy already"));
        }
        let (peer, name) = (self.peer()?, format!("testing/{}", self.served.fetch_add(1, Relaxed)));
        peer.services().add(&name, &object)?;
        let proxy: T = self.runtime.services().check(&name)?;
        lock(&self.servers).insert(proxy.as_ref().clone(), peer);
        Ok(proxy)
    }

    /// Ends the peer behind a proxy that [`serve`](Self::serve) returned. To everyone else it is as
    /// if its process had died: calls fail, death notices come, and what it held is released.
    pub fn kill(&self, proxy: &impl AsRef<Binder>) -> Result<()> {
        let why = "the object did not come from this domain's `serve`";
        let peer = lock(&self.servers).get(proxy.as_ref()).cloned();
        peer.map(|peer| peer.shutdown()).ok_or_else(|| Error::new(ErrorKind::IllegalArgument, why))
    }

    /// The test's own runtime, to which the proxies from [`serve`](Self::serve) belong.
    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    /// A new peer, for code that takes a runtime. Its [`shutdown`](Runtime::shutdown) is its death.
    pub fn peer(&self) -> Result<Runtime> {
        let peer = Runtime::builder().address(self.address()).build()?;
        lock(&self.peers).push(peer.clone());
        Ok(peer)
    }

    /// What to set `BINDERKIT_ADDRESS` to for a child process to join the domain.
    pub fn address(&self) -> &OsStr {
        self.runtime.address()
    }
}

impl Drop for Domain {
    fn drop(&mut self) {
        let peers = mem::take(&mut *lock(&self.peers));
        // The manager goes last, so that no peer sets out to succeed it.
        peers.iter().chain([&self.runtime]).for_each(Runtime::shutdown);
    }
}

impl fmt::Debug for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Domain").field(&self.address()).finish()
    }
}

/// The `tempfile` crate would be a dependency of every service.
struct TemporaryFolder(PathBuf);

impl TemporaryFolder {
    fn new() -> Result<Self> {
        let random = RandomState::new().hash_one(std::process::id());
        let path = env::temp_dir().join(format!("binderkit-test-{random:016x}"));
        match DirBuilder::new().mode(0o700).create(&path) {
            Ok(()) => Ok(Self(path)),
            Err(error) => Err(Error::io(format!("making {}", path.display()), error)),
        }
    }
}

impl Drop for TemporaryFolder {
    fn drop(&mut self) {
        // There is nobody to tell of a failure, and the system clears the folder in time.
        let _ = fs::remove_dir_all(&self.0);
    }
}
