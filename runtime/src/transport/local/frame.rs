//! The layout of messages in a ring.
//!
//! A message is a header, a parcel's bytes, and one entry for each object or descriptor in the
//! parcel. All numbers are little-endian. Any change here needs a new [`VERSION`].

use std::ops::Range;

use super::ids::{CallId, Chain, Key, NodeId, Reference};
use crate::error::Error;
use crate::object::Code;
use crate::parcel::{Form, Parcel};
use crate::transport::Settings;
use crate::transport::common::{Fault, encode_error};

pub(super) const VERSION: u32 = 1;

/// Payloads up to this size follow their header in the ring. Larger ones cross the bulk area.
pub(super) const MAX_INLINE: usize = 8 << 10;
/// Plain data up to this size is always accepted, so it can be sent before the peer's terms are known.
pub(super) const ALWAYS_ACCEPTED: usize = 4 << 10;

/// What a message asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Frame {
    Call {
        key: Key,
        code: Code,
        id: CallId,
        chain: Option<Chain>,
    },
    Oneway {
        key: Key,
        code: Code,
    },
    AskRoot {
        id: CallId,
    },
    Reply {
        id: CallId,
    },
    /// In place of a reply. The payload is an [encoded error](encode_error).
    Failure {
        id: CallId,
    },
    /// To an owner: I am handing your object to `receiver`.
    Book {
        key: Key,
        receiver: NodeId,
    },
    /// To an owner: I have been handed your object.
    Claim {
        key: Key,
    },
    /// The answer to a claim for which there is no object.
    Disown {
        key: Key,
    },
    Release {
        key: Key,
        count: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header {
    pub(super) frame: Frame,
    pub(super) sensitive: bool,
    pub(super) form: Form,
    pub(super) data: u32,
    pub(super) objects: u32,
    pub(super) descriptors: u16,
}

impl Header {
    pub(super) const SIZE: usize = 40;

    /// For a frame with no payload.
    pub(super) fn bare(frame: Frame) -> Self {
        Self { frame, sensitive: false, form: Form::Ordinary, data: 0, objects: 0, descriptors: 0 }
    }

    /// Whether the payload is small, and nothing but ordinary data.
    pub(super) fn is_plain(&self) -> bool {
        (self.objects, self.descriptors, self.sensitive) == (0, 0, false)
            && self.data as usize <= MAX_INLINE
    }

    /// The bytes that follow. It cannot overflow once [`Terms::allow`] has passed the header.
    pub(super) fn payload(&self) -> usize {
        self.data as usize + (self.objects as usize + usize::from(self.descriptors)) * Entry::SIZE
    }

    #[inline]
    pub(super) fn encode(&self) -> [u8; Self::SIZE] {
        let (kind, code, [a, b, c]) = match self.frame {
            Frame::Call { key, code, id, chain } => {
                (1, code.0, [key.0, id.0, chain.map_or(0, |chain| chain.0)])
            }
            Frame::Oneway { key, code } => (2, code.0, [key.0, 0, 0]),
            Frame::AskRoot { id } => (3, 0, [0, id.0, 0]),
            Frame::Reply { id } => (4, 0, [0, id.0, 0]),
            Frame::Failure { id } => (5, 0, [0, id.0, 0]),
            Frame::Book { key, receiver } => (6, 0, [key.0, receiver.0, 0]),
            Frame::Claim { key } => (7, 0, [key.0, 0, 0]),
            Frame::Disown { key } => (8, 0, [key.0, 0, 0]),
            Frame::Release { key, count } => (9, 0, [key.0, count, 0]),
        };
        let marks = u32::from(self.sensitive) | u32::from(self.form != Form::Ordinary) << 1;
        let flags = kind | marks << 8 | u32::from(self.descriptors) << 16;
        to_bytes(&[join(flags, code), join(self.data, self.objects), a, b, c])
    }

    #[inline]
    pub(super) fn decode(bytes: &[u8; Self::SIZE]) -> Result<Self, Fault> {
        let [first, sizes, a, b, c] = to_words(bytes);
        let ((flags, code), (data, objects)) = (split(first), split(sizes));
        let (key, code, id) = (Key(a), Code(code), CallId(b));
        let frame = match flags as u8 {
            1 => Frame::Call { key, code, id, chain: (c != 0).then_some(Chain(c)) },
            2 => Frame::Oneway { key, code },
            3 => Frame::AskRoot { id },
            4 => Frame::Reply { id },
            5 => Frame::Failure { id },
            6 => Frame::Book { key, receiver: NodeId(b) },
            7 => Frame::Claim { key },
            8 => Frame::Disown { key },
            9 => Frame::Release { key, count: b },
            _ => return Err(Fault("an unknown kind of message")),
        };
        let form = match (frame, flags >> 9 & 1 == 1) {
            (Frame::Call { .. }, true) => Form::AskingForBare,
            (Frame::Reply { .. }, true) => Form::Bare,
            _ => Form::Ordinary,
        };
        let (sensitive, descriptors) = (flags >> 8 & 1 == 1, (flags >> 16) as u16);
        let header = Self { frame, sensitive, form, data, objects, descriptors };
        let well_formed = match frame {
            Frame::Call { .. } | Frame::Oneway { .. } | Frame::Reply { .. } => true,
            Frame::Failure { .. } => header == Self { data, ..Self::bare(frame) },
            _ => header == Self::bare(frame),
        };
        well_formed.then_some(header).ok_or(Fault("a payload where none belongs"))
    }
}

/// An object or a descriptor in a parcel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub(super) offset: u32,
    /// `None` stands for the next of the descriptors that crossed the socket.
    pub(super) object: Option<Reference>,
}

