//! Cuts a stream into messages: one read for a small one, and no copy of a large one.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::stream::{Rights, Stop, Stream, Wait};
use super::wire::{Header, Parsed, Version};
use crate::error::{Error, ErrorKind, Result};
use crate::parcel::{Fd, Format, Parcel};

const BUFFER_SIZE: usize = 8 << 10;
/// After this many reads, the monitor or a worker has others to see to.
const READS_AT_A_TIME: usize = 64;

/// What the inboxes of one session share.
pub(super) struct Intake {
    pub(super) version: Version,
    pub(super) format: Format,
    pub(super) max_message: usize,
    pub(super) max_descriptors: usize,
    pub(super) descriptors: AtomicUsize,
}

/// Counts a message's descriptors against its sender until it is dropped.
pub(super) struct Charge {
    intake: Arc<Intake>,
    pub(super) descriptors: usize,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.intake.descriptors.fetch_sub(self.descriptors, Relaxed);
    }
}

pub(super) struct Message {
    pub(super) header: Header,
    /// Data and table, or why they were passed over.
    pub(super) payload: Result<Parcel>,
    /// Or why they were closed.
    pub(super) fds: Result<Vec<Fd>>,
    pub(super) charge: Option<Charge>,
}

pub(super) struct Inbox {
    intake: Arc<Intake>,
    buffer: Vec<u8>,
    unread: Range<usize>,
    /// They belong to the message that has the last byte read, as the kernel ends a read with them.
    rights: Option<(Result<Vec<Fd>>, Option<Charge>)>,
    /// A message, and how many of its bytes are missing.
    partial: Option<(Header, Result<Parcel>, usize)>,
    reads: u64,
}

impl Inbox {
    pub(super) fn new(intake: Arc<Intake>) -> Self {
        Self { intake, buffer: Vec::new(), unread: 0..0, rights: None, partial: None, reads: 0 }
    }

    pub(super) fn has_unread(&self) -> bool {
        !self.unread.is_empty()
    }

    /// While a message is incomplete, a number that changes whenever more of it comes.
    pub(super) fn progress(&self) -> Option<u64> {
        (self.partial.is_some() || self.has_unread()).then_some(self.reads)
    }

    /// Wipes what has been read.
    pub(super) fn scrub(&mut self) {
        self.buffer[..self.unread.start].fill(0);
        self.buffer[self.unread.end..].fill(0);
    }

    pub(super) fn next(&mut self, stream: &mut dyn Stream, wait: Wait) -> Result<Message, Stop> {
        let last_read = self.reads + READS_AT_A_TIME as u64;
        loop {
            if let Some((header, payload, _)) = self.partial.take_if(|(.., missing)| *missing == 0)
            {
                let rights = if self.has_unread() { None } else { self.rights.take() };
                let (fds, charge) = rights.unwrap_or((Ok(Vec::new()), None));
                return Ok(Message { header, payload, fds, charge });
            }
            if !matches!(wait, Wait::Until(_)) && self.reads == last_read {
                return Err(Stop::Pending);
            }
            match &mut self.partial {
                Some((_, Ok(parcel), missing)) => {
                    *missing -= stream.append(parcel.bytes_mut(), *missing, wait)?;
                }
                Some((_, Err(_), missing)) => {
                    let waste = &mut self.buffer[..BUFFER_SIZE.min(*missing)];
                    *missing -= stream.read(waste, &mut Rights::default(), wait)?;
                }
                None => {
                    match Header::parse(&self.buffer[self.unread.clone()], self.intake.version)? {
                        Parsed::Short(needed) => self.fill(stream, needed, wait)?,
                        Parsed::Whole(header, size) => {
                            self.begin(header, size);
                            continue;
                        }
                    }
                }
            }
            self.reads += 1;
        }
    }

