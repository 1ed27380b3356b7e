//! A cursor over a parcel, which distrusts every length that it finds.

use std::fmt;

use super::nesting::Nesting;
use super::{Decode, Format, Null, Parcel, WORD, WireProfile, malformed, unexpected_null};
use crate::{Error, Result};

/// Reads a [`Parcel`]'s values in the order in which they were written.
///
/// ```
/// use binderkit::{ErrorKind, Parcel};
///
/// let mut parcel = Parcel::new();
/// parcel.write(b"ink")?;
///
/// let mut reader = parcel.reader();
/// assert_eq!(reader.read_bytes()?, b"ink");
/// assert_eq!(reader.read::<i32>().unwrap_err().kind(), ErrorKind::Malformed);
/// # Ok::<(), binderkit::Error>(())
/// ```
#[derive(Clone)]
pub struct Reader<'a> {
    pub(super) parcel: &'a Parcel,
    rest: &'a [u8],
    /// The offset in the parcel at which `rest` ends.
    end: usize,
    nesting: Nesting,
}

impl<'a> Reader<'a> {
    #[inline]
    pub(super) fn new(parcel: &'a Parcel) -> Self {
        parcel.body.allowance.renew();
        Self { parcel, rest: parcel.as_bytes(), end: parcel.len(), nesting: Nesting::default() }
    }

    /// Reads the next value.
    #[inline]
    pub fn read<T: Decode>(&mut self) -> Result<T> {
        T::decode(self)
    }

    /// Reads a `byte[]` without copying it.
    #[inline]
    pub fn read_bytes(&mut self) -> Result<&'a [u8]> {
        let length = self.read_length("an array")?;
        self.take_padded(length)
    }

    /// Reads a `@nullable byte[]` without copying it.
    pub fn read_nullable_bytes(&mut self) -> Result<Option<&'a [u8]>> {
        if self.skip_null(Null::Length)? { Ok(None) } else { self.read_bytes().map(Some) }
    }

    /// Steps over what [`Parcel::write_sized`] wrote, and returns a reader confined to it.
    #[inline]
    pub fn read_sized(&mut self) -> Result<Reader<'a>> {
        let size: i32 = self.read()?;
        match usize::try_from(size).ok().and_then(|size| size.checked_sub(WORD)) {
            Some(length) => self.section(length),
            None => Err(malformed(format!("{size} is too small for a size that counts itself"))),
        }
    }

    /// How many bytes are left.
    #[inline]
    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    /// The Android release whose layouts the parcel follows.
    pub fn profile(&self) -> WireProfile {
        self.parcel.profile()
    }

    #[inline]
    pub(crate) fn format(&self) -> Format {
        self.parcel.format()
    }

    /// The whole parcel, of which this may read only a section.
    #[inline]
    pub(crate) fn parcel(&self) -> &'a Parcel {
        self.parcel
    }

    #[inline]
    pub(crate) fn position(&self) -> usize {
        self.end - self.rest.len()
    }

    /// Steps over what [`Parcel::write_measured`] wrote, and returns a reader confined to it.
    pub fn read_measured(&mut self) -> Result<Reader<'a>> {
        let length = self.read_length("a block")?;
        self.section(length)
    }

    /// Steps over `length` bytes, and returns a reader confined to them.
    #[inline]
    pub(crate) fn section(&mut self, length: usize) -> Result<Reader<'a>> {
        if !length.is_multiple_of(WORD) {
            return Err(malformed(format!("a block of {length} bytes is not made of whole words")));
        }
        let rest = self.take_padded(length)?;
        Ok(Self { rest, end: self.position(), ..*self })
    }

    #[inline]
    pub(crate) fn take_word<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (word, rest) = self.rest.split_first_chunk().ok_or_else(|| self.short_of(N))?;
        self.rest = rest;
        Ok(*word)
    }

    /// Takes `length` bytes, and steps over their padding.
    #[inline]
    pub(crate) fn take_padded(&mut self, length: usize) -> Result<&'a [u8]> {
        let padded = length.checked_next_multiple_of(WORD);
        let split = padded.and_then(|padded| self.rest.split_at_checked(padded));
        let (taken, rest) = split.ok_or_else(|| self.short_of(length))?;
        self.rest = rest;
        Ok(&taken[..length])
    }

    /// Reads the length of `what`, which may not be null.
    #[inline]
    pub(crate) fn read_length(&mut self, what: &str) -> Result<usize> {
        match self.read::<i32>()? {
            length @ 0.. => Ok(length as usize),
            length => Err(bad_length(length, what)),
        }
    }

    /// Reads the flag before `what`, which may not be null.
    #[inline]
    pub(crate) fn read_presence(&mut self, what: &str) -> Result<()> {
        match self.read::<i32>()? {
            1 => Ok(()),
            flag => Err(bad_presence(flag, what)),
        }
    }

    /// Asks leave to put `count` values on the heap.
    pub(super) fn make_room<T>(&self, count: usize) -> Result<()> {
        self.parcel.body.allowance.take(count.saturating_mul(size_of::<T>()), self.parcel.len())
    }

    /// Steps over a null, if that is what comes next.
    pub(crate) fn skip_null(&mut self, null: Null) -> Result<bool> {
        let mut ahead = self.clone();
        let found = match null {
            Null::Flag => ahead.read::<i32>()? == 0,
            Null::Length => ahead.read::<i32>()? == -1,
            Null::Object => ahead.read_null_object()?,
        };
        if found {
            *self = ahead;
        }
        Ok(found)
    }

    /// Reads the inside of a value that may contain its own type.
    #[inline]
    pub(crate) fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.nesting;
        self.nesting = outer.deeper()?;
        let result = inside(self);
        self.nesting = outer;
        result
    }

    #[cold]
    pub(super) fn short_of(&self, needed: usize) -> Error {
        let (offset, left) = (self.position(), self.remaining());
        malformed(format!("{needed} bytes are needed at offset {offset}, but {left} are left"))
    }
}

#[cold]
fn bad_length(length: i32, what: &str) -> Error {
    match length {
        -1 => unexpected_null(what),
        _ => malformed(format!("{what} has length {length}")),
    }
}

#[cold]
fn bad_presence(flag: i32, what: &str) -> Error {
    match flag {
        0 => unexpected_null(what),
        _ => malformed(format!("{what} starts with {flag}, not with 0 or 1")),
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("position", &self.position())
            .field("remaining", &self.remaining())
            .finish()
    }
}
