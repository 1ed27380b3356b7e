//! The framing of structured parcelables and unions.

use std::fmt;

use crate::parcel::{Place, malformed};
use crate::{Encode, Error, ErrorKind, Parcel, ParcelableHolder, Reader, Result};

/// Writes a parcelable's size and fields.
#[inline]
pub fn write_fields(parcel: &mut Parcel, fields: &[&dyn Encode]) -> Result<()> {
    parcel.write_sized(|parcel| parcel.write_all(fields))
}

/// Reads the fields that the writer knew, leaves the rest as they are, and skips any beyond them.
#[inline]
pub fn read_fields(reader: &mut Reader<'_>, fields: &mut [&mut dyn Place]) -> Result<()> {
    let mut contents = reader.read_sized()?;
    for field in fields {
        if contents.remaining() == 0 {
            break;
        }
        field.fill(&mut contents)?;
    }
    Ok(())
}

/// A holder field, which keeps the stability of the type that it is in.
#[derive(Debug)]
pub struct Holder<'a>(pub &'a mut ParcelableHolder);

impl Place for Holder<'_> {
    fn fill(&mut self, reader: &mut Reader<'_>) -> Result<()> {
        let holder: ParcelableHolder = reader.read()?;
        let (found, expected) = (holder.stability(), self.0.stability());
        if found != expected {
            return Err(malformed(format!("a holder has stability {found:?}, not {expected:?}")));
        }
        *self.0 = holder;
        Ok(())
    }
}

/// Writes a union's tag and value.
#[inline]
pub fn write_variant(parcel: &mut Parcel, tag: i32, value: &dyn Encode) -> Result<()> {
    parcel.write(&tag)?;
    value.encode(parcel)
}

/// Refuses a union's field that was added after these bindings were generated.
#[cold]
pub fn unknown_tag<T>(union: &str, tag: i32) -> Result<T> {
    Err(Error::new(ErrorKind::BadParcelable, format!("{union} has no field with tag {tag}")))
}

/// `Debug` for a type whose values are sensitive.
pub fn redact(f: &mut fmt::Formatter<'_>, name: &str) -> fmt::Result {
    f.debug_struct(name).finish_non_exhaustive()
}
