//! The message that is on its way out, with the releases that ride along in the same write.

use std::io::IoSlice;

use super::stream::{Stop, Stream};
use super::wire::{Header, Release, Version};
use crate::parcel::{Fd, Parcel};

/// Room for more than this, which only a burst of releases needs, is given back.
const HEAD_CAPACITY: usize = 1 << 10;

/// A message whose references are counted, and which must therefore be sent.
pub(super) struct Packed {
    pub(super) header: Header,
    /// Data and table, without slots: dropping it runs no user code.
    pub(super) payload: Parcel,
    pub(super) fds: Vec<Fd>,
    /// A reply returns the reference that came with its call.
    pub(super) repayment: Option<Release>,
}

pub(super) struct Outbox {
    version: Version,
    /// Releases, then the message's header.
    head: Vec<u8>,
    /// Where that header starts. Descriptors must travel with it, and not with a release.
    start: usize,
    payload: Option<Parcel>,
    fds: Vec<Fd>,
    sent: usize,
    writes: u64,
}

impl Outbox {
    pub(super) fn new(version: Version) -> Self {
        Self {
            version,
            head: Vec::new(),
            start: 0,
            payload: None,
            fds: Vec::new(),
            sent: 0,
            writes: 0,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.head.is_empty()
    }

    /// While something is unsent, a number that changes whenever more of it goes.
    pub(super) fn progress(&self) -> Option<u64> {
        (!self.is_empty()).then_some(self.writes)
    }

    pub(super) fn add_release(&mut self, release: Release) {
        Header::from(release).encode(self.version, &mut self.head);
    }

    /// Nothing more may be added until this has been written.
    pub(super) fn load(&mut self, message: Packed) {
        message.repayment.into_iter().for_each(|release| self.add_release(release));
        self.start = self.head.len();
        message.header.encode(self.version, &mut self.head);
        (self.payload, self.fds) = (Some(message.payload), message.fds);
    }

    /// Writes until all is gone or the socket is full.
    pub(super) fn write(&mut self, stream: &mut dyn Stream) -> Result<(), Stop> {
        let payload = self.payload.as_ref().map_or(&[][..], Parcel::as_bytes);
        while self.sent < self.head.len() + payload.len() {
            if !self.fds.is_empty() && self.sent < self.start {
                self.sent +=
                    stream.write(&[IoSlice::new(&self.head[self.sent..self.start])], &[])?;
                self.writes += 1;
                continue;
            }
            let head = self.head.get(self.sent..).unwrap_or_default();
            let rest = &payload[self.sent.saturating_sub(self.head.len())..];
            self.sent += stream.write(&[head, rest].map(IoSlice::new), &self.fds)?;
            self.writes += 1;
            self.fds.clear();
        }
        stream.flush()?;
        self.head.clear();
        self.head.shrink_to(HEAD_CAPACITY);
        (self.payload, self.sent) = (None, 0);
        Ok(())
    }
}
