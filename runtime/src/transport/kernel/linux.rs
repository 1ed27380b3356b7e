//! The real device: its ioctls, and the memory in which it delivers messages.
#![allow(unsafe_code)]

use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::path::Path;
use std::sync::Mutex;
use std::{io, ptr};

use rustix::fs::{Mode, OFlags};
use rustix::io::{Errno, Result};
use rustix::ioctl::Opcode;
use rustix::mm::{MapFlags, ProtFlags};

use super::abi::{self, Arrival, ExtendedError, Extent, WriteRead};
use super::device::{BUFFER_SIZE, Command, Control, Delivery, Device, Event, Flat, NodeId};
use crate::error::{Error, ErrorKind};
use crate::sync::lock;

/// Room for the events of one read. The driver keeps those that do not fit.
const INBOX_SIZE: usize = 512;

pub(super) struct Linux {
    fd: OwnedFd,
    /// Closing any descriptor of the device wakes its threads. This one is made early, while there
    /// is one to be had.
    spare: Mutex<Option<OwnedFd>>,
    /// The address of `BUFFER_SIZE` bytes that only the driver writes.
    mapping: usize,
}

impl Linux {
    pub(super) fn open(path: &Path) -> crate::Result<Self> {
        let flags = OFlags::RDWR | OFlags::CLOEXEC | OFlags::NOCTTY;
        let fd = rustix::fs::open(path, flags, Mode::empty()).map_err(|why| unopened(path, why))?;
        let unfit =
            |why: String| Error::new(ErrorKind::Unsupported, format!("{} {why}", path.display()));
        let mut version = 0i32;
        // SAFETY: the argument has the size that the opcode states, and any bytes are an `i32`.
        match unsafe { ioctl(&fd, abi::VERSION, &mut version) } {
            Err(_) => return Err(unfit("is not a binder device".into())),
            Ok(()) if version != abi::PROTOCOL_VERSION => {
                let ours = abi::PROTOCOL_VERSION;
                return Err(unfit(format!("speaks version {version} of the protocol, not {ours}")));
            }
            Ok(()) => {}
        }
        let spare = fd.try_clone().map_err(|why| Error::io("duplicating a descriptor", why))?;
        let flags = MapFlags::PRIVATE | MapFlags::NORESERVE;
        // SAFETY: the kernel chooses the address, so no memory in use is replaced.
        let mapping = unsafe {
            rustix::mm::mmap(ptr::null_mut(), BUFFER_SIZE, ProtFlags::READ, flags, &fd, 0)
        }
        .map_err(|why| Error::io(format_args!("mapping {}", path.display()), why))?;
        Ok(Self { fd, spare: Mutex::new(Some(spare)), mapping: mapping.expose_provenance() })
    }

