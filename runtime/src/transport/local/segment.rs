//! The shared memory of one direction of a link: control words, the ring and the bulk area.
//!
//! The peer can write to it at any moment, so no reference to its bytes is ever made. They are
//! copied through raw pointers, once, and only the copy is looked at.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release, SeqCst};
use std::sync::atomic::{AtomicU32, AtomicU64, fence};
use std::time::Duration;

use rustix::fs::{self, MemfdFlags, SealFlags};
use rustix::io::Errno;
use rustix::mm::{self, Advice, MapFlags, ProtFlags};
use rustix::thread::futex;

use super::cache;
use super::ring::{Access, Memory, Word};

const FOCUS: usize = 264;
const RING: usize = 512;
/// Two rings and a link's own state stay under 64 KiB.
const RING_END: usize = 24 << 10;
/// On a page boundary for every page size, so that the bulk area can be given back.
const BULK: usize = 64 << 10;
pub(super) const BULK_SIZE: usize = 4 << 20;
const SIZE: usize = BULK + BULK_SIZE;

pub(super) struct Segment(*mut u8);

// SAFETY: the mapping belongs to no thread.
unsafe impl Send for Segment {}
// SAFETY: every access is atomic, or a copy that already tolerates concurrent writes.
unsafe impl Sync for Segment {}

impl Segment {
    /// A new segment, and the descriptor by which the peer maps it.
    pub(super) fn create() -> io::Result<(Self, OwnedFd)> {
        let flags = MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING;
        let file = fs::memfd_create("binderkit-link", flags)?;
        fs::ftruncate(&file, SIZE as u64)?;
        fs::fcntl_add_seals(&file, SealFlags::SHRINK | SealFlags::GROW | SealFlags::SEAL)?;
        Ok((Self::map(&file)?, file))
    }

    /// Maps a peer's segment, if no act of the peer can make an access to it raise SIGBUS.
    pub(super) fn adopt(file: impl AsFd) -> io::Result<Self> {
        // Asked first, as no other kind of file can answer it, or stall the questions after it.
        let sealed =
            fs::fcntl_get_seals(&file).is_ok_and(|seals| seals.contains(SealFlags::SHRINK));
        // Huge pages can be sealed too, but may be missing when touched.
        if sealed
            && fs::fstatfs(&file)?.f_type as u64 == libc::TMPFS_MAGIC as u64
            && fs::fstat(&file)?.st_size as u64 == SIZE as u64
        {
            return Self::map(file);
        }
        Err(io::Error::other("it is not a sealed memfd of the right size"))
    }

    fn map(file: impl AsFd) -> io::Result<Self> {
        let access = ProtFlags::READ | ProtFlags::WRITE;
        // SAFETY: a new mapping at an address of the kernel's choosing overlaps nothing.
        let base = unsafe { mm::mmap(ptr::null_mut(), SIZE, access, MapFlags::SHARED, file, 0)? };
        Ok(Self(base.cast()))
    }

    /// The address of `length` bytes that lie inside the mapping.
    #[inline]
    fn at(&self, offset: usize, length: usize) -> *mut u8 {
        assert!(offset <= SIZE && length <= SIZE - offset);
        self.0.wrapping_add(offset)
    }

    #[inline]
    fn word(&self, word: Word) -> &AtomicU32 {
        // Words that different sides write lie 128 bytes apart, as cache lines are fetched in pairs.
        let offset = match word {
            Word::Tail => 0,
            Word::Cpu => 4,
            Word::Unbooked => 8,
            Word::Head => 128,
            Word::Repaid => 132,
            Word::ReaderCpu => 136,
            Word::Listener => 256,
            Word::Writer => 384,
        };
        // SAFETY: aligned, mapped for as long as `self` lives, and only ever accessed atomically.
        unsafe { AtomicU32::from_ptr(self.at(offset, 4).cast()) }
    }

    fn focus_word(&self) -> &AtomicU64 {
        // SAFETY: as for `word`.
        unsafe { AtomicU64::from_ptr(self.at(FOCUS, 8).cast()) }
    }

    pub(super) fn write_bulk(&self, at: usize, bytes: &[u8]) {
        // SAFETY: `at` checks the range, and no slice is ever made over the mapping.
        unsafe { copy_bulk(bytes.as_ptr(), self.at(BULK + at, bytes.len()), bytes.len()) }
    }

