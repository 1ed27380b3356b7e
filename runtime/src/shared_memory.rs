//! Memory that processes share, for data too large or too often used to copy into messages.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::fs::File;
use std::hash::{Hash, Hasher};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::FileExt;
use std::sync::{Arc, OnceLock};
use std::{fmt, io, ptr, slice};

use rustix::fs::{MemfdFlags, SealFlags, StatFs};
use rustix::io::Errno;
use rustix::mm::{MapFlags, ProtFlags};

use crate::error::{Error, ErrorKind, Result};
use crate::parcel::{Fd, Parcel, Parcelable, Reader};

/// Android holds the size in an `int`.
const LARGEST: u64 = i32::MAX as u64;

const FIXED_SIZE: SealFlags = SealFlags::SHRINK.union(SealFlags::GROW);

/// A block of memory that travels as one descriptor: AIDL's `android.os.SharedMemory`.
///
/// Its size is fixed, below 2 GiB, and does not count towards the limit on messages. Every holder
/// may write to it at any moment, so it is read by copying, until it is [sealed](Self::seal). From
/// then on nobody can change it, and [`as_bytes`](Self::as_bytes) lends it with no copy.
///
/// A clone is the same block, and two are equal when one is a clone of the other. The default is
/// empty, which Java refuses to receive. A block is a `memfd`: Android's older `ashmem` is refused.
///
/// ```
/// use binderkit::SharedMemory;
///
/// let memory = SharedMemory::new(5)?;
/// memory.write_at(0, b"hello")?;
/// assert!(memory.as_bytes().is_err());
///
/// memory.seal()?;
/// assert_eq!(memory.as_bytes()?, b"hello");
/// assert!(memory.write_at(0, b"j").is_err());
/// # Ok::<(), binderkit::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct SharedMemory(Option<Arc<Block>>);

/// A `memfd` of ordinary pages that is not empty, and is sealed against resizing.
struct Block {
    file: File,
    len: usize,
    view: OnceLock<View>,
}

impl SharedMemory {
    /// A block of `len` zeros.
    pub fn new(len: usize) -> Result<Self> {
        let len = within_limit(len as u64)?;
        Ok(Self::of(create(len)?, len))
    }

    /// A sealed copy of `bytes`.
    pub fn sealed(bytes: &[u8]) -> Result<Self> {
        let memory = Self::new(bytes.len())?;
        memory.write_at(0, bytes)?;
        memory.seal()?;
        Ok(memory)
    }

    fn of(file: File, len: usize) -> Self {
        Self((len > 0).then(|| Arc::new(Block { file, len, view: OnceLock::new() })))
    }

    /// The size in bytes. A peer chooses it, so look before you copy.
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |block| block.len)
    }

    /// Whether the size is zero.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Fills `buffer` from `offset` on. It may see part of a write that is under way.
    pub fn read_at(&self, offset: usize, buffer: &mut [u8]) -> Result<()> {
        let Some(file) = self.file_spanning(offset, buffer.len())? else { return Ok(()) };
        let read = file.read_exact_at(buffer, offset as u64);
        read.map_err(|error| Error::io("reading shared memory", error))
    }

    /// A copy of the whole block.
    pub fn to_vec(&self) -> Result<Vec<u8>> {
        let mut copy = vec![0; self.len()];
        self.read_at(0, &mut copy)?;
        Ok(copy)
    }

    /// Copies `bytes` in at `offset`, for every holder to see. Once sealed, it fails with
    /// [`Security`](ErrorKind::Security).
    pub fn write_at(&self, offset: usize, bytes: &[u8]) -> Result<()> {
        let Some(file) = self.file_spanning(offset, bytes.len())? else { return Ok(()) };
        file.write_all_at(bytes, offset as u64).map_err(|error| match error.kind() {
            io::ErrorKind::PermissionDenied => {
                Error::new(ErrorKind::Security, "the shared memory is sealed against writes")
            }
            _ => Error::io("writing shared memory", error),
        })
    }

    /// Ends all writing, by every holder and for good. Any holder may do it.
    ///
    /// It fails with [`IllegalState`](ErrorKind::IllegalState) while a process has the descriptor
    /// mapped for writing.
    pub fn seal(&self) -> Result<()> {
        let Some(block) = self.0.as_ref().filter(|_| !self.is_sealed()) else { return Ok(()) };
        rustix::fs::fcntl_add_seals(&block.file, SealFlags::WRITE).map_err(|error| match error {
            Errno::BUSY => {
                Error::new(ErrorKind::IllegalState, "the shared memory is mapped for writing")
            }
            _ => Error::io("sealing shared memory", error),
        })
    }

    /// Whether the kernel guarantees that the contents will never change.
    pub fn is_sealed(&self) -> bool {
        self.0.as_ref().is_none_or(|block| has_seals(&block.file, SealFlags::WRITE))
    }

    /// The contents of a sealed block, with no copy. One that could still change gives
    /// [`IllegalState`](ErrorKind::IllegalState).
    pub fn as_bytes(&self) -> Result<&[u8]> {
        let Some(block) = &self.0 else { return Ok(&[]) };
        if let Some(view) = block.view.get() {
            return Ok(view.bytes());
        }
        let view = View::of(block)?;
        Ok(block.view.get_or_init(|| view).bytes())
    }

    /// The descriptor, for code that maps the block itself. An empty block has none.
    pub fn fd(&self) -> Option<BorrowedFd<'_>> {
        self.0.as_ref().map(|block| block.file.as_fd())
    }

    /// The file, if there is one, once the range is known to lie inside it.
    fn file_spanning(&self, offset: usize, count: usize) -> Result<Option<&File>> {
        let len = self.len();
        if offset.checked_add(count).is_none_or(|end| end > len) {
            let why = format!("{count} bytes at {offset} do not fit in shared memory of {len}");
            return Err(Error::new(ErrorKind::IllegalArgument, why));
        }
        Ok(self.0.as_ref().map(|block| &block.file))
    }

    fn identity(&self) -> Option<*const Block> {
        self.0.as_ref().map(Arc::as_ptr)
    }
}

