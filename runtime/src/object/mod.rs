//! Objects that can be called, wherever they live.

#[cfg(feature = "tokio")]
pub(crate) mod asynchronous;
mod binder;
mod builtin;
mod code;
mod contain;
mod context;
mod death;
mod local;
mod mourners;
mod outlet;
mod promise;
mod remote;
mod service;

#[cfg(feature = "tokio")]
pub use asynchronous::with_timeout_async;
pub use binder::{Binder, WeakBinder};
pub use code::Code;
pub use context::{Caller, ClearedCaller, Pid, Uid, with_timeout};
pub use death::DeathLink;
pub use service::Service;

pub(crate) use contain::{contain, let_go};
pub(crate) use context::Context;
pub(crate) use local::Served;
pub(crate) use promise::{Pledge, Promise};
pub(crate) use remote::{Anchor, Call, Mode, Remote};
pub(crate) use service::Deferred;
