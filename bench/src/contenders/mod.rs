//! The ways to get a call to another process and back. Each module has a server and a client.

mod iceoryx;
mod ours;
mod rsbinder;
mod service;
mod shared_memory;
mod socket;
mod zbus;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use self::iceoryx::Waiting;

/// Where the contenders keep their shared memory, in files named after their [`Venue`].
pub const SHARED_MEMORY: &str = "/dev/shm";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Contender {
    Local,
    Rpc,
    Rsbinder,
    Zbus,
    IceoryxBlocking,
    IceoryxPolling,
    Socket,
    SharedMemory,
}

/// What a server and its clients agree on.
pub struct Venue {
    /// An empty folder with a name of its own.
    pub folder: PathBuf,
    /// The size of every message, for contenders that have no framing.
    pub size: usize,
}

impl Venue {
    pub fn name(&self) -> String {
        self.folder.file_name().unwrap_or_default().to_string_lossy().into()
    }

    fn socket(&self) -> PathBuf {
        self.folder.join("socket")
    }

    fn shared_file(&self) -> PathBuf {
        Path::new(SHARED_MEMORY).join(self.name())
    }

    fn local_address(&self) -> String {
        format!("local:{}", self.folder.display())
    }

    fn rpc_address(&self) -> String {
        format!("rpc-unix:{}", self.socket().display())
    }
}

/// The methods of `IEcho.aidl`.
pub trait Client {
    /// Lends the reply to `inspect`, so that nobody has to copy it for the benchmark's sake.
    fn echo(&mut self, data: &[u8], inspect: &mut dyn FnMut(&[u8])) -> Result<()>;

    fn mirror(&mut self, value: i32) -> Result<i32> {
        let mut reply = [0; 4];
        self.echo(&value.to_le_bytes(), &mut |bytes| reply.copy_from_slice(bytes))?;
        Ok(i32::from_le_bytes(reply))
    }

    fn post(&mut self, _number: i32) -> Result<()> {
        bail!("this contender has no oneway calls")
    }

    fn posted(&mut self) -> Result<i32> {
        bail!("this contender has no oneway calls")
    }

    fn allocations(&mut self) -> Result<i64> {
        bail!("this contender does not count allocations")
    }
}

impl Contender {
    pub fn name(self) -> &'static str {
        match self {
            Self::Local => "binderkit",
            Self::Rpc => "binderkit, RPC",
            Self::Rsbinder => "rsbinder",
            Self::Zbus => "zbus",
            Self::IceoryxBlocking => "iceoryx2, blocking",
            Self::IceoryxPolling => "iceoryx2, polling",
            Self::Socket => "floor: Unix socket",
            Self::SharedMemory => "floor: shared memory",
        }
    }

    /// By default glibc gives large blocks back at once, and page faults then make the peers' large
    /// calls several times slower. They run with that turned off. We run on default settings.
    pub fn environment(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Local | Self::Rpc => &[],
            _ => &[("MALLOC_MMAP_THRESHOLD_", "33554432"), ("MALLOC_TRIM_THRESHOLD_", "268435456")],
        }
    }

    /// Calls `ready` once clients can connect, and serves until the process is killed.
    pub fn serve(self, venue: &Venue, ready: fn()) -> Result<()> {
        match self {
            Self::Local => ours::serve(&venue.local_address(), ready),
            Self::Rpc => ours::serve(&venue.rpc_address(), ready),
            Self::Rsbinder => rsbinder::serve(venue, ready),
            Self::Zbus => zbus::serve(venue, ready),
            Self::IceoryxBlocking => iceoryx::serve(venue, Waiting::Blocking, ready),
            Self::IceoryxPolling => iceoryx::serve(venue, Waiting::Polling, ready),
            Self::Socket => socket::serve(venue, ready),
            Self::SharedMemory => shared_memory::serve(venue, ready),
        }
    }

    pub fn connect(self, venue: &Venue) -> Result<Box<dyn Client>> {
        Ok(match self {
            Self::Local => Box::new(ours::connect(&venue.local_address())?),
            Self::Rpc => Box::new(ours::connect(&venue.rpc_address())?),
            Self::Rsbinder => Box::new(rsbinder::connect(venue)?),
            Self::Zbus => Box::new(zbus::connect(venue)?),
            Self::IceoryxBlocking => Box::new(iceoryx::connect(venue, Waiting::Blocking)?),
            Self::IceoryxPolling => Box::new(iceoryx::connect(venue, Waiting::Polling)?),
            Self::Socket => Box::new(socket::connect(venue)?),
            Self::SharedMemory => Box::new(shared_memory::connect(venue)?),
        })
    }
}