fn create(len: usize) -> Result<File> {
    let create = || {
        let flags = MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING;
        let fd = rustix::fs::memfd_create("binder-shared-memory", flags)?;
        rustix::fs::ftruncate(&fd, len as u64)?;
        rustix::fs::fcntl_add_seals(&fd, FIXED_SIZE).map(|()| File::from(fd))
    };
    create().map_err(|error| Error::io("making shared memory", error))
}

fn has_seals(file: &File, wanted: SealFlags) -> bool {
    rustix::fs::fcntl_get_seals(file).is_ok_and(|seals| seals.contains(wanted))
}

fn within_limit(len: u64) -> Result<usize> {
    if len > LARGEST {
        let why = format!("the shared memory has {len} bytes, and the limit is {LARGEST}");
        return Err(Error::new(ErrorKind::TooLarge, why));
    }
    Ok(len as usize)
}

/// Adopts a `memfd` that is sealed against shrinking and growing.
impl TryFrom<OwnedFd> for SharedMemory {
    type Error = Error;

    fn try_from(fd: OwnedFd) -> Result<Self> {
        let file = File::from(fd);
        // Reading a hole in a `memfd` of huge pages raises SIGBUS when the kernel has none left.
        let is_ordinary = |fs: StatFs| fs.f_type as u64 == libc::TMPFS_MAGIC as u64;
        // The seals come first: a file that a peer serves has none, and could stall `fstatfs`.
        if !has_seals(&file, FIXED_SIZE) || !rustix::fs::fstatfs(&file).is_ok_and(is_ordinary) {
            let why = "shared memory must be a memfd of ordinary pages, sealed against resizing";
            return Err(Error::new(ErrorKind::BadParcelable, why));
        }
        // Only now, because the size could change until the seals were there.
        let len = within_limit(file.metadata()?.len())?;
        Ok(Self::of(file, len))
    }
}

impl Parcelable for SharedMemory {
    const NAME: &str = "android.os.SharedMemory";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_fd(self.fd().map_or_else(|| create(0).map(Fd::from), Fd::duplicate)?);
        Ok(())
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        OwnedFd::try_from(reader.read_fd()?)?.try_into()
    }
}

impl PartialEq for SharedMemory {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for SharedMemory {}

impl Hash for SharedMemory {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl fmt::Debug for SharedMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("SharedMemory");
        fields.field("len", &self.len()).field("sealed", &self.is_sealed()).finish()
    }
}

/// A read-only mapping of a block that can neither change nor shrink.
struct View {
    start: *mut c_void,
    len: usize,
}

// SAFETY: the mapping belongs to no thread, and nothing ever writes to it.
unsafe impl Send for View {}
// SAFETY: as above.
unsafe impl Sync for View {}