    fn fill(&mut self, stream: &mut dyn Stream, needed: usize, wait: Wait) -> Result<(), Stop> {
        self.buffer.resize(BUFFER_SIZE, 0);
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        // Reading past a message that has descriptors would give them to the next.
        let end = if self.rights.is_some() { needed } else { BUFFER_SIZE };
        let mut rights = Rights::default();
        self.unread.end +=
            stream.read(&mut self.buffer[self.unread.end..end], &mut rights, wait)?;
        if rights.truncated || !rights.fds.is_empty() {
            self.rights = Some(self.admit(rights));
        }
        Ok(())
    }

    fn admit(&self, rights: Rights) -> (Result<Vec<Fd>>, Option<Charge>) {
        let (descriptors, limit) = (rights.fds.len(), self.intake.max_descriptors);
        let waiting = self.intake.descriptors.fetch_add(descriptors, Relaxed) + descriptors;
        let charge = Charge { intake: self.intake.clone(), descriptors };
        let why = if rights.truncated {
            "descriptors were lost at the receiver's limit on open files".into()
        } else if waiting > limit {
            format!("{waiting} descriptors would wait to be served, and the limit is {limit}")
        } else {
            return (Ok(rights.fds.into_iter().map(Fd::from).collect()), Some(charge));
        };
        (Err(Error::new(ErrorKind::TooLarge, why)), None)
    }

    fn begin(&mut self, header: Header, header_size: usize) {
        let start = self.unread.start + header_size;
        let present = start..self.unread.end.min(start + header.payload);
        self.unread.start = present.end;
        let missing = header.payload - present.len();
        let payload = self.make_room(&header).map(|mut parcel| {
            parcel.bytes_mut().extend_from_slice(&self.buffer[present]);
            parcel
        });
        self.partial = Some((header, payload, missing));
    }

    fn make_room(&self, header: &Header) -> Result<Parcel> {
        check_size(header.data, self.intake.max_message)?;
        let mut parcel = Parcel::with_format(self.intake.format);
        let no_memory = |_| Error::new(ErrorKind::OutOfBuffer, "the receiver is out of memory");
        parcel.bytes_mut().try_reserve(header.payload).map_err(no_memory)?;
        Ok(parcel)
    }
}

pub(super) fn check_size(size: usize, limit: usize) -> Result<()> {
    let why = || format!("the message has {size} bytes, and the limit is {limit}");
    if size <= limit { Ok(()) } else { Err(Error::new(ErrorKind::TooLarge, why())) }
}

#[cfg(test)]
mod tests {
    use std::io::IoSlice;

    use super::*;
    use crate::transport::rpc::wire::Command;

    /// A peer that always has one more byte.
    struct Trickle(std::vec::IntoIter<u8>);

    impl Stream for Trickle {
        fn read(&mut self, into: &mut [u8], _: &mut Rights, _: Wait) -> Result<usize, Stop> {
            into[0] = self.0.next().unwrap_or(0);
            Ok(1)
        }

        fn append(&mut self, onto: &mut Vec<u8>, _: usize, _: Wait) -> Result<usize, Stop> {
            onto.push(0);
            Ok(1)
        }

        fn write(&mut self, _: &[IoSlice<'_>], _: &[Fd]) -> Result<usize, Stop> {
            Err(Stop::Pending)
        }
    }

    #[test]
    fn a_trickle_holds_only_the_caller_that_waits_for_it() {
        let (version, size, mut header) = (Version::NEWEST, 1000, Vec::new());
        Header { command: Command::Reply { status: 0 }, data: size, payload: size }
            .encode(version, &mut header);
        let (format, max_descriptors, descriptors) = Default::default();
        let intake = Intake { version, format, max_message: size, max_descriptors, descriptors };
        let (mut inbox, mut peer) = (Inbox::new(intake.into()), Trickle(header.into_iter()));
        for wait in [Wait::Never, Wait::Briefly] {
            assert!(matches!(inbox.next(&mut peer, wait), Err(Stop::Pending)));
        }
        assert_eq!(inbox.next(&mut peer, Wait::Until(None)).unwrap().payload.unwrap().len(), size);
    }
}
