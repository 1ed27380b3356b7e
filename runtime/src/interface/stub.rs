//! The service's side of every method.

use std::fmt;
use std::sync::Arc;

use super::method::{Guard, Method, Table, call_span, record_end};
use super::{Interface, Strong};
use crate::object::contain;
use crate::{Binder, Caller, Code, Encode, Error, ErrorKind, Parcel, Reader, Result};
use crate::{Service, Stability};

type Checker = dyn Fn(&str, Caller) -> bool + Send + Sync;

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
        let gate = Gate { table: Table::of::<I>(), checker: None };
        Self(Stub { service, gate, stability: I::STABILITY })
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
        self.0.stability = stability;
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

pub(super) struct Stub<I: ?Sized> {
    service: Arc<I>,
    gate: Gate,
    stability: Stability,
}

impl<I: ?Sized> Stub<I> {
    /// The service, unless calling it directly would skip a permission check.
    pub(super) fn unguarded_service(&self) -> Option<Arc<I>> {
        (!self.gate.table.is_guarded()).then(|| self.service.clone())
    }
}

impl<I: Interface + ?Sized> Service for Stub<I> {
    fn descriptor(&self) -> &str {
        I::DESCRIPTOR
    }

    fn on_transact(&self, code: Code, request: &mut Reader<'_>, reply: &mut Parcel) -> Result<()> {
        let dispatch =
            |request: &mut Reader, reply: Reply| I::dispatch(&self.service, code.0, request, reply);
        self.gate.serve(code, request, reply, &dispatch)
    }

    fn stability(&self) -> Stability {
        self.stability
    }
}

/// All that happens around a method, whatever its interface.
struct Gate {
    table: &'static Table,
    checker: Option<Box<Checker>>,
}

impl Gate {
    fn serve(
        &self,
        code: Code,
        request: &mut Reader<'_>,
        reply: &mut Parcel,
        dispatch: &dyn Fn(&mut Reader<'_>, Reply<'_>) -> Result<()>,
    ) -> Result<()> {
        if self.table.sensitive {
            request.parcel().set_sensitive();
            reply.set_sensitive();
        }
        let method = self.table.method(code)?;
        let span = call_span!("serve", self.table, method, request.remaining()).entered();
        let outcome = contain(|| {
            request.check_token(self.table.descriptor)?;
            self.admit(method)?;
            dispatch(request, Reply(reply))
        });
        record_end(&span, &outcome, || Some(Caller::current()));
        outcome.or_else(|error| reply.write_exception(error))
    }

    fn admit(&self, method: &Method) -> Result<()> {
        let Some(guard) = method.guard else { return Ok(()) };
        let caller = Caller::current();
        let holds = |name: &&str| self.checker.as_ref().is_some_and(|holds| holds(name, caller));
        let missing = match guard {
            Guard::AllOf(names) => match names.iter().find(|name| !holds(name)) {
                Some(name) => name.to_string(),
                None => return Ok(()),
            },
            Guard::AnyOf(names) if names.iter().any(holds) => return Ok(()),
            Guard::AnyOf(names) => names.join(" or "),
        };
        let hint = if self.checker.is_none() { ", and the service has no checker" } else { "" };
        Err(Error::new(ErrorKind::Security, format!("the caller needs permission {missing}{hint}")))
    }
}

/// Where a method's results go.
#[derive(Debug)]
pub struct Reply<'a>(&'a mut Parcel);

impl Reply<'_> {
    /// Sends the result of a method that has no `out` or `inout` argument.
    #[inline]
    pub fn send<R: Encode>(self, result: Result<R>) -> Result<()> {
        self.send_with(result, &[])
    }

    /// Sends the result, then the `out` and `inout` arguments.
    #[inline]
    pub fn send_with<R: Encode>(self, result: Result<R>, outputs: &[&dyn Encode]) -> Result<()> {
        let result = result?;
        self.0.write_success()?;
        self.0.write(&result)?;
        self.0.write_all(outputs)
    }

    /// The answer to a code that the interface does not have.
    pub fn unknown(self) -> Result<()> {
        Err(ErrorKind::UnknownTransaction.into())
    }
}
