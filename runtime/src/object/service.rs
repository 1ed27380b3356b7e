//! What the owner of a local object provides.

use std::any::Any;

use super::{Code, Promise};
use crate::error::Result;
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
    /// Starts a call. [`Context::current`](super::Context::current) names the caller. Only a blocking caller in this process
    /// goes to `on_transact` instead.
    fn start(&self, code: Code, request: Parcel) -> Promise;
}
