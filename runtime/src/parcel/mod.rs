//! Values in the layout of Android's `Parcel`.
//!
//! This layer knows nothing of objects: they are type-erased attachments, which a transport turns
//! into addresses or handles as it sends.

mod allowance;
mod any;
mod array;
mod attachment;
mod body;
mod buffer;
mod bulk;
mod codec;
mod excerpt;
mod fd;
mod holder;
mod nesting;
mod place;
mod profile;
mod reader;
mod scalar;
mod status;
mod string;
#[cfg(test)]
mod tests;
mod writer;

pub use any::AnyParcelable;
pub use attachment::Stability;
pub(crate) use attachment::{Attachment, Erased, Resolver, Slot};
pub(crate) use buffer::Form;
pub use codec::{Decode, Encode, Null, Nullable, Parcelable};
pub use fd::Fd;
pub use holder::ParcelableHolder;
pub(crate) use place::Place;
pub(crate) use profile::{Format, Layout};
pub use profile::{Partition, WireProfile};
pub use reader::Reader;
pub use writer::Parcel;

use crate::{Error, ErrorKind};

/// Every item is padded to a multiple of this many bytes.
const WORD: usize = 4;

#[cold]
pub(crate) fn malformed(cause: impl Into<std::borrow::Cow<'static, str>>) -> Error {
    Error::new(ErrorKind::Malformed, cause)
}

#[cold]
pub(crate) fn unexpected_null(expected: &str) -> Error {
    Error::new(ErrorKind::NullPointer, format!("null where {expected} is required"))
}