impl Entry {
    pub(super) const SIZE: usize = 24;

    pub(super) fn encode(&self) -> [u8; Self::SIZE] {
        let (owner, key) = self.object.map_or((0, 0), |object| (object.owner.0, object.key.0));
        to_bytes(&[join(self.offset, self.object.is_some().into()), owner, key])
    }

    pub(super) fn decode(bytes: &[u8; Self::SIZE]) -> Self {
        let [first, owner, key] = to_words(bytes);
        let (offset, is_object) = split(first);
        let object = Reference { owner: NodeId(owner), key: Key(key) };
        Self { offset, object: (is_object != 0).then_some(object) }
    }
}

/// Where in the bulk area the next piece of a large payload lies.
pub(super) struct Chunk {
    pub(super) at: usize,
    pub(super) length: usize,
}

impl Chunk {
    pub(super) const SIZE: usize = 8;

    pub(super) fn encode(&self) -> [u8; Self::SIZE] {
        join(self.at as u32, self.length as u32).to_le_bytes()
    }

    pub(super) fn decode(bytes: [u8; Self::SIZE]) -> Self {
        let (at, length) = split(u64::from_le_bytes(bytes));
        Self { at: at as usize, length: length as usize }
    }
}

/// A header and its payload. The parcel's bytes include the entries.
pub(super) struct Message<'a> {
    pub(super) header: Header,
    pub(super) parcel: Parcel,
    /// A caller's own bytes, which follow the parcel's. Only a message too large to go inline, and
    /// with no entries, has any.
    pub(super) loan: &'a [u8],
}

impl<'a> Message<'a> {
    /// Its sizes have yet to be filled in, unless the parcel is empty.
    #[inline]
    pub(super) fn new(frame: Frame, parcel: Parcel) -> Self {
        Self { header: Header::bare(frame), parcel, loan: &[] }
    }

    /// The same, for a parcel that goes on with `loan` and its padding.
    #[inline]
    pub(super) fn lending(frame: Frame, parcel: Parcel, loan: &'a [u8]) -> Self {
        let mut message = Self::new(frame, parcel);
        if loan.len() > MAX_INLINE && message.parcel.slots().is_empty() {
            message.loan = loan;
        } else if !loan.is_empty() {
            message.parcel.put_padded(loan);
        }
        message
    }

    pub(super) fn bare(frame: Frame) -> Self {
        Self::new(frame, Parcel::new())
    }

    pub(super) fn failure(id: CallId, error: &Error) -> Self {
        let parcel = Parcel::from_bytes(encode_error(error));
        let header = Header { data: parcel.len() as u32, ..Header::bare(Frame::Failure { id }) };
        Self { header, parcel, loan: &[] }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.parcel.len() + self.loan.len().next_multiple_of(4)
    }

    /// A stretch of the payload, in pieces.
    pub(super) fn stretch(&self, mut range: Range<usize>) -> [&[u8]; 3] {
        [self.parcel.as_bytes(), self.loan, &[0; 3]].map(|part| {
            let within = range.start.min(part.len())..range.end.min(part.len());
            range = range.start - within.start..range.end - within.end;
            &part[within]
        })
    }

    /// Takes the bytes, to be sent later, and leaves the objects.
    pub(super) fn keep(&mut self) -> Message<'static> {
        let mut parcel = self.parcel.take_data();
        parcel.put_padded(self.loan);
        Message { header: self.header, parcel, loan: &[] }
    }
}

/// What one side accepts in a message. Each states its terms in the handshake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Terms {
    pub(super) max_message: u32,
    pub(super) max_objects: u32,
    pub(super) max_descriptors: u16,
}

impl Terms {
    pub(super) fn of(settings: &Settings) -> Self {
        Self {
            max_message: settings.max_message.min(i32::MAX as usize) as u32,
            max_objects: settings.max_objects.min(1 << 26) as u32,
            // Any more could fill the socket before the message that explains them is sent.
            max_descriptors: settings.max_descriptors.min(1 << 14) as u16,
        }
    }

    /// The stricter of each.
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            max_message: self.max_message.min(other.max_message),
            max_objects: self.max_objects.min(other.max_objects),
            max_descriptors: self.max_descriptors.min(other.max_descriptors),
        }
    }

    pub(super) fn allow(&self, header: &Header) -> Result<(), Fault> {
        let allowed = header.data <= self.max_message.max(ALWAYS_ACCEPTED as u32)
            && header.objects <= self.max_objects
            && header.descriptors <= self.max_descriptors;
        allowed.then_some(()).ok_or(Fault("a message past the agreed limits"))
    }
}

pub(super) fn join(low: u32, high: u32) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

pub(super) fn split(word: u64) -> (u32, u32) {
    (word as u32, (word >> 32) as u32)
}

pub(super) fn to_bytes<const BYTES: usize>(words: &[u64]) -> [u8; BYTES] {
    let mut bytes = [0; BYTES];
    for (place, word) in bytes.as_chunks_mut().0.iter_mut().zip(words) {
        *place = word.to_le_bytes();
    }
    bytes
}

pub(super) fn to_words<const BYTES: usize, const WORDS: usize>(
    bytes: &[u8; BYTES],
) -> [u64; WORDS] {
    const { assert!(BYTES == 8 * WORDS) };
    std::array::from_fn(|index| u64::from_le_bytes(bytes.as_chunks().0[index]))
}
