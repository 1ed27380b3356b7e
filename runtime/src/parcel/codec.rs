//! The traits by which values enter and leave a parcel.

use super::{Parcel, Reader, Stability, WORD};
use crate::Result;

/// A value that can be written to a [`Parcel`]. For a type of your own, implement [`Parcelable`].
pub trait Encode {
    /// Appends the value.
    fn encode(&self, parcel: &mut Parcel) -> Result<()>;

    /// Appends an array's elements, after its length. Bytes are packed there.
    #[doc(hidden)]
    fn encode_elements(elements: &[Self], parcel: &mut Parcel) -> Result<()>
    where
        Self: Sized,
    {
        elements.iter().try_for_each(|element| element.encode(parcel))
    }

    /// The elements, if the value is a `byte[]`.
    #[doc(hidden)]
    fn as_byte_array(&self) -> Option<&[u8]> {
        None
    }

    /// The elements, if they are bytes.
    #[doc(hidden)]
    fn elements_as_bytes(_elements: &[Self]) -> Option<&[u8]>
    where
        Self: Sized,
    {
        None
    }
}

/// A value that can be read from a [`Parcel`]. For a type of your own, implement [`Parcelable`].
pub trait Decode: Sized {
    /// Reads the value, and refuses null.
    fn decode(reader: &mut Reader<'_>) -> Result<Self>;

    /// Reads an array's elements, after its length. `count` is the peer's word.
    #[doc(hidden)]
    fn decode_elements(count: usize, reader: &mut Reader<'_>) -> Result<Vec<Self>> {
        if count > reader.remaining() / WORD {
            return Err(reader.short_of(count.saturating_mul(WORD)));
        }
        reader.make_room::<Self>(count)?;
        // An element may be far larger in memory than on the wire, so beyond a few times the
        // message's size the vector grows only as elements really arrive.
        let mut elements =
            Vec::with_capacity(count.min(4 * reader.remaining() / size_of::<Self>().max(1)));
        for _ in 0..count {
            elements.push(Self::decode(reader)?);
        }
        Ok(elements)
    }
}

/// A type whose place in a parcel can hold null, so that an `Option` of it can be written and read.
pub trait Nullable {
    /// What stands for null.
    const NULL: Null;
}

/// The ways in which a parcel spells null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Null {
    /// 0, where a value starts with 1: parcelables and descriptors.
    Flag,
    /// -1, where a value starts with its length: strings, arrays and maps.
    Length,
    /// The null object.
    Object,
}

/// A type that AIDL knows as a parcelable: Java's `writeToParcel` and `CREATOR`.
///
/// Generated parcelables and unions implement it, and so does a type of your own that stands for a
/// `parcelable Foo;`. It brings [`Encode`], [`Decode`] and [`Nullable`], which see to the presence
/// flag and limit how deeply values nest.
///
/// ```
/// use binderkit::{Parcel, Parcelable, Reader, Result};
///
/// #[derive(Clone, Debug, Default, PartialEq)]
/// struct Point { x: i32, y: i32 }
///
/// impl Parcelable for Point {
///     const NAME: &str = "android.graphics.Point";
///
///     fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
///         parcel.write(&self.x)?;
///         parcel.write(&self.y)
///     }
///
///     fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
///         Ok(Self { x: reader.read()?, y: reader.read()? })
///     }
/// }
///
/// let mut parcel = Parcel::new();
/// parcel.write(&vec![Some(Point { x: 1, y: 2 }), None])?;
/// let points: Vec<Option<Point>> = parcel.reader().read()?;
/// assert_eq!(points, [Some(Point { x: 1, y: 2 }), None]);
/// # Ok::<(), binderkit::Error>(())
/// ```
pub trait Parcelable: Sized {
    /// The qualified AIDL name.
    const NAME: &str;

    /// [`Stability::Vintf`] for a type marked `@VintfStability`.
    const STABILITY: Stability = Stability::System;

    /// Appends the contents, without the presence flag.
    fn write_to(&self, parcel: &mut Parcel) -> Result<()>;

    /// Reads what [`write_to`](Self::write_to) wrote.
    fn read_from(reader: &mut Reader<'_>) -> Result<Self>;
}

impl<T: Parcelable> Encode for T {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&1)?;
        parcel.nested(|parcel| self.write_to(parcel))
    }
}

impl<T: Parcelable> Decode for T {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        reader.read_presence(T::NAME)?;
        reader.nested(T::read_from)
    }
}

impl<T: Parcelable> Nullable for T {
    const NULL: Null = Null::Flag;
}

impl<T: Parcelable> Parcelable for Box<T> {
    const NAME: &str = T::NAME;
    const STABILITY: Stability = T::STABILITY;

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        T::write_to(self, parcel)
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        reader.make_room::<T>(1)?;
        T::read_from(reader).map(Box::new)
    }
}

impl<T: Encode + Nullable> Encode for Option<T> {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_nullable(self.as_ref())
    }
}

impl<T: Decode + Nullable> Decode for Option<T> {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        if reader.skip_null(T::NULL)? { Ok(None) } else { T::decode(reader).map(Some) }
    }
}

/// The result of a `void` method, which takes no room.
impl Encode for () {
    #[inline]
    fn encode(&self, _: &mut Parcel) -> Result<()> {
        Ok(())
    }
}

impl Decode for () {
    #[inline]
    fn decode(_: &mut Reader<'_>) -> Result<Self> {
        Ok(())
    }
}