    /// Appends to `bytes`, without first filling them.
    pub(super) fn read_bulk(&self, at: usize, length: usize, bytes: &mut Vec<u8>) {
        bytes.reserve(length);
        let spare = bytes.spare_capacity_mut().as_mut_ptr().cast::<u8>();
        // SAFETY: `at` checks the source and `reserve` made the room, which the copy initializes.
        // If the peer writes meanwhile, the copy is a mix of old and new bytes: all valid `u8`s.
        unsafe {
            copy_bulk(self.at(BULK + at, length), spare, length);
            bytes.set_len(bytes.len() + length);
        }
    }

    pub(super) fn wipe_bulk(&self, at: usize, length: usize) {
        // SAFETY: `at` checks the range.
        unsafe { self.at(BULK + at, length).write_bytes(0, length) }
    }

    /// Gives the bulk area's pages back to the system, in both processes.
    pub(super) fn free_bulk(&self) {
        let bulk = self.at(BULK, BULK_SIZE).cast::<c_void>();
        // SAFETY: the range stays mapped, and reads as zeros. If this fails the pages merely stay.
        let _ = unsafe { mm::madvise(bulk, BULK_SIZE, Advice::LinuxRemove) };
    }
}

/// Copies in steps too short for glibc to use `rep movsb`, which on AMD's Zen is many times slower
/// if the target lies just past the source within a page, as the start of a large allocation does.
///
/// # Safety
///
/// As for [`ptr::copy_nonoverlapping`].
unsafe fn copy_bulk(from: *const u8, to: *mut u8, length: usize) {
    const STEP: usize = 512;
    for done in (0..length).step_by(STEP) {
        // SAFETY: each step lies within the ranges that the caller vouches for.
        unsafe { ptr::copy_nonoverlapping(from.add(done), to.add(done), STEP.min(length - done)) }
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `map` made, and every borrow of it has ended.
        let _ = unsafe { mm::munmap(self.0.cast(), SIZE) };
    }
}

impl Memory for Segment {
    const CAPACITY: usize = RING_END - RING;

    fn load(&self, word: Word) -> u32 {
        self.word(word).load(Acquire)
    }

    fn store(&self, word: Word, value: u32) {
        self.word(word).store(value, Release);
    }

    fn swap(&self, word: Word, value: u32) -> u32 {
        self.word(word).swap(value, AcqRel)
    }

    fn replace(&self, word: Word, old: u32, new: u32) -> bool {
        self.word(word).compare_exchange(old, new, AcqRel, Acquire).is_ok()
    }

    fn set_bits(&self, word: Word, bits: u32) -> u32 {
        self.word(word).fetch_or(bits, AcqRel) | bits
    }

    fn fence(&self) {
        fence(SeqCst);
    }

    fn focus(&self) -> u64 {
        self.focus_word().load(Acquire)
    }

    fn set_focus(&self, topic: u64) {
        self.focus_word().store(topic, Release);
    }

    #[inline]
    fn read(&self, at: usize, bytes: &mut [u8]) {
        // SAFETY: as for `read_bulk`.
        unsafe {
            self.at(RING + at, bytes.len()).copy_to_nonoverlapping(bytes.as_mut_ptr(), bytes.len())
        }
    }

    #[inline]
    fn write(&self, at: usize, bytes: &[u8]) {
        // SAFETY: as for `write_bulk`.
        unsafe {
            self.at(RING + at, bytes.len()).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len())
        }
    }

    #[inline]
    fn prefetch(&self, access: Access) {
        let lines = |at| [at, at + cache::LINE].map(|at| self.0.wrapping_add(RING + at));
        match access {
            Access::Read(at) => lines(at).into_iter().for_each(cache::fetch_to_read),
            Access::Write(at) => lines(at).into_iter().for_each(cache::fetch_to_write),
            Access::Store(word) => cache::fetch_to_write(self.word(word).as_ptr().cast()),
        }
    }

    fn sleep(&self, word: Word, expected: u32, limit: Duration) -> bool {
        let limit = futex::Timespec::try_from(limit).ok();
        let outcome = futex::wait(self.word(word), futex::Flags::empty(), expected, limit.as_ref());
        outcome != Err(Errno::TIMEDOUT)
    }

    fn wake(&self, word: Word) {
        // It cannot fail on a mapped, aligned word.
        let _ = futex::wake(self.word(word), futex::Flags::empty(), i32::MAX as u32);
    }
}
