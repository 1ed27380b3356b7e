//! `java.io.FileDescriptor`.

use crate::{Decode, Encode, Fd, Parcel, Reader, Result};

/// A descriptor that travels bare, as AIDL's `FileDescriptor` does. Unlike an [`Fd`] on its own,
/// which is a `ParcelFileDescriptor`, it cannot be null.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileDescriptor(pub Fd);

impl From<Fd> for FileDescriptor {
    fn from(fd: Fd) -> Self {
        Self(fd)
    }
}

impl Encode for FileDescriptor {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_fd(self.0.clone());
        Ok(())
    }
}

impl Decode for FileDescriptor {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        reader.read_fd().map(Self)
    }
}
