//! The ways a call reaches another process.

mod common;
mod folder;
pub(crate) mod kernel;
pub(crate) mod local;
pub(crate) mod rpc;

use std::ffi::OsStr;
use std::time::Duration;

pub(crate) use common::shut_down;
pub use folder::Access;
pub(crate) use folder::Folder;

use crate::error::Result;
use crate::object::{Anchor, Binder};
use crate::parcel::WireProfile;

/// One runtime's end of an address. Calls themselves go through [`Remote`](crate::object::Remote).
///
/// Each address has one well-known object, its root, from which all others are reached: the service
/// manager, or the object that an RPC server offers.
pub(crate) trait Transport: Send + Sync {
    /// The root, detached: the local object if this runtime published it, and
    /// [`Unreachable`](crate::ErrorKind::Unreachable) if nobody has. It heeds this thread's deadline.
    fn root(&self) -> Result<Binder>;

    /// Makes a local object the root.
    fn publish_root(&self, root: &Binder) -> Result<()>;

    /// The address that it listens on, if the kernel chose part of it.
    fn bound_address(&self) -> Option<&OsStr> {
        None
    }

    /// Fails all calls, now and later, with `DeadObject`; releases every object and descriptor; and
    /// ends every thread. It may be called twice, and from one of the transport's own threads.
    fn shutdown(&self);
}

/// What `Runtime::builder` lets the user choose, for any transport.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// Bytes in one request or reply.
    pub(crate) max_message: usize,
    /// Our objects that one peer may hold, and likewise its objects that we hold.
    pub(crate) max_objects: usize,
    /// One peer's descriptors that have arrived and wait for their call to be served.
    pub(crate) max_descriptors: usize,
    /// Links that one peer process may have open to us.
    pub(crate) max_links: usize,
    /// Threads that serve incoming calls.
    pub(crate) max_threads: usize,
    pub(crate) handshake_timeout: Duration,
    /// `None` asks the transport to detect it.
    pub(crate) profile: Option<WireProfile>,
    pub(crate) anchor: Anchor,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            max_message: 64 << 20,
            max_objects: 100_000,
            max_descriptors: 512,
            max_links: 1024,
            max_threads: 16,
            handshake_timeout: Duration::from_secs(10),
            profile: None,
            anchor: Anchor::default(),
        }
    }
}
