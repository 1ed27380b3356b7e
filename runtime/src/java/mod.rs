//! Java's types, in Android's layouts.
//!
//! Where a layout differs between releases, the parcel's [`WireProfile`](crate::WireProfile)
//! decides. A value that cannot be decoded gives an error that names it.

mod bundle;
mod component_name;
mod file_descriptor;
mod fingerprint;
mod map;
mod serializable;
mod span;
mod tagged;
mod text;
mod value;

pub use bundle::{Bundle, PersistableBundle};
pub use component_name::ComponentName;
pub use file_descriptor::FileDescriptor;
pub use map::Map;
pub use serializable::Serializable;
pub use span::{Span, Style};
pub use text::CharSequence;
pub use value::Value;

use crate::{Error, ErrorKind};

#[cold]
fn bad_parcelable(cause: String) -> Error {
    Error::new(ErrorKind::BadParcelable, cause)
}
