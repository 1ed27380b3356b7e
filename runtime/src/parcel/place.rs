//! Reading into a value that exists already.

use super::{Decode, Reader};
use crate::Result;

/// A field or an `out` argument. Unlike [`Decode`] it can be a trait object, so that generated code
/// hands over a list of places and has no logic of its own.
pub trait Place {
    /// Replaces the value with the next in the parcel.
    fn fill(&mut self, reader: &mut Reader<'_>) -> Result<()>;
}

impl<T: Decode> Place for T {
    fn fill(&mut self, reader: &mut Reader<'_>) -> Result<()> {
        *self = reader.read()?;
        Ok(())
    }
}
