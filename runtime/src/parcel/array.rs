//! Arrays, lists and maps: a count, then the elements.

use std::collections::BTreeMap;

use super::{Decode, Encode, Null, Nullable, Parcel, Reader, malformed};
use crate::Result;

impl<T: Encode> Encode for [T] {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_length(self.len())?;
        T::encode_elements(self, parcel)
    }
}

impl<T: Encode> Encode for &[T] {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        <[T]>::encode(self, parcel)
    }

    fn as_byte_array(&self) -> Option<&[u8]> {
        T::elements_as_bytes(self)
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        <[T]>::encode(self, parcel)
    }

    fn as_byte_array(&self) -> Option<&[u8]> {
        T::elements_as_bytes(self)
    }
}

impl<T: Encode, const N: usize> Encode for [T; N] {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        <[T]>::encode(self, parcel)
    }
}

impl<T: Decode> Decode for Vec<T> {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        let count = reader.read_length("an array")?;
        T::decode_elements(count, reader)
    }
}

impl<T: Decode, const N: usize> Decode for [T; N] {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        let wrong = |count| malformed(format!("an array of {N} elements has length {count}"));
        match reader.read_length("an array")? {
            count if count != N => Err(wrong(count)),
            _ => T::decode_elements(N, reader)?.try_into().map_err(|all: Vec<T>| wrong(all.len())),
        }
    }
}

impl<T: Encode> Encode for BTreeMap<String, T> {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_length(self.len())?;
        self.iter().try_for_each(|(key, value)| {
            parcel.write(key)?;
            parcel.write(value)
        })
    }
}

impl<T: Decode> Decode for BTreeMap<String, T> {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        let entries = (0..reader.read_length("a map")?).map(|_| {
            reader.make_room::<T>(1)?;
            Ok((reader.read()?, reader.read()?))
        });
        entries.collect()
    }
}

impl<T> Nullable for [T] {
    const NULL: Null = Null::Length;
}

impl<T> Nullable for &[T] {
    const NULL: Null = Null::Length;
}

impl<T> Nullable for Vec<T> {
    const NULL: Null = Null::Length;
}

impl<T, const N: usize> Nullable for [T; N] {
    const NULL: Null = Null::Length;
}

impl<T> Nullable for BTreeMap<String, T> {
    const NULL: Null = Null::Length;
}
