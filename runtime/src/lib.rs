//! Binder for any Linux: parcels, objects, services and transports.

#[doc(hidden)]
#[path = "support/mod.rs"]
pub mod __private;
mod error;
pub mod java;
mod parcel;
mod transport;

pub use error::{Error, ErrorKind, Result};
pub use parcel::*;
