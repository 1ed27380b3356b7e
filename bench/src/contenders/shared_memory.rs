//! A floor: a mailbox in shared memory each way. Each side copies a message in and out, and trusts
//! the other. It spins briefly if the other is on another core, and otherwise sleeps on a futex.

#![allow(unsafe_code)]

use std::fs::File;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::time::{Duration, Instant};
use std::{hint, ptr};

use anyhow::Result;
use rustix::mm::{self, MapFlags, ProtFlags};
use rustix::thread::{futex, sched_getcpu};

use super::{Client, Venue};

const SPIN: Duration = Duration::from_micros(50);

const EMPTY: u32 = 0;
const FULL: u32 = 1;
const READER_ASLEEP: u32 = 2;

/// The message follows it, so a small one shares its cache line.
#[repr(C, align(32))]
struct Header {
    state: AtomicU32,
    writer_core: AtomicU32,
}

struct Mailbox {
    header: &'static Header,
    message: *mut u8,
    size: usize,
}

impl Mailbox {
    fn open(venue: &Venue, direction: &str) -> Result<Self> {
        let path = venue.shared_file().with_extension(direction);
        let file =
            File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        let length = size_of::<Header>() + venue.size;
        file.set_len(length as u64)?;
        let access = ProtFlags::READ | ProtFlags::WRITE;
        // SAFETY: a new mapping, which is never unmapped, starts with zeros that are a valid header.
        unsafe {
            let base = mm::mmap(ptr::null_mut(), length, access, MapFlags::SHARED, file, 0)?;
            let header = base.cast::<Header>();
            Ok(Self { header: &*header, message: header.add(1).cast(), size: venue.size })
        }
    }

    fn send(&self, data: &[u8]) -> Result<()> {
        assert_eq!(data.len(), self.size);
        // SAFETY: the size is checked, and the reader keeps away until the mailbox is full.
        unsafe { self.message.copy_from_nonoverlapping(data.as_ptr(), self.size) };
        self.header.writer_core.store(sched_getcpu() as u32, Relaxed);
        if self.header.state.swap(FULL, AcqRel) == READER_ASLEEP {
            futex::wake(&self.header.state, futex::Flags::empty(), 1)?;
        }
        Ok(())
    }

    fn receive(&self, data: &mut [u8]) {
        let state = &self.header.state;
        if self.header.writer_core.load(Relaxed) == sched_getcpu() as u32 || !self.spin() {
            while state.compare_exchange(EMPTY, READER_ASLEEP, AcqRel, Acquire) != Err(FULL) {
                // However it ends, the loop looks again.
                let _ = futex::wait(state, futex::Flags::empty(), READER_ASLEEP, None);
            }
        }
        assert_eq!(data.len(), self.size);
        // SAFETY: the size is checked, and the writer keeps away until it has our answer.
        unsafe { self.message.copy_to_nonoverlapping(data.as_mut_ptr(), self.size) };
        state.store(EMPTY, Relaxed);
    }

    /// Says whether a message came.
    fn spin(&self) -> bool {
        let mut start = None;
        loop {
            for _ in 0..64 {
                if self.header.state.load(Acquire) == FULL {
                    return true;
                }
                hint::spin_loop();
            }
            if start.get_or_insert_with(Instant::now).elapsed() > SPIN {
                return false;
            }
        }
    }
}

pub struct Endpoint {
    requests: Mailbox,
    replies: Mailbox,
    received: Vec<u8>,
}

pub fn serve(venue: &Venue, ready: fn()) -> Result<()> {
    let Endpoint { requests, replies, mut received } = connect(venue)?;
    ready();
    loop {
        requests.receive(&mut received);
        replies.send(&received)?;
    }
}

pub fn connect(venue: &Venue) -> Result<Endpoint> {
    let (requests, replies) = (Mailbox::open(venue, "requests")?, Mailbox::open(venue, "replies")?);
    Ok(Endpoint { requests, replies, received: vec![0; venue.size] })
}

impl Client for Endpoint {
    fn echo(&mut self, data: &[u8], inspect: &mut dyn FnMut(&[u8])) -> Result<()> {
        self.requests.send(data)?;
        self.replies.receive(&mut self.received);
        inspect(&self.received);
        Ok(())
    }
}
