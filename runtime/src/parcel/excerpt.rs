//! Moving a stretch of data between parcels without knowing what it means.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::attachment::SOCKET_OBJECT;
use super::{Attachment, Erased, Fd, Parcel, Reader, Resolver, Slot, Stability, malformed};
use crate::{Error, ErrorKind, Result};

impl Reader<'_> {
    /// Copies all that is left, with its attachments, into a parcel of its own.
    pub(super) fn take_excerpt(&mut self) -> Result<Parcel> {
        let (source, start) = (self.parcel, self.position());
        let mut excerpt = Parcel::with_format(source.format());
        if source.is_sensitive() {
            excerpt.set_sensitive();
        }
        // A recycled buffer may be large, and an excerpt may be kept for long.
        excerpt.bytes_mut().shrink_to(self.remaining());
        excerpt.bytes_mut().reserve_exact(self.remaining());
        excerpt.put_padded(self.take_padded(self.remaining())?);

        let index = |offset| source.body.slots.partition_point(|slot| slot.offset < offset);
        let slots = source.body.slots[index(start)..index(self.position())].iter();
        excerpt.body.slots.extend(slots.map(|slot| slot.moved_to(slot.offset - start)));
        if !excerpt.has_whole_placeholders() {
            return Err(malformed("an object or descriptor is out of place in a parcelable"));
        }
        if let Some(resolver) = source.body.resolver.clone() {
            excerpt.set_resolver(Arc::new(Shifted { resolver, start }));
        }
        Ok(excerpt)
    }
}

impl Parcel {
    /// Appends an excerpt that holds the type called `name`.
    pub(super) fn append_excerpt(&mut self, excerpt: &Parcel, name: &str) -> Result<()> {
        let obstacle = if excerpt.format() != self.format() {
            "it arrived in another layout"
        } else if excerpt.may_hold_unlisted_object() {
            "it seems to hold an object that its RPC peer did not list"
        } else {
            if excerpt.is_sensitive() {
                self.set_sensitive();
            }
            let start = self.len();
            self.body
                .slots
                .extend(excerpt.body.slots.iter().map(|slot| slot.moved_to(start + slot.offset)));
            self.put_padded(excerpt.as_bytes());
            return Ok(());
        };
        let cause = format!("{name:?} cannot be sent on undecoded, as {obstacle}; `get` it first");
        Err(Error::new(ErrorKind::Unsupported, cause))
    }

    /// Whether some words look like an object's type, address and stability. Sent on as data, they
    /// would name another object or none.
    fn may_hold_unlisted_object(&self) -> bool {
        let levels = [Stability::System, Stability::Vendor, Stability::Vintf].map(Stability::level);
        self.body.resolver.is_some()
            && self.as_bytes().as_chunks().0.array_windows().any(|words: &[_; 4]| {
                let [kind, options, _number, level] = words.map(u32::from_le_bytes);
                kind == SOCKET_OBJECT && matches!(options, 1 | 3) && levels.contains(&level)
            })
    }

    /// Whether the bytes are the same, and the attachments the very same.
    pub(super) fn has_contents_of(&self, other: &Parcel) -> bool {
        let same = |(a, b): (&Slot, &Slot)| match (&a.attachment, &b.attachment) {
            _ if a.offset != b.offset => false,
            (Attachment::Object(a), Attachment::Object(b)) => Arc::ptr_eq(a, b),
            (Attachment::Fd(a), Attachment::Fd(b)) => a == b,
            _ => false,
        };
        self.as_bytes() == other.as_bytes()
            && self.body.slots.len() == other.body.slots.len()
            && self.body.slots.iter().zip(&other.body.slots).all(same)
    }

    /// Agrees with [`has_contents_of`](Self::has_contents_of).
    pub(super) fn hash_contents(&self, state: &mut impl Hasher) {
        self.as_bytes().hash(state);
        for slot in self.slots() {
            match &slot.attachment {
                Attachment::Object(object) => Arc::as_ptr(object).addr().hash(state),
                Attachment::Fd(fd) => fd.hash(state),
            }
        }
    }
}

impl Slot {
    fn moved_to(&self, offset: usize) -> Self {
        Self { offset, attachment: self.attachment.clone() }
    }
}

/// The resolver of the parcel that an excerpt was taken from.
struct Shifted {
    resolver: Arc<dyn Resolver>,
    start: usize,
}

impl Resolver for Shifted {
    fn object(&self, offset: usize, address: u64, stability: Stability) -> Result<Erased> {
        self.resolver.object(self.start + offset, address, stability)
    }

    fn fd(&self, offset: usize, index: u32) -> Result<Fd> {
        self.resolver.fd(self.start + offset, index)
    }
}
