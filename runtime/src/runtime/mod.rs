//! A transport and a service manager, put together from an address.

mod address;
mod builder;

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::sync::{Arc, OnceLock};

pub use builder::RuntimeBuilder;

use crate::error::Result;
use crate::services::{Locator, Services};
use crate::transport::Transport;

/// One process's place on one address: its threads, its links to peers and its named services.
///
/// A clone is another handle to the same runtime. It serves calls from the start, and shuts down when
/// the last handle and the last proxy that came through it are gone. A process may have several.
///
/// ```
/// use binderkit::{Binder, ErrorKind, Runtime};
///
/// # let folder = tempfile::tempdir()?;
/// # let address = format!("local:{}", folder.path().display());
/// let runtime = Runtime::builder().address(address).build()?;
/// let missing = runtime.services().check::<Binder>("printer").unwrap_err();
/// assert_eq!(missing.kind(), ErrorKind::NotFound);
/// # Ok::<(), binderkit::Error>(())
/// ```
#[derive(Clone)]
pub struct Runtime {
    parts: Arc<Parts>,
    _lease: Arc<Lease>,
}

struct Parts {
    address: OsString,
    transport: Arc<dyn Transport>,
    services: Services,
    stopped: OnceLock<()>,
}

/// Shared by the user's handles and proxies. It is filled late, since the transport must know it.
#[derive(Default)]
struct Lease(OnceLock<Arc<Parts>>);

impl Drop for Lease {
    fn drop(&mut self) {
        self.0.get().inspect(|parts| parts.shutdown());
    }
}

impl Parts {
    fn shutdown(&self) {
        self.services.shutdown(|| self.transport.shutdown());
        self.stopped.get_or_init(|| ());
    }
}

impl Runtime {
    /// A runtime on `BINDERKIT_ADDRESS`, or else on the user's own local domain.
    pub fn new() -> Result<Self> {
        Self::builder().build()
    }

    /// A runtime with options.
    pub fn builder() -> RuntimeBuilder {
        RuntimeBuilder::default()
    }

    fn assemble(
        address: OsString,
        transport: Arc<dyn Transport>,
        locator: Box<dyn Locator>,
        lease: Arc<Lease>,
    ) -> Result<Self> {
        let services = Services::new(locator).inspect_err(|_| transport.shutdown())?;
        let parts = Parts { address, transport, services, stopped: OnceLock::new() };
        Ok(Self { parts: lease.0.get_or_init(|| Arc::new(parts)).clone(), _lease: lease })
    }

    /// The service manager.
    pub fn services(&self) -> &Services {
        &self.parts.services
    }

    /// The address in use, in the form that `BINDERKIT_ADDRESS` takes. Once an RPC server listens,
    /// it has the port that the kernel chose.
    pub fn address(&self) -> &OsStr {
        self.parts.transport.bound_address().unwrap_or(&self.parts.address)
    }

    /// Parks this thread until another calls [`shutdown`](Self::shutdown), and that has run its course.
    pub fn join(&self) -> Result<()> {
        self.parts.stopped.wait();
        // A handler only starts a shutdown, and the process must not exit ahead of its reply.
        self.parts.shutdown();
        Ok(())
    }

    /// Shuts down now, whatever handles and proxies are left: their calls fail with
    /// [`DeadObject`](crate::ErrorKind::DeadObject), and peers see this runtime's objects die.
    ///
    /// It waits up to a second for the handlers that are running; on an RPC address, up to the
    /// [`handshake_timeout`](RuntimeBuilder::handshake_timeout). A thread that is still in a handler
    /// then ends when that returns. A handler may call this too, and is not waited for.
    pub fn shutdown(&self) {
        self.parts.shutdown();
    }
}

impl fmt::Debug for Runtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Runtime").field(&self.address()).finish()
    }
}
