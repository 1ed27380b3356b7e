//! What generated code calls. Not for people.
//!
//! Bindings are checked in and must compile against every later release, so nothing here is ever
//! changed or removed: it only grows.

mod arguments;
mod enumeration;
mod fields;
mod opaque;
mod required;
#[cfg(feature = "serde")]
pub mod serde_array;

pub use arguments::{OrNull, OutLength, read_nullable_out_array, read_out_array};
pub use enumeration::{Backing, fmt_enum};
pub use fields::{Holder, read_fields, redact, unknown_tag, write_fields, write_variant};
pub use opaque::read_opaque;
pub use required::{Required, read_required};
#[cfg(feature = "serde")]
pub use serde;

#[cfg(feature = "tokio")]
pub use crate::interface::generated::send_async;
pub use crate::interface::generated::{Method, Proxy, Reply};
pub use crate::{__enumeration as enumeration, __opaque as opaque};
