//! A file that every process maps, holding the latest records.
//!
//! Writing takes no lock and no system call, so it neither disturbs what it measures nor leaves
//! anything stuck when a process is killed. Positions count words and only ever rise. A record is
//! a stamp, a length and its text. The stamp goes in last and names the position, so a reader
//! passes over a record that was never finished, and over what is left of an earlier lap.
#![allow(unsafe_code)]

use std::fs::{File, OpenOptions};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::ptr::{self, NonNull};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, fence};

use rustix::fs::FallocateFlags;
use rustix::io::Errno;
use rustix::mm::{self, MapFlags, ProtFlags};

const WORD: usize = size_of::<u64>();
/// The words before the records: the next free position, and the creator's setting.
const HEADER: usize = 2;
/// UTF-8 has no 0xFF, so text never looks like a stamp.
const STAMP: u64 = 0xff << 56;

#[derive(Debug)]
pub(super) struct Ring(NonNull<[AtomicU64]>);

// SAFETY: the mapping belongs to no thread, and is only ever seen as atomics.
unsafe impl Send for Ring {}
// SAFETY: as for `Send`.
unsafe impl Sync for Ring {}

impl Ring {
    pub(super) fn create(path: &Path, bytes: u64, setting: u64) -> io::Result<Self> {
        let file =
            OpenOptions::new().read(true).write(true).create_new(true).mode(0o600).open(path)?;
        // With the blocks reserved, a full disk is an error here rather than a SIGBUS later.
        match rustix::fs::fallocate(&file, FallocateFlags::empty(), 0, bytes) {
            Err(Errno::OPNOTSUPP) => file.set_len(bytes)?,
            reserved => reserved?,
        }
        let ring = Self::map(&file)?;
        ring.words()[1].store(setting, Relaxed);
        Ok(ring)
    }

    pub(super) fn open(path: &Path) -> io::Result<Self> {
        Self::map(&OpenOptions::new().read(true).write(true).open(path)?)
    }

    fn map(file: &File) -> io::Result<Self> {
        let words = usize::try_from(file.metadata()?.len()).map_err(io::Error::other)? / WORD;
        if words <= HEADER {
            return Err(io::Error::other("the trace's file is too short"));
        }
        let access = ProtFlags::READ | ProtFlags::WRITE;
        // SAFETY: the kernel picks the address, so the mapping replaces nothing.
        let start =
            unsafe { mm::mmap(ptr::null_mut(), words * WORD, access, MapFlags::SHARED, file, 0)? };
        // SAFETY: the range was just mapped, and the advice only keeps a fault from reading ahead.
        let _ = unsafe { mm::madvise(start, words * WORD, mm::Advice::Random) };
        let start = NonNull::new(start.cast())
            .ok_or_else(|| io::Error::other("the trace was mapped at null"))?;
        Ok(Self(NonNull::slice_from_raw_parts(start, words)))
    }

    fn words(&self) -> &[AtomicU64] {
        // SAFETY: the pages are aligned and stay mapped until drop. Any bits are a valid atomic,
        // and atomics may change under a shared reference, whichever process changes them.
        unsafe { self.0.as_ref() }
    }

    pub(super) fn setting(&self) -> u64 {
        self.words()[1].load(Relaxed)
    }

    fn head(&self) -> &AtomicU64 {
        &self.words()[0]
    }

    fn capacity(&self) -> u64 {
        (self.0.len() - HEADER) as u64
    }

    fn at(&self, position: u64) -> &AtomicU64 {
        &self.words()[HEADER + (position % self.capacity()) as usize]
    }

    /// The position of the next record.
    pub(super) fn end(&self) -> u64 {
        self.head().load(Acquire)
    }

    /// The first position that has not been overwritten.
    pub(super) fn start(&self) -> u64 {
        self.end().saturating_sub(self.capacity())
    }

    /// Adds a record and returns its position. One that would fill a quarter of the ring is left out.
    pub(super) fn push(&self, text: &str) -> Option<u64> {
        let size = self.size_of(text.len() as u64)?;
        let position = self.head().fetch_add(size, Relaxed);
        // Whoever sees the words below also sees the new head, and so knows what they replaced.
        fence(Release);
        self.at(position + 1).store(text.len() as u64, Relaxed);
        for (chunk, position) in text.as_bytes().chunks(WORD).zip(position + 2..) {
            let mut word = [0; WORD];
            word[..chunk.len()].copy_from_slice(chunk);
            self.at(position).store(u64::from_le_bytes(word), Relaxed);
        }
        self.at(position).store(STAMP | position, Release);
        Some(position)
    }

    fn size_of(&self, text_length: u64) -> Option<u64> {
        Some(2 + text_length.div_ceil(WORD as u64)).filter(|&size| size <= self.capacity() / 4)
    }

    /// The finished records that begin from `from` up to `to`, with their positions.
    pub(super) fn records(&self, from: u64, to: u64) -> impl Iterator<Item = (u64, Vec<u8>)> {
        (from.max(self.start())..to).filter_map(|position| Some((position, self.record(position)?)))
    }

    fn record(&self, position: u64) -> Option<Vec<u8>> {
        if self.at(position).load(Acquire) != STAMP | position {
            return None;
        }
        let length = self.at(position + 1).load(Relaxed);
        let words = (position + 2..position + self.size_of(length)?)
            .map(|position| self.at(position).load(Relaxed));
        let text = words.flat_map(u64::to_le_bytes).take(length as usize).collect();
        fence(Acquire);
        (self.start() <= position).then_some(text)
    }
}

impl Drop for Ring {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and every reference into it borrowed from `self`.
        let _ = unsafe { mm::munmap(self.0.as_ptr().cast(), self.0.len() * WORD) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(ring: &Ring) -> Vec<String> {
        ring.records(0, ring.end()).map(|(_, text)| String::from_utf8(text).unwrap()).collect()
    }

    #[test]
    fn a_full_ring_keeps_the_latest_records_whole() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("ring");
        let (reader, writer) = (Ring::create(&path, 1024, 7).unwrap(), Ring::open(&path).unwrap());
        let written: Vec<String> = (0..500).map(|n| format!("{n}{}", "é".repeat(n % 13))).collect();
        assert!(written.iter().all(|text| writer.push(text).is_some()));
        assert_eq!(writer.push(&"x".repeat(1024)), None);
        let kept = texts(&reader);
        assert!(kept.len() > 20 && written.ends_with(&kept), "{kept:?}");
        assert_eq!((writer.setting(), path.metadata().unwrap().len()), (7, 1024));
    }

    #[test]
    fn a_writer_killed_halfway_hides_no_later_record() {
        let folder = tempfile::tempdir().unwrap();
        let ring = Ring::create(&folder.path().join("ring"), 1024, 0).unwrap();
        ring.push("before");
        ring.head().fetch_add(5, Relaxed);
        ring.push("after");
        assert_eq!(texts(&ring), ["before", "after"]);
    }
}
