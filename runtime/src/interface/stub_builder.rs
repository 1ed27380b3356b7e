//! From a service to an object.

use std::fmt;
use std::sync::Arc;

use super::gate::Gate;
use super::stub::Stub;
use super::{Interface, Strong};
use crate::{Binder, Caller, Stability};

/// Makes an object from a service, with more choices than a Stub's `new_binder` has.
///
/// It takes an `Arc`, so the program can keep a handle to the service's state.
///
/// ```
/// use std::sync::Arc;
///
/// use binderkit::{Interface, Strong, StubBuilder, Uid};
///
/// /// Grants `ADMINISTER` to root, and no other permission to anyone.
/// fn guarded<I: Interface + ?Sized>(service: Arc<I>) -> Strong<I> {
///     StubBuilder::new(service)
///         .permission_checker(|name, caller| name == "ADMINISTER" && caller.uid() == Some(Uid(0)))
///         .build()
/// }
/// ```
#[must_use]
pub struct StubBuilder<I: Interface + ?Sized>(Stub<I>);

impl<I: Interface + ?Sized> StubBuilder<I> {
    /// Starts from the service: `StubBuilder::<dyn IFoo>::new(Arc::new(foo))`.
    pub fn new(service: Arc<I>) -> Self {
        Self(Stub { service, gate: Gate::of::<I>() })
    }

    /// Decides whether a caller holds a permission, named as `@EnforcePermission` writes it.
    /// Without a checker, every method with that annotation is denied.
    pub fn permission_checker(
        mut self,
        holds: impl Fn(&str, Caller) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.0.gate.checker = Some(Box::new(holds));
        self
    }

    /// Replaces the stability that the object declares, which is `Vintf` for a `@VintfStability`
    /// interface and otherwise `System`.
    pub fn stability(mut self, stability: Stability) -> Self {
        self.0.gate.stability = stability;
        self
    }

    /// Makes the object.
    pub fn build(self) -> Strong<I> {
        Strong::unchecked(Binder::new(self.0))
    }
}

impl<I: Interface + ?Sized> fmt::Debug for StubBuilder<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StubBuilder").field(&I::DESCRIPTOR).finish()
    }
}
