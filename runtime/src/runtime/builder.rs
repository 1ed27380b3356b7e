//! A runtime's options.

use std::env;
use std::ffi::{OsStr, OsString};
use std::sync::Arc;
use std::time::Duration;

use super::address::Address;
use super::{Lease, Runtime};
use crate::error::{Error, ErrorKind, Result};
use crate::parcel::WireProfile;
use crate::services::Locator;
use crate::services::kernel::KernelLocator;
use crate::services::local::LocalLocator;
use crate::services::rpc::RpcLocator;
use crate::transport::kernel::Kernel;
use crate::transport::local::Local;
use crate::transport::rpc::{Rpc, RpcOptions};
use crate::transport::{Access, Folder, Settings, Transport};

const ADDRESS_VARIABLE: &str = "BINDERKIT_ADDRESS";

/// Options for a [`Runtime`]. The defaults suit most programs.
///
/// ```
/// use std::time::Duration;
///
/// # let folder = tempfile::tempdir()?;
/// # let folder = folder.path().display();
/// let runtime = binderkit::Runtime::builder()
///     .address(format!("local:{folder}"))
///     .timeout(Duration::from_secs(2))
///     .max_threads(4)
///     .build()?;
/// # Ok::<(), binderkit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RuntimeBuilder {
    address: Option<OsString>,
    access: Access,
    rpc: RpcOptions,
    settings: Settings,
}

impl RuntimeBuilder {
    /// Where the peers are, such as `local:/run/example`. The default is `BINDERKIT_ADDRESS`, or else a
    /// private folder of the user's.
    pub fn address(mut self, address: impl AsRef<OsStr>) -> Self {
        self.address = Some(address.as_ref().to_owned());
        self
    }

    /// Which users may take part in a `local:` domain, or be at the other end of an `rpc-unix:`
    /// socket. The default is only this one.
    pub fn access(mut self, access: Access) -> Self {
        self.access = access;
        self
    }

    /// How long a call may take, outside [`with_timeout`](crate::with_timeout). The default is for
    /// ever, as on Android.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.anchor.timeout = Some(timeout);
        self
    }

    /// The largest request or reply, in bytes: 64 MiB by default, and from 4 KiB to 1 GiB. A peer can
    /// make this process allocate that much for each call in progress.
    pub fn max_message_size(mut self, bytes: usize) -> Self {
        self.settings.max_message = bytes;
        self
    }

    /// How many objects may be shared with one peer, in each direction. The default is 100,000.
    pub fn max_objects(mut self, count: usize) -> Self {
        self.settings.max_objects = count;
        self
    }

    /// How many of one peer's descriptors may wait for their calls to be served. The default, 512, is
    /// half of the usual limit on open files.
    pub fn max_descriptors(mut self, count: usize) -> Self {
        self.settings.max_descriptors = count;
        self
    }

    /// How many links one peer process may open to this runtime. The default is 1,024.
    pub fn max_links(mut self, count: usize) -> Self {
        self.settings.max_links = count;
        self
    }

    /// How many calls are served at once; further callers wait their turn. The default is 16.
    ///
    /// Threads start on demand, and a callback needs none, so raise it only for handlers that block.
    pub fn max_threads(mut self, count: usize) -> Self {
        self.settings.max_threads = count;
        self
    }

    /// The Android release whose layouts the peers use. By default it is detected where that is safe,
    /// and otherwise the newest.
    pub fn wire_profile(mut self, profile: WireProfile) -> Self {
        self.settings.profile = Some(profile);
        self
    }

    /// How long a new peer has to introduce itself: 10 seconds by default. A peer may also pause this
    /// long in mid-message, and on an RPC address a shutdown waits this long for handlers.
    pub fn handshake_timeout(mut self, timeout: Duration) -> Self {
        self.settings.handshake_timeout = timeout.min(Duration::from_secs(24 * 60 * 60));
        self
    }

    /// The options that only `rpc-` addresses have.
    pub fn rpc(mut self, options: RpcOptions) -> Self {
        self.rpc = options;
        self
    }

    /// Opens the address. No peer and no manager need be there yet.
    pub fn build(mut self) -> Result<Runtime> {
        self.check_limits()?;
        let lease = Arc::new(Lease::default());
        self.settings.anchor.runtime = Arc::<Lease>::downgrade(&lease);
        let address = self.address.take().unwrap_or_else(default_address);
        let (transport, locator) = self.open(Address::parse(&address)?)?;
        Runtime::assemble(address, transport, locator, lease)
    }

    fn open(self, address: Address) -> Result<(Arc<dyn Transport>, Box<dyn Locator>)> {
        match address {
            Address::Local(path) => {
                let folder = Arc::new(Folder::open(&path, self.access)?);
                let transport = Arc::new(Local::open(folder.clone(), self.settings)?);
                Ok((transport.clone(), Box::new(LocalLocator::new(folder, transport))))
            }
            Address::Rpc(endpoint) => {
                let transport =
                    Arc::new(Rpc::open(endpoint, self.access, self.rpc, self.settings)?);
                Ok((transport.clone(), Box::new(RpcLocator::new(transport))))
            }
            Address::Kernel(device) => {
                let chosen = self.settings.profile;
                let transport = Arc::new(Kernel::open(&device, self.settings)?);
                Ok((transport.clone(), Box::new(KernelLocator::new(transport, chosen))))
            }
        }
    }

    fn check_limits(&self) -> Result<()> {
        let Settings { max_message, max_objects, max_links, max_threads, .. } = self.settings;
        for (option, value, least, most) in [
            ("max_message_size", max_message, 4 << 10, 1 << 30),
            ("max_objects", max_objects, 1, usize::MAX),
            ("max_links", max_links, 1, usize::MAX),
            ("max_threads", max_threads, 1, usize::MAX),
        ] {
            if !(least..=most).contains(&value) {
                let bound = if value < least {
                    format!("at least {least}")
                } else {
                    format!("at most {most}")
                };
                let why = format!("{option} is {value}, and must be {bound}");
                return Err(Error::new(ErrorKind::IllegalArgument, why));
            }
        }
        Ok(())
    }
}

fn default_address() -> OsString {
    env::var_os(ADDRESS_VARIABLE).filter(|address| !address.is_empty()).unwrap_or_else(|| {
        let mut address = OsString::from("local:");
        address.push(Folder::default_path());
        address
    })
}
