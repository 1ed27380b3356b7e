//! A typed handle to an object.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use super::Interface;
use super::stub::Stub;
use crate::{Binder, Decode, Encode, Error, ErrorKind, Null, Nullable, Parcel, Reader, Result};

/// An object that implements an interface, in this process or another: `Strong<dyn IFoo>`.
///
/// It derefs to the interface's trait. A local object is called directly, unless its interface has
/// permissions to check. `Eq` and `Hash` follow the object's identity. Pings, dumps and death links
/// are on [`as_binder`](Self::as_binder), which leaves those names free for the interface.
///
/// ```
/// use binderkit::{Binder, Interface, Result, Strong};
///
/// /// Fails with `WrongInterface` unless the object is an `I`.
/// fn typed<I: Interface + ?Sized>(binder: Binder) -> Result<Strong<I>> {
///     let object = Strong::<I>::try_from(binder)?;
///     object.as_binder().ping()?;
///     Ok(object)
/// }
/// ```
pub struct Strong<I: ?Sized> {
    binder: Binder,
    object: Arc<I>,
}

impl<I: ?Sized> Strong<I> {
    /// The object, without its type.
    pub fn as_binder(&self) -> &Binder {
        &self.binder
    }
}

impl<I: Interface + ?Sized> Strong<I> {
    /// Trusts that `binder` is an `I`. If it is not, the token makes each call fail.
    pub(crate) fn unchecked(binder: Binder) -> Self {
        let service = binder.local::<Stub<I>>().and_then(Stub::unguarded_service);
        Self { object: service.unwrap_or_else(|| I::proxy(binder.clone())), binder }
    }
}

/// Asks the object for its descriptor, and fails with [`ErrorKind::WrongInterface`] if it differs.
impl<I: Interface + ?Sized> TryFrom<Binder> for Strong<I> {
    type Error = Error;

    fn try_from(binder: Binder) -> Result<Self> {
        check_descriptor(&binder, I::DESCRIPTOR)?;
        Ok(Self::unchecked(binder))
    }
}

fn check_descriptor(binder: &Binder, expected: &str) -> Result<()> {
    let found = binder.descriptor()?;
    if found == expected {
        return Ok(());
    }
    Err(Error::new(ErrorKind::WrongInterface, format!("the object is {found:?}, not {expected:?}")))
}

impl<I: ?Sized> From<Strong<I>> for Binder {
    fn from(strong: Strong<I>) -> Self {
        strong.binder
    }
}

impl<I: ?Sized> AsRef<Binder> for Strong<I> {
    fn as_ref(&self) -> &Binder {
        &self.binder
    }
}

impl<I: ?Sized> Deref for Strong<I> {
    type Target = I;

    fn deref(&self) -> &I {
        &self.object
    }
}

impl<I: ?Sized> Clone for Strong<I> {
    fn clone(&self) -> Self {
        Self { binder: self.binder.clone(), object: self.object.clone() }
    }
}

impl<I: ?Sized> PartialEq for Strong<I> {
    fn eq(&self, other: &Self) -> bool {
        self.binder == other.binder
    }
}

impl<I: ?Sized> Eq for Strong<I> {}

impl<I: ?Sized> Hash for Strong<I> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.binder.hash(state);
    }
}

impl<I: ?Sized> fmt::Debug for Strong<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.binder.fmt(f)
    }
}

impl<I: ?Sized> Encode for Strong<I> {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&self.binder)
    }
}

/// As on Android, the object is not asked for its descriptor: that would be a call within a call.
impl<I: Interface + ?Sized> Decode for Strong<I> {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        reader.read().map(Self::unchecked)
    }
}

impl<I: ?Sized> Nullable for Strong<I> {
    const NULL: Null = Null::Object;
}
