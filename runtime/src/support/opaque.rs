//! A parcelable whose layout nobody has described.

use crate::{Error, ErrorKind, Null, Reader, Result};

/// Makes a unit struct travel as null.
#[doc(hidden)]
#[macro_export]
macro_rules! __opaque {
    ($type:ident, $name:literal) => {
        #[allow(deprecated)]
        impl $crate::Encode for $type {
            fn encode(&self, __parcel: &mut $crate::Parcel) -> $crate::Result<()> {
                __parcel.write(&0)
            }
        }

        #[allow(deprecated)]
        impl $crate::Decode for $type {
            fn decode(__reader: &mut $crate::Reader<'_>) -> $crate::Result<Self> {
                $crate::__private::read_opaque(__reader, $name, Self)
            }
        }

        #[allow(deprecated)]
        impl $crate::Nullable for $type {
            const NULL: $crate::Null = $crate::Null::Flag;
        }
    };
}

/// Gives `stand_in` for null, and refuses a real value, whose end cannot be found.
pub fn read_opaque<T>(reader: &mut Reader<'_>, name: &str, stand_in: T) -> Result<T> {
    if reader.skip_null(Null::Flag)? { Ok(stand_in) } else { Err(unmapped(name)) }
}

#[cold]
fn unmapped(name: &str) -> Error {
    let cause = format!(
        "{name} is opaque, so only null can be read; map it to a type that implements `Parcelable`, \
         with `Builder::map_type` or `binderkit gen --map {name}=PATH`"
    );
    Error::new(ErrorKind::BadParcelable, cause)
}
