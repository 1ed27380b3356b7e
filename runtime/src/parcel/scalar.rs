//! Numbers, booleans and characters. None takes less than a word, except bytes in an array.

use super::{Decode, Encode, Parcel, Reader};
use crate::Result;

/// A type that travels as the number `$wire`, with arrays converted in one pass.
macro_rules! scalar {
    ($type:ty as $wire:ty, $to_wire:expr, $from_wire:expr) => {
        impl Encode for $type {
            #[inline]
            fn encode(&self, parcel: &mut Parcel) -> Result<()> {
                parcel.put_word(<$wire>::to_le_bytes($to_wire(*self)));
                Ok(())
            }

            fn encode_elements(elements: &[Self], parcel: &mut Parcel) -> Result<()> {
                let room = parcel.put_zeros(elements.len() * size_of::<$wire>());
                for (word, element) in room.as_chunks_mut().0.iter_mut().zip(elements) {
                    *word = <$wire>::to_le_bytes($to_wire(*element));
                }
                Ok(())
            }
        }

        impl Decode for $type {
            #[inline]
            fn decode(reader: &mut Reader<'_>) -> Result<Self> {
                reader.take_word().map(<$wire>::from_le_bytes).map($from_wire)
            }

            fn decode_elements(count: usize, reader: &mut Reader<'_>) -> Result<Vec<Self>> {
                let bytes = reader.take_padded(count.saturating_mul(size_of::<$wire>()))?;
                let words = bytes.as_chunks().0.iter();
                Ok(words.map(|word| <$wire>::from_le_bytes(*word)).map($from_wire).collect())
            }
        }
    };
    ($($type:ty),+) => {
        $(scalar!($type as $type, std::convert::identity, std::convert::identity);)+
    };
}

scalar!(i32, u32, i64, u64, f32, f64);
scalar!(bool as i32, i32::from, |word| word != 0);
scalar!(u16 as i32, i32::from, |word| word as u16);
scalar!(i16 as i32, i32::from, |word| word as i16);

impl Encode for i8 {
    #[inline]
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        i32::from(*self).encode(parcel)
    }

    fn encode_elements(elements: &[Self], parcel: &mut Parcel) -> Result<()> {
        for (byte, element) in parcel.put_zeros(elements.len()).iter_mut().zip(elements) {
            *byte = element.cast_unsigned();
        }
        Ok(())
    }
}

impl Decode for i8 {
    #[inline]
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        i32::decode(reader).map(|word| word as i8)
    }

    fn decode_elements(count: usize, reader: &mut Reader<'_>) -> Result<Vec<Self>> {
        Ok(reader.take_padded(count)?.iter().map(|byte| byte.cast_signed()).collect())
    }
}

impl Encode for u8 {
    #[inline]
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        self.cast_signed().encode(parcel)
    }

    fn encode_elements(elements: &[Self], parcel: &mut Parcel) -> Result<()> {
        parcel.put_padded(elements);
        Ok(())
    }

    fn elements_as_bytes(elements: &[Self]) -> Option<&[u8]> {
        Some(elements)
    }
}

impl Decode for u8 {
    #[inline]
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        i8::decode(reader).map(i8::cast_unsigned)
    }

    fn decode_elements(count: usize, reader: &mut Reader<'_>) -> Result<Vec<Self>> {
        reader.take_padded(count).map(<[u8]>::to_vec)
    }
}
