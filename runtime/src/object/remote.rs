//! Objects in other processes, and what a transport provides for one.

use std::any::Any;
use std::sync::{Arc, OnceLock, Weak};
use std::thread;
use std::time::{Duration, Instant};

use super::mourners::Mourners;
use super::{Binder, Caller, Code, Context, Promise};
use crate::error::{Error, Result};
use crate::parcel::{Format, Parcel, Stability};

/// A transport's half of a proxy. It is dropped with the last [`Binder`] for the object, on any
/// thread, and releases the object then.
pub(crate) trait Remote: Any + Send + Sync {
    /// The format that requests must be written in.
    fn format(&self) -> Format;

    /// Makes the call on this thread. A oneway call returns an empty parcel once it is sent.
    fn transact(&self, call: Call) -> Result<Parcel>;

    /// The same, for a request that goes on with `loan` and its padding.
    fn transact_lending(&self, mut call: Call, loan: &[u8]) -> Result<Parcel> {
        call.request.put_padded(loan);
        self.transact(call)
    }

    /// Makes the call without blocking. `this` is the proxy that owns `self`.
    ///
    /// The default spends a thread, for protocols that tie a call to one.
    fn start(&self, this: &Binder, call: Call) -> Promise {
        let (pledge, promise) = Promise::new();
        let this = this.detached();
        let caller = thread::Builder::new().name("binder-call".into());
        match caller.spawn(move || pledge.keep(this.send(call))) {
            Ok(_) => promise,
            Err(error) => Promise::ready(Err(Error::io("starting a thread for a call", error))),
        }
    }

    /// Called before each death link is made. The transport must then call [`Binder::died`] when
    /// the object dies, and at once or soon if it has died already.
    fn watch_death(&self, _this: &Binder) -> Result<()> {
        Ok(())
    }

    /// The process that owns the object, as far as the transport knows it.
    fn peer(&self) -> Caller {
        Caller::UNKNOWN
    }

    /// The stability that the object arrived with, which it keeps when handed on.
    fn stability(&self) -> Stability {
        Stability::default()
    }
}

/// One outgoing transaction.
pub(crate) struct Call {
    pub(crate) code: Code,
    pub(crate) mode: Mode,
    pub(crate) request: Parcel,
    pub(crate) deadline: Option<Instant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    TwoWay,
    Oneway,
}

/// A share in a runtime, which shuts down when the last is dropped.
pub(super) type Lease = Arc<dyn Any + Send + Sync>;

/// What ties a proxy to the runtime that made it.
#[derive(Clone, Debug)]
pub(crate) struct Anchor {
    pub(crate) runtime: Weak<dyn Any + Send + Sync>,
    /// For calls made outside [`with_timeout`](super::with_timeout).
    pub(crate) timeout: Option<Duration>,
}

impl Default for Anchor {
    fn default() -> Self {
        Self { runtime: Weak::<()>::new(), timeout: None }
    }
}

/// The half of a proxy that is the same on every transport.
pub(super) struct Proxy {
    pub(super) remote: Box<dyn Remote>,
    pub(super) anchor: Anchor,
    pub(super) descriptor: OnceLock<String>,
    pub(super) mourners: Mourners,
}

impl Proxy {
    /// The deadline of a call that this thread makes now.
    #[inline]
    pub(super) fn deadline(&self) -> Option<Instant> {
        let context = Context::current();
        context.deadline.or_else(|| context.within(self.anchor.timeout?).deadline)
    }
}
