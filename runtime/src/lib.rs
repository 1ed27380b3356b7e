//! Binder for any Linux: parcels, objects, services and transports.

// Lets the service manager's generated bindings, which name this crate, compile inside it.
extern crate self as binderkit;

#[doc(hidden)]
#[path = "support/mod.rs"]
pub mod __private;
mod error;
mod interface;
pub mod java;
mod object;
mod parcel;
mod runtime;
mod services;
mod shared_memory;
mod sync;
pub mod testing;
mod transport;

pub use error::{Error, ErrorKind, Result};
pub use interface::*;
pub use object::*;
pub use parcel::*;
pub use runtime::{Runtime, RuntimeBuilder};
#[cfg(feature = "tokio")]
pub use services::Arrivals;
pub use services::{Action, Services, Watch};
pub use shared_memory::SharedMemory;
pub use transport::Access;
pub use transport::rpc::RpcOptions;
#[cfg(feature = "tls")]
pub use transport::rpc::Tls;
