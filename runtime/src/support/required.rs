//! Objects and descriptors have no default, so a field or an `out` argument holds them in an
//! `Option` even where null is not allowed. This keeps that `None` off the wire, both ways.

use crate::parcel::{Place, malformed, unexpected_null};
use crate::{Decode, Encode, Parcel, Reader, Result};

/// A reference to an `Option`, or to an array of them, that must be `Some`.
#[derive(Debug)]
pub struct Required<R>(pub R);

pub trait Filled: Sized {
    fn write(&self, parcel: &mut Parcel) -> Result<()>;
    fn read(reader: &mut Reader<'_>) -> Result<Self>;
}

/// Reads what [`Required`] wrote.
pub fn read_required<T: Filled>(reader: &mut Reader<'_>) -> Result<T> {
    T::read(reader)
}

impl<T: Filled> Encode for Required<&T> {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        self.0.write(parcel)
    }
}

impl<T: Filled> Place for Required<&mut T> {
    fn fill(&mut self, reader: &mut Reader<'_>) -> Result<()> {
        *self.0 = T::read(reader)?;
        Ok(())
    }
}

impl<T: Encode + Decode> Filled for Option<T> {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(self.as_ref().ok_or_else(|| unexpected_null("a value that is not @nullable"))?)
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        reader.read().map(Some)
    }
}

impl<T: Filled> Filled for Vec<T> {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        write_elements(self, parcel)
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        (0..reader.read_length("an array")?).map(|_| T::read(reader)).collect()
    }
}

impl<T: Filled, const N: usize> Filled for [T; N] {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        write_elements(self, parcel)
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        Vec::read(reader)?.try_into().map_err(|all: Vec<T>| {
            malformed(format!("an array of {N} elements has length {}", all.len()))
        })
    }
}

fn write_elements<T: Filled>(elements: &[T], parcel: &mut Parcel) -> Result<()> {
    parcel.write_length(elements.len())?;
    elements.iter().try_for_each(|element| element.write(parcel))
}
