//! Arguments that do not travel as their Rust type does.

use crate::{Encode, Error, ErrorKind, Null, Nullable, Parcel, Reader, Result};

/// The default limit on a message. The caller's word alone sizes an `out` array, and a larger one
/// could not be sent back.
const LARGEST_OUT_ARRAY: usize = 64 << 20;

/// A `@nullable` argument that is borrowed.
#[derive(Debug)]
pub struct OrNull<'a, T>(pub Option<&'a T>);

impl<T: Encode + Nullable> Encode for OrNull<'_, T> {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_nullable(self.0)
    }
}

/// An `out` array, of which a request holds only the length.
#[derive(Debug)]
pub struct OutLength<'a, T>(pub &'a T);

impl<T> Encode for OutLength<'_, Vec<T>> {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_length(self.0.len())
    }
}

impl<T> Encode for OutLength<'_, Option<Vec<T>>> {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        match self.0 {
            Some(array) => parcel.write_length(array.len()),
            None => parcel.write(&-1),
        }
    }
}

/// An `out` array of the length that the caller asks for.
pub fn read_out_array<T: Clone + Default>(request: &mut Reader<'_>) -> Result<Vec<T>> {
    let length = request.read_length("an array")?;
    if length > LARGEST_OUT_ARRAY / size_of::<T>().max(1) {
        let cause = format!("an out array of {length} elements takes more than 64 MiB");
        return Err(Error::new(ErrorKind::TooLarge, cause));
    }
    Ok(vec![T::default(); length])
}

/// As [`read_out_array`], where the array is `@nullable`.
pub fn read_nullable_out_array<T: Clone + Default>(
    request: &mut Reader<'_>,
) -> Result<Option<Vec<T>>> {
    if request.skip_null(Null::Length)? { Ok(None) } else { read_out_array(request).map(Some) }
}
