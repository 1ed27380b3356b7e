//! Objects in this process, and how a call reaches one.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::builtin::Extras;
use super::{Binder, Caller, Code, Context, Promise};
use crate::error::{Error, ErrorKind, Result};
use crate::parcel::{Parcel, Reader, Stability};

/// An object that handles raw transactions. Generated Stubs do this for you.
///
/// ```
/// use binderkit::{Binder, Code, ErrorKind, Parcel, Reader, Result, Service};
///
/// const DOUBLE: Code = Code(1);
///
/// struct Doubler;
///
/// impl Service for Doubler {
///     fn descriptor(&self) -> &str {
///         "com.example.IDoubler"
///     }
///
///     fn on_transact(&self, code: Code, request: &mut Reader, reply: &mut Parcel) -> Result<()> {
///         match code {
///             DOUBLE => reply.write(&request.read::<i32>()?.wrapping_mul(2)),
///             _ => Err(ErrorKind::UnknownTransaction.into()),
///         }
///     }
/// }
///
/// let doubler = Binder::new(Doubler);
/// let mut request = doubler.request();
/// request.write(&21)?;
/// assert_eq!(doubler.transact(DOUBLE, request)?.reader().read::<i32>()?, 42);
/// # Ok::<(), binderkit::Error>(())
/// ```
pub trait Service: Any + Send + Sync {
    /// The name of the interface. It may be empty.
    fn descriptor(&self) -> &str;

    /// Handles one call. An error, or a panic, fails the whole transaction and drops the reply.
    fn on_transact(&self, code: Code, request: &mut Reader<'_>, reply: &mut Parcel) -> Result<()>;

    /// Which partitions of an Android device may use the object.
    fn stability(&self) -> Stability {
        Stability::default()
    }
}

/// A service that replies later, without holding the thread that brought the call.
pub(crate) trait Deferred: Service {
    /// Starts a call. [`Context::current`] names the caller. Only a blocking caller in this process
    /// goes to `on_transact` instead.
    fn start(&self, code: Code, request: Parcel) -> Promise;
}

/// The outcome of handing a call to a local object.
pub(crate) enum Served {
    Now(Result<Parcel>),
    /// The next oneway call to the same object waits until this is kept.
    Later(Promise),
}

impl Served {
    pub(crate) fn wait(self) -> Result<Parcel> {
        match self {
            Self::Now(reply) => reply,
            Self::Later(promise) => promise.wait(),
        }
    }
}

pub(super) struct Local {
    pub(super) handler: Handler,
    pub(super) extras: Extras,
}

pub(super) enum Handler {
    Inline(Box<dyn Service>),
    Deferred(Box<dyn Deferred>),
}

impl Local {
    pub(super) fn service(&self) -> &dyn Service {
        match &self.handler {
            Handler::Inline(service) => &**service,
            Handler::Deferred(service) => &**service,
        }
    }

    /// Runs a call to its end on this thread.
    pub(super) fn call(&self, code: Code, request: &Parcel) -> Result<Parcel> {
        contain(|| {
            let mut reply = request.blank_reply();
            match self.answer_builtin(code, request, &mut reply) {
                Some(outcome) => outcome?,
                None => self.service().on_transact(code, &mut request.reader(), &mut reply)?,
            }
            Ok(reply)
        })
    }

    /// As [`call`](Self::call), but a deferred service only starts.
    #[inline]
    pub(super) fn dispatch(&self, code: Code, request: Parcel) -> Served {
        match &self.handler {
            Handler::Deferred(service) if !code.is_builtin() => {
                let started = contain(|| Ok(service.start(code, request)));
                started.map_or_else(|error| Served::Now(Err(error)), Served::Later)
            }
            _ => {
                let reply = self.call(code, &request);
                let_go(request);
                Served::Now(reply)
            }
        }
    }
}

impl Parcel {
    /// An empty reply to this request.
    #[inline]
    pub(crate) fn blank_reply(&self) -> Self {
        let reply = Self::with_format(self.format());
        if self.is_sensitive() {
            reply.set_sensitive();
        }
        reply
    }
}

impl Binder {
    /// Hands an incoming call to this local object, on this thread. It never panics.
    #[inline]
    pub(crate) fn serve(&self, code: Code, request: Parcel, caller: Caller) -> Served {
        let Some(local) = self.as_local() else {
            return Served::Now(Err(Error::new(
                ErrorKind::Malformed,
                "the target lives elsewhere",
            )));
        };
        // A callback must not inherit the deadline of the call that its thread is waiting in.
        Context { caller: Some(caller), deadline: None }.enter(|| local.dispatch(code, request))
    }
}

/// Runs a user's handler, and gives any failure the form in which its caller should see it.
#[inline]
pub(crate) fn contain<T>(handler: impl FnOnce() -> Result<T>) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(handler)) {
        Ok(Err(error)) if error.kind() == ErrorKind::DeadObject => {
            // Passed on as it is, it would tell the caller that this process has died.
            Err(Error::new(ErrorKind::IllegalState, format!("the handler failed: {error}")))
        }
        Ok(outcome) => outcome,
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Err(Error::new(ErrorKind::IllegalState, format!("the handler panicked: {text}")))
        }
    }
}

/// Drops what may be an object's last holder. A call must be seen through if the destructor panics.
#[inline]
pub(crate) fn let_go<T>(holder: T) {
    // The panic hook has reported it.
    let _ = catch_unwind(AssertUnwindSafe(|| drop(holder)));
}
