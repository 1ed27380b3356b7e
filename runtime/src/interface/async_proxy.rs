//! The caller's side of every method, as a future.

use std::fmt;
use std::hash::{Hash, Hasher};

use tracing::Instrument;

use super::method::{Method, Side, Table};
use super::observation::Observation;
use super::proxy::{Replied, start_request};
use super::{Interface, Strong};
use crate::{Binder, Code, Encode, Error, Parcel, Result};

/// An object whose methods are awaited: `Async<dyn IFoo>` implements the generated `IFooAsync`.
///
/// It comes from [`Strong::to_async`] or from a look-up such as
/// [`wait_async`](crate::Services::wait_async), and calls blocking and async services alike.
/// Dropping a call's future abandons the call: it may still run, and its reply is released.
///
/// ```
/// use binderkit::{Async, Interface, Result, Strong};
///
/// async fn outlive<I: Interface + ?Sized>(object: Strong<I>) -> Result<()> {
///     let object: Async<I> = object.to_async();
///     object.as_binder().death().await
/// }
/// ```
pub struct Async<I: ?Sized>(Strong<I>);

impl<I: ?Sized> Strong<I> {
    /// The same object, with methods that are awaited. It asks the object nothing.
    pub fn to_async(&self) -> Async<I> {
        Async(self.clone())
    }
}

impl<I: ?Sized> Async<I> {
    /// The same object, to pass as an argument or to call from a thread that may block.
    pub fn as_strong(&self) -> &Strong<I> {
        &self.0
    }

    /// The object, without its type.
    pub fn as_binder(&self) -> &Binder {
        self.0.as_binder()
    }
}

/// Writes the request now, so that the future borrows no argument, and sends it when polled.
pub fn send_async<'a, I: Interface + ?Sized>(
    object: &'a Async<I>,
    code: u32,
    arguments: &[&dyn Encode],
) -> impl Future<Output = Result<Replied>> + Send + use<'a, I> {
    let (binder, table) = (object.as_binder(), Table::of::<I>());
    let request = start_request(binder, table)
        .and_then(|mut request| request.write_all(arguments).map(|()| request));
    send(binder, table, Code(code), request)
}

async fn send(
    binder: &Binder,
    table: &'static Table,
    code: Code,
    request: Result<Parcel>,
) -> Result<Replied> {
    let method = table.method(code)?;
    let in_call = |error: Error| error.in_call(table.descriptor, method.name);
    let request = request.map_err(in_call)?;
    let observation = Observation::begin(Side::Call, table, method, request.len());
    let outcome = transact(binder, table, method, request).instrument(observation.span());
    let outcome = outcome.await;
    observation.end(&outcome, || binder.peer());
    outcome.map_err(in_call)
}

async fn transact(
    binder: &Binder,
    table: &'static Table,
    method: &'static Method,
    request: Parcel,
) -> Result<Replied> {
    if method.oneway {
        binder.transact_oneway_async(method.code, request).await?;
        return Ok(Replied::nothing(table, method));
    }
    Replied::open(table, method, binder.transact_async(method.code, request).await?)
}

/// As for [`Strong`]. Asking a remote object for its descriptor blocks, the first time.
impl<I: Interface + ?Sized> TryFrom<Binder> for Async<I> {
    type Error = Error;

    fn try_from(binder: Binder) -> Result<Self> {
        Strong::try_from(binder).map(Self)
    }
}

impl<I: ?Sized> From<Strong<I>> for Async<I> {
    fn from(strong: Strong<I>) -> Self {
        Self(strong)
    }
}

impl<I: ?Sized> From<Async<I>> for Strong<I> {
    fn from(object: Async<I>) -> Self {
        object.0
    }
}

impl<I: ?Sized> AsRef<Binder> for Async<I> {
    fn as_ref(&self) -> &Binder {
        self.as_binder()
    }
}

impl<I: ?Sized> Clone for Async<I> {
    fn clone(&self) -> Self {
        self.0.to_async()
    }
}

impl<I: ?Sized> PartialEq for Async<I> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<I: ?Sized> Eq for Async<I> {}

impl<I: ?Sized> Hash for Async<I> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<I: ?Sized> fmt::Debug for Async<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
