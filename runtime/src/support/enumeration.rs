//! An enum travels as the integer that it wraps.

use std::fmt;

use crate::{Decode, Encode, Enum, Parcel, Reader, Result};

/// Implements the traits of an enum whose struct and constants exist already.
///
/// Its own names start with underscores because a user's enum, being a tuple struct, would turn a
/// parameter of the same name into a pattern.
#[doc(hidden)]
#[macro_export]
macro_rules! __enumeration {
    ($type:ident, $backing:ty, [$($enumerator:ident),*]) => {
        #[allow(deprecated)]
        impl $crate::Enum for $type {
            const ENUMERATORS: &'static [(Self, &'static ::core::primitive::str)] =
                &[$((Self::$enumerator, ::core::stringify!($enumerator))),*];
        }

        #[allow(deprecated)]
        impl ::core::fmt::Debug for $type {
            fn fmt(&self, __f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::fmt_enum(__f, *self, ::core::stringify!($type), &self.0)
            }
        }

        #[allow(deprecated)]
        impl $crate::Encode for $type {
            fn encode(&self, __parcel: &mut $crate::Parcel) -> $crate::Result<()> {
                __parcel.write(&self.0)
            }

            fn encode_elements(__all: &[Self], __parcel: &mut $crate::Parcel) -> $crate::Result<()> {
                <$backing as $crate::__private::Backing>::write_all(__all, |__one| __one.0, __parcel)
            }
        }

        #[allow(deprecated)]
        impl $crate::Decode for $type {
            fn decode(__reader: &mut $crate::Reader<'_>) -> $crate::Result<Self> {
                __reader.read().map(Self)
            }

            fn decode_elements(
                __count: ::core::primitive::usize,
                __reader: &mut $crate::Reader<'_>,
            ) -> $crate::Result<::std::vec::Vec<Self>> {
                <$backing as $crate::__private::Backing>::read_all(__count, Self, __reader)
            }
        }
    };
}

/// An integer behind an enum. Arrays of the enum are laid out as arrays of it are.
pub trait Backing: Encode + Decode {
    /// Appends an array's elements.
    fn write_all<E>(elements: &[E], number: fn(&E) -> Self, parcel: &mut Parcel) -> Result<()> {
        Self::encode_elements(&elements.iter().map(number).collect::<Vec<_>>(), parcel)
    }

    /// Reads an array's elements.
    fn read_all<E>(count: usize, wrap: fn(Self) -> E, reader: &mut Reader<'_>) -> Result<Vec<E>> {
        Ok(Self::decode_elements(count, reader)?.into_iter().map(wrap).collect())
    }
}

impl Backing for i8 {}
impl Backing for i32 {}
impl Backing for i64 {}

/// Shows `HIGH` for an enumerator, and `Level(99)` for any other value.
pub fn fmt_enum<E: Enum>(
    f: &mut fmt::Formatter<'_>,
    value: E,
    type_name: &str,
    number: &dyn fmt::Debug,
) -> fmt::Result {
    match value.name() {
        Some(name) => f.write_str(name),
        None => write!(f, "{type_name}({number:?})"),
    }
}
