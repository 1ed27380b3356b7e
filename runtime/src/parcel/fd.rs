//! File descriptors, in the layout of `ParcelFileDescriptor`.

use std::fs::File;
use std::hash::{Hash, Hasher};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd, RawFd};
use std::sync::Arc;
use std::{fmt, io};

use rustix::net::SendFlags;

use super::{Decode, Encode, Null, Nullable, Parcel, Reader, malformed};
use crate::{Error, Result};

/// An open file descriptor that clones share: AIDL's `ParcelFileDescriptor`.
///
/// It closes when the last clone is dropped. Two are equal when one is a clone of the other.
///
/// ```
/// use std::fs::File;
/// use std::os::fd::OwnedFd;
///
/// let fd = binderkit::Fd::from(File::open("/dev/null")?);
/// assert_eq!(fd, fd.clone());
/// let file = File::from(OwnedFd::try_from(fd)?);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone)]
pub struct Fd(Arc<OwnedFd>);

impl Fd {
    /// Borrows the descriptor, as an argument to a method takes it.
    pub fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }

    /// A new descriptor for the same open file.
    pub fn duplicate(fd: impl AsFd) -> Result<Self> {
        let owned = fd.as_fd().try_clone_to_owned();
        owned.map(Self::from).map_err(|cause| Error::io("duplicating a descriptor", cause))
    }
}

impl From<OwnedFd> for Fd {
    fn from(fd: OwnedFd) -> Self {
        Self(Arc::new(fd))
    }
}

impl From<File> for Fd {
    fn from(file: File) -> Self {
        OwnedFd::from(file).into()
    }
}

/// Takes the descriptor if this is the last clone, and otherwise duplicates it.
impl TryFrom<Fd> for OwnedFd {
    type Error = io::Error;

    fn try_from(fd: Fd) -> io::Result<Self> {
        Arc::try_unwrap(fd.0).or_else(|shared| shared.try_clone())
    }
}

impl AsFd for Fd {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl AsRawFd for Fd {
    fn as_raw_fd(&self) -> RawFd {
        self.0.as_raw_fd()
    }
}

impl PartialEq for Fd {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Fd {}

impl Hash for Fd {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_raw_fd().hash(state);
    }
}

impl fmt::Debug for Fd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Fd({})", self.as_raw_fd())
    }
}

impl Encode for Fd {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        let (present, has_channel) = (true, false);
        parcel.write(&present)?;
        parcel.write(&has_channel)?;
        parcel.write_fd(self.clone());
        Ok(())
    }
}

impl Encode for BorrowedFd<'_> {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        Fd::duplicate(self)?.encode(parcel)
    }
}

impl Decode for Fd {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        reader.read_presence("a descriptor")?;
        let has_channel: i32 = reader.read()?;
        let fd = reader.read_fd()?;
        match has_channel {
            0 => {}
            1 => detach(&reader.read_fd()?),
            flag => return Err(malformed(format!("a descriptor's channel flag is {flag}"))),
        }
        Ok(fd)
    }
}

/// Java's reliable pipes report how their other end was closed, over a second descriptor. Like
/// libbinder we say at once that no report will come; silence would read as our death.
fn detach(channel: &Fd) {
    const DETACHED: i32 = 2;
    let flags = SendFlags::DONTWAIT | SendFlags::NOSIGNAL;
    // The descriptor itself is good whether or not anyone still listens.
    let _ = rustix::net::send(channel, &DETACHED.to_be_bytes(), flags);
}

impl Nullable for Fd {
    const NULL: Null = Null::Flag;
}

impl Nullable for BorrowedFd<'_> {
    const NULL: Null = Null::Flag;
}