    /// Says how many bytes of events are in `inbox`.
    fn write_read(&self, commands: &[Command<'_>], inbox: &mut [u8]) -> Result<usize> {
        let script = abi::encode(commands);
        let mut io = WriteRead {
            write_size: script.len() as u64,
            write_buffer: abi::address(&script),
            read_size: inbox.len() as u64,
            read_buffer: inbox.as_mut_ptr().expose_provenance() as u64,
            ..WriteRead::default()
        };
        loop {
            // SAFETY: `io` is what the opcode takes. The driver writes only to it and within
            // `inbox`, and reads only `script` and the messages that `commands` borrows.
            match unsafe { ioctl(&self.fd, abi::WRITE_READ, &mut io) } {
                // It resumes from the counts in `io`.
                Err(Errno::INTR) if io.write_consumed < io.write_size => {}
                // Waiting again here could miss an `interrupt`, which the driver has now forgotten.
                Ok(()) | Err(Errno::INTR) => return Ok(io.read_consumed as usize),
                Err(error) => return Err(error),
            }
        }
    }

    /// Must run only once for each arrival, since it takes over the descriptors.
    fn collect(&self, arrival: &Arrival) -> Result<Delivery> {
        let mut delivery = arrival.delivery(self.copy(arrival.data)?);
        for &offset in self.copy(arrival.offsets)?.as_chunks().0 {
            let offset = u64::from_ne_bytes(offset) as usize;
            let object = match delivery.data.get(offset..).and_then(Flat::parse) {
                Some(Flat::Node(id)) => Flat::Node(id),
                Some(Flat::Handle(handle)) => Flat::Handle(handle),
                // SAFETY: for each such entry the driver has opened a new descriptor in this
                // process, which is ours to close. It lets no two entries overlap.
                Some(Flat::Fd(fd)) => Flat::Fd(unsafe { OwnedFd::from_raw_fd(fd) }),
                None => continue,
            };
            delivery.objects.push((offset, object));
        }
        Ok(delivery)
    }

    fn copy(&self, Extent { address, length }: Extent) -> Result<Vec<u8>> {
        let end = address.checked_sub(self.mapping as u64).and_then(|at| at.checked_add(length));
        if end.is_none_or(|end| end > BUFFER_SIZE as u64) {
            return Err(Errno::FAULT);
        }
        let start = ptr::with_exposed_provenance::<u8>(address as usize);
        // SAFETY: the range is within the mapping, and the driver leaves a delivered message alone
        // until it is freed, which needs the id that `collect` has yet to return.
        Ok(unsafe { std::slice::from_raw_parts(start, length as usize) }.to_vec())
    }
}

impl Device for Linux {
    fn write(&self, commands: &[Command<'_>]) -> Result<()> {
        self.write_read(commands, &mut []).map(drop)
    }

    fn exchange(&self, command: Option<Command<'_>>) -> Result<Vec<Event>> {
        let mut inbox = [0; INBOX_SIZE];
        let length = self.write_read(command.as_slice(), &mut inbox)?;
        abi::decode(&inbox[..length], |arrival| self.collect(arrival))
    }

    fn control(&self, control: Control) -> Result<()> {
        let fd = &self.fd;
        // SAFETY: each argument has the size that its opcode states, and is only read.
        unsafe {
            match control {
                Control::SetMaxThreads(mut count) => ioctl(fd, abi::SET_MAX_THREADS, &mut count),
                Control::BecomeManager => {
                    ioctl(fd, abi::SET_CONTEXT_MGR_EXT, &mut Flat::Node(NodeId::MANAGER).to_bytes())
                }
                Control::BecomePlainManager => ioctl(fd, abi::SET_CONTEXT_MGR, &mut 0i32),
                Control::ExitThread => ioctl(fd, abi::THREAD_EXIT, &mut 0i32),
            }
        }
    }

    fn last_failure(&self) -> Result<Option<Errno>> {
        let mut error = ExtendedError::default();
        // SAFETY: `error` is what the opcode takes, and any bytes are valid for it.
        unsafe { ioctl(&self.fd, abi::GET_EXTENDED_ERROR, &mut error) }?;
        Ok((-4095..0).contains(&error.cause).then(|| Errno::from_raw_os_error(-error.cause)))
    }

    fn interrupt(&self) {
        lock(&self.spare).take();
    }
}

impl Drop for Linux {
    fn drop(&mut self) {
        let mapping = ptr::with_exposed_provenance_mut(self.mapping);
        // SAFETY: `open` made the mapping, and only `copy` borrows from it. Unmapping a whole
        // mapping cannot fail.
        let _ = unsafe { rustix::mm::munmap(mapping, BUFFER_SIZE) };
    }
}

/// # Safety
///
/// `T` must be what `opcode` takes, and any pointer in it valid for what the driver does there.
unsafe fn ioctl<T>(fd: &OwnedFd, opcode: Opcode, argument: &mut T) -> Result<()> {
    // SAFETY: the caller's promise.
    match unsafe { libc::ioctl(fd.as_raw_fd(), opcode as _, ptr::from_mut(argument)) } {
        0.. => Ok(()),
        _ => Err(Errno::from_io_error(&io::Error::last_os_error()).unwrap_or(Errno::IO)),
    }
}

fn unopened(path: &Path, why: Errno) -> Error {
    let advice = match why {
        Errno::NOENT if path.with_file_name("binder-control").exists() => {
            "this binderfs has no such device; add one through its binder-control"
        }
        Errno::NOENT | Errno::NODEV | Errno::NXIO => {
            "load the binder_linux module or mount binderfs"
        }
        Errno::ACCESS | Errno::PERM => "this user must be able to read and write the device",
        _ => "the address must name a binder device",
    };
    let (path, why) = (path.display(), io::Error::from(why));
    let text = format!("opening {path}: {why}: {advice}. A local: address needs no driver");
    Error::new(ErrorKind::Io, text)
}
