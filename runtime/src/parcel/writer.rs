//! An owned message, and how it is written.

use std::{fmt, mem};

use super::body::Body;
use super::nesting::Nesting;
use super::{Encode, Format, Null, Nullable, Reader, WORD, WireProfile};
use crate::{Error, ErrorKind, Result};

/// A message: bytes in Android's layout, with the objects and descriptors that travel beside them.
///
/// ```
/// use binderkit::Parcel;
///
/// let mut parcel = Parcel::new();
/// parcel.write(&7)?;
/// parcel.write("seven")?;
///
/// let mut reader = parcel.reader();
/// assert_eq!(reader.read::<i32>()?, 7);
/// assert_eq!(reader.read::<String>()?, "seven");
/// # Ok::<(), binderkit::Error>(())
/// ```
pub struct Parcel {
    pub(super) body: Body,
}

impl Parcel {
    /// An empty parcel. To call an object, start from `Binder::request`, which knows the layout
    /// that the object's transport needs.
    #[inline]
    pub fn new() -> Self {
        Self::with_format(Format::default())
    }

    /// An empty parcel that follows the layouts of one Android release.
    pub fn with_profile(profile: WireProfile) -> Self {
        Self::with_format(Format { profile, ..Format::default() })
    }

    /// A parcel of plain data, with no objects or descriptors.
    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        Self { body: Body::of(bytes) }
    }

    #[inline]
    pub(crate) fn with_format(format: Format) -> Self {
        Self { body: Body::recycled(format) }
    }

    /// The data. An object or a descriptor shows only as a placeholder.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.body.buffer.bytes
    }

    /// The Android release whose layouts this parcel follows.
    pub fn profile(&self) -> WireProfile {
        self.body.format.profile
    }

    /// A cursor at the start of the data.
    #[inline]
    pub fn reader(&self) -> Reader<'_> {
        Reader::new(self)
    }

    /// Appends a value.
    #[inline]
    pub fn write<T: Encode + ?Sized>(&mut self, value: &T) -> Result<()> {
        value.encode(self)
    }

    /// Appends a borrowed value or null.
    pub fn write_nullable<T: Encode + Nullable + ?Sized>(
        &mut self,
        value: Option<&T>,
    ) -> Result<()> {
        match (value, T::NULL) {
            (Some(value), _) => value.encode(self),
            (None, Null::Flag) => self.write(&0),
            (None, Null::Length) => self.write(&-1),
            (None, Null::Object) => self.write_object(None),
        }
    }

    /// Appends what `contents` writes, after a size that counts itself: the framing of a structured
    /// parcelable, which lets an older reader skip fields that it does not know.
    pub fn write_sized(&mut self, contents: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let start = self.len();
        self.put_word([0; WORD]);
        contents(self)?;
        self.patch_length(start, self.len() - start)
    }

    /// Appends what `contents` writes, after a length that does not count itself, as a holder's
    /// contents have.
    pub fn write_measured(&mut self, contents: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let start = self.len();
        self.put_word([0; WORD]);
        contents(self)?;
        self.patch_length(start, self.len() - start - WORD)
    }

    #[inline]
    pub(crate) fn write_all(&mut self, values: &[&dyn Encode]) -> Result<()> {
        values.iter().try_for_each(|value| value.encode(self))
    }

    #[inline]
    pub(crate) fn format(&self) -> Format {
        self.body.format
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.body.buffer.bytes.len()
    }

    #[inline]
    pub(crate) fn bytes_mut(&mut self) -> &mut Vec<u8> {
        &mut self.body.buffer.bytes
    }

    /// Moves the data to a parcel of its own, as sensitive as this one, and leaves the attachments.
    pub(crate) fn take_data(&mut self) -> Self {
        let mut data = Self::new();
        mem::swap(data.bytes_mut(), self.bytes_mut());
        if self.is_sensitive() {
            data.set_sensitive();
        }
        data
    }

    /// From now on, the parcel's memory is wiped before it is freed or used again.
    pub(crate) fn set_sensitive(&self) {
        self.body.buffer.set_sensitive();
    }

    #[inline]
    pub(crate) fn is_sensitive(&self) -> bool {
        self.body.buffer.is_sensitive()
    }

    /// Forgets the data and the attachments, but not the format or the sensitivity.
    pub(crate) fn clear(&mut self) {
        self.body.buffer.truncate(0);
        self.body.slots.clear();
        self.body.nesting = Nesting::default();
    }

    #[inline]
    pub(crate) fn put_word<const N: usize>(&mut self, bytes: [u8; N]) {
        self.body.buffer.reserve(N);
        self.body.buffer.bytes.extend_from_slice(&bytes);
    }

    /// Appends bytes, and zeros up to the next word.
    pub(crate) fn put_padded(&mut self, bytes: &[u8]) {
        let padded = bytes.len().next_multiple_of(WORD);
        let end = self.len() + padded;
        self.body.buffer.reserve(padded);
        self.body.buffer.bytes.extend_from_slice(bytes);
        self.body.buffer.bytes.resize(end, 0);
    }

    /// Appends `length` zeros and their padding, and lends the former to be filled in.
    #[inline]
    pub(crate) fn put_zeros(&mut self, length: usize) -> &mut [u8] {
        let (start, padded) = (self.len(), length.next_multiple_of(WORD));
        self.body.buffer.reserve(padded);
        self.body.buffer.bytes.resize(start + padded, 0);
        &mut self.body.buffer.bytes[start..start + length]
    }

    #[inline]
    pub(crate) fn write_length(&mut self, length: usize) -> Result<()> {
        self.put_word(length_word(length)?);
        Ok(())
    }

    /// Fills in a length whose place was kept at `offset`.
    pub(crate) fn patch_length(&mut self, offset: usize, length: usize) -> Result<()> {
        self.body.buffer.bytes[offset..offset + WORD].copy_from_slice(&length_word(length)?);
        Ok(())
    }

    /// Writes the inside of a value that may contain its own type.
    #[inline]
    pub(crate) fn nested(&mut self, inside: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let outer = self.body.nesting;
        self.body.nesting = outer.deeper()?;
        let result = inside(self);
        self.body.nesting = outer;
        result
    }
}

#[inline]
fn length_word(length: usize) -> Result<[u8; WORD]> {
    match i32::try_from(length) {
        Ok(length) => Ok(length.to_le_bytes()),
        Err(_) => Err(Error::new(ErrorKind::TooLarge, "a length does not fit in 31 bits")),
    }
}

impl Default for Parcel {
    fn default() -> Self {
        Self::new()
    }
}

/// Shows sizes only, as the data may be large or secret.
impl fmt::Debug for Parcel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parcel")
            .field("bytes", &self.len())
            .field("attachments", &self.body.slots.len())
            .finish()
    }
}