impl View {
    fn of(Block { file, len, .. }: &Block) -> Result<Self> {
        if !has_seals(file, SealFlags::WRITE) {
            let why = "the shared memory is not sealed, so it can only be copied";
            return Err(Error::new(ErrorKind::IllegalState, why));
        }
        // Private, because kernels before 6.7 refuse any shared mapping of a sealed file.
        let (protection, flags) = (ProtFlags::READ, MapFlags::PRIVATE);
        // SAFETY: the kernel picks the address, so the mapping replaces nothing.
        let start = unsafe { rustix::mm::mmap(ptr::null_mut(), *len, protection, flags, file, 0) };
        Ok(Self { start: start.map_err(|e| Error::io("mapping shared memory", e))?, len: *len })
    }

    fn bytes(&self) -> &[u8] {
        // SAFETY: `len` bytes stay mapped until `self` is dropped. Seals are permanent, and these
        // keep every process from changing the bytes or cutting them off.
        unsafe { slice::from_raw_parts(self.start.cast(), self.len) }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `of` made, and every borrow of it has ended.
        let _ = unsafe { rustix::mm::munmap(self.start, self.len) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sent(memory: &SharedMemory) -> Result<SharedMemory> {
        let mut parcel = Parcel::new();
        parcel.write(memory)?;
        parcel.reader().read()
    }

    fn memfd(len: u64, seals: SealFlags) -> OwnedFd {
        let fd = rustix::fs::memfd_create("test", MemfdFlags::ALLOW_SEALING).unwrap();
        rustix::fs::ftruncate(&fd, len).unwrap();
        rustix::fs::fcntl_add_seals(&fd, seals).unwrap();
        fd
    }

    #[test]
    fn it_travels_as_a_presence_flag_and_a_bare_descriptor() {
        let (mut ours, mut androids) = (Parcel::new(), Parcel::new());
        ours.write(&SharedMemory::new(1).unwrap()).unwrap();
        androids.write(&1).unwrap();
        androids.write_fd(memfd(1, FIXED_SIZE).into());
        assert_eq!(ours.as_bytes(), androids.as_bytes());
        assert_eq!(androids.reader().read::<SharedMemory>().unwrap().to_vec().unwrap(), [0]);
    }

    #[test]
    fn an_empty_block_travels_and_counts_as_sealed() {
        let received = sent(&SharedMemory::default()).unwrap();
        assert_eq!(received, SharedMemory::sealed(&[]).unwrap());
        assert_eq!(received.as_bytes().unwrap(), []);
    }

    #[test]
    fn a_seal_binds_holders_who_had_the_block_before() {
        let memory = SharedMemory::new(2).unwrap();
        let other = sent(&memory).unwrap();
        other.write_at(1, &[7]).unwrap();
        memory.seal().unwrap();
        assert_eq!(other.write_at(0, &[1]).unwrap_err().kind(), ErrorKind::Security);
        assert_eq!(other.as_bytes().unwrap(), [0, 7]);
    }

    #[test]
    fn a_range_outside_the_block_is_refused() {
        let memory = SharedMemory::new(4).unwrap();
        for offset in [3, 5, usize::MAX] {
            let outcomes = [memory.write_at(offset, &[1, 1]), memory.read_at(offset, &mut [0; 2])];
            assert_eq!(outcomes.map(|o| o.unwrap_err().kind()), [ErrorKind::IllegalArgument; 2]);
        }
        assert_eq!(memory.to_vec().unwrap(), [0; 4]);
    }

    #[test]
    fn a_descriptor_whose_size_could_change_is_refused() {
        let unsealed = [SealFlags::empty(), SealFlags::GROW | SealFlags::WRITE, SealFlags::SHRINK];
        let strangers = [tempfile::tempfile().unwrap().into(), io::pipe().unwrap().0.into()];
        for fd in unsealed.map(|seals| memfd(8, seals)).into_iter().chain(strangers) {
            assert_eq!(SharedMemory::try_from(fd).unwrap_err().kind(), ErrorKind::BadParcelable);
        }
    }

    #[test]
    fn a_size_past_the_limit_is_refused() {
        let claimed = SharedMemory::try_from(memfd(1 << 40, FIXED_SIZE));
        assert_eq!(claimed.unwrap_err().kind(), ErrorKind::TooLarge);
        assert_eq!(SharedMemory::new(1 << 31).unwrap_err().kind(), ErrorKind::TooLarge);
    }

    #[test]
    fn a_seal_that_spares_earlier_mappings_lends_nothing() {
        let memory = SharedMemory::try_from(memfd(8, FIXED_SIZE | SealFlags::FUTURE_WRITE));
        assert_eq!(memory.unwrap().as_bytes().unwrap_err().kind(), ErrorKind::IllegalState);
    }
}
