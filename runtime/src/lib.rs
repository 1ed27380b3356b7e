//! Binder for any Linux: objects that other processes can call, as on Android, with no driver, no
//! daemon and no root.
//!
//! # A first service
//!
//! Describe an interface in `aidl/com/example/ICounter.aidl`:
//!
//! ```text
//! package com.example;
//!
//! interface ICounter {
//!     long add(long amount);
//! }
//! ```
//!
//! Add `binderkit-codegen` as a build dependency, and call it in `build.rs`:
//!
//! ```text
//! binderkit_codegen::Builder::new().input("aidl").compile()?;
//! ```
//!
//! That gives the trait `ICounter` and a `CounterStub`. One process implements the trait and
//! publishes it under a name; another looks the name up and calls it. Here both are one program:
//!
//! ```
//! use std::sync::atomic::{AtomicI64, Ordering};
//! use std::time::Duration;
//!
//! use binderkit::{Result, Runtime, Strong};
//!
//! # #[cfg(any())]
//! mod aidl {
//!     binderkit::include_aidl!();
//! }
//! # mod aidl { pub mod com { pub mod example {
//! #     use binderkit::{__private::{Method, Proxy, Reply}, *};
//! #     use std::sync::Arc;
//! #     pub trait ICounter: Send + Sync { fn add(&self, amount: i64) -> Result<i64>; }
//! #     pub enum CounterStub {}
//! #     impl CounterStub {
//! #         pub fn new_binder(service: impl ICounter + 'static) -> Strong<dyn ICounter> {
//! #             StubBuilder::<dyn ICounter>::new(Arc::new(service)).build()
//! #         }
//! #     }
//! #     impl ICounter for Proxy { fn add(&self, n: i64) -> Result<i64> { self.call(1, &[&n]) } }
//! #     impl Interface for dyn ICounter {
//! #         const DESCRIPTOR: &str = "com.example.ICounter";
//! #         const METHODS: &[Method] = &[Method::new(1, "add")];
//! #         fn proxy(binder: Binder) -> Arc<Self> { Arc::new(Proxy::new::<Self>(binder)) }
//! #         fn dispatch(this: &Self, _: u32, request: &mut Reader, reply: Reply) -> Result<()> {
//! #             reply.send(this.add(request.read()?))
//! #         }
//! #     }
//! # } } }
//! use aidl::com::example::{CounterStub, ICounter};
//!
//! #[derive(Default)]
//! struct Counter(AtomicI64);
//!
//! impl ICounter for Counter {
//!     fn add(&self, amount: i64) -> Result<i64> {
//!         Ok(self.0.fetch_add(amount, Ordering::Relaxed).wrapping_add(amount))
//!     }
//! }
//!
//! fn main() -> Result<()> {
//! #   let domain = binderkit::testing::Domain::new()?;
//! #   #[cfg(any())]
//!     let (server, client) = (Runtime::new()?, Runtime::new()?);
//! #   let (server, client): (Runtime, Runtime) = (domain.peer()?, domain.peer()?);
//!
//!     // Calls are served from now on. A program that only serves ends with `server.join()`.
//!     server.services().add("counter", &CounterStub::new_binder(Counter::default()))?;
//!
//!     let counter: Strong<dyn ICounter> = client.services().wait("counter", Duration::from_secs(5))?;
//!     assert_eq!(counter.add(2)?, 2);
//!     Ok(())
//! }
//! ```
//!
//! # Where to look
//!
//! | To | See |
//! | --- | --- |
//! | Choose a transport, limits or a timeout | [`Runtime`], [`RuntimeBuilder`], [`RpcOptions`] |
//! | Publish, find and watch services | [`Services`] |
//! | Hold and pass objects, and learn of their death | [`Strong`], [`Binder`], [`Binder::link_to_death`] |
//! | Check who is calling | [`Caller`], [`StubBuilder::permission_checker`] |
//! | Bound a call, and tell failures apart | [`with_timeout`], [`Error`], [`ErrorKind`] |
//! | Send files and bulk data | [`Fd`], [`SharedMemory`] |
//! | Exchange Bundles and other Java types | [`java`] |
//! | Test a service | [`testing::Domain`] |
//! | Do without AIDL | [`Service`], [`Parcel`], [`Reader`] |
//!
//! `BINDERKIT_ADDRESS` chooses the transport without a change of code, and `BINDERKIT_LOG=1` prints
//! each call. Warnings go to `tracing`. The repository's `docs/guide.md` builds a larger service.
//!
//! # Features
//!
//! None is on by default.
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `tokio` | Async services, clients and look-ups |
//! | `tls` | Mutual TLS for the RPC transports |
//! | `serde` | What bindings that derive `serde`'s traits need |

// Lets the service manager's generated bindings, which name this crate, compile inside it.
extern crate self as binderkit;

#[doc(hidden)]
#[path = "support/mod.rs"]
pub mod __private;
mod error;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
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
#[cfg(feature = "tokio")]
pub use interface::{Async, AsyncInterface, AsyncStubBuilder};
pub use interface::{Enum, Interface, Strong, StubBuilder};
#[cfg(feature = "tokio")]
pub use object::with_timeout_async;
pub use object::{
    Binder, Caller, ClearedCaller, Code, DeathLink, Pid, Service, Uid, WeakBinder, with_timeout,
};
pub use parcel::{
    AnyParcelable, Decode, Encode, Fd, Null, Nullable, Parcel, Parcelable, ParcelableHolder,
    Partition, Reader, Stability, WireProfile,
};
pub use runtime::{Runtime, RuntimeBuilder};
#[cfg(feature = "tokio")]
pub use services::Arrivals;
pub use services::{Action, Services, Watch};
pub use shared_memory::SharedMemory;
pub use transport::Access;
pub use transport::rpc::RpcOptions;
#[cfg(feature = "tls")]
pub use transport::rpc::Tls;
