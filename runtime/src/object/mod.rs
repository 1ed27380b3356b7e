//! Objects that can be called, wherever they live.

#[cfg(feature = "tokio")]
pub(crate) mod asynchronous;
mod binder;
mod builtin;
mod code;
mod context;
mod death;
mod local;
mod promise;
mod remote;

#[cfg(feature = "tokio")]
pub use asynchronous::with_timeout_async;
pub use binder::{Binder, WeakBinder};
pub use code::Code;
pub use context::{Caller, ClearedCaller, Pid, Uid, with_timeout};
pub use death::DeathLink;
pub use local::Service;

pub(crate) use context::Context;
pub(crate) use local::{Deferred, Served, contain, let_go};
pub(crate) use promise::{Pledge, Promise};
pub(crate) use remote::{Anchor, Call, Mode, Remote};
