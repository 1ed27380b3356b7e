//! All that happens around a method, whatever its interface and whether or not it blocks.

use std::any::Any;

use super::Interface;
use super::method::{Guard, Method, Side, Table};
use super::observation::Observation;
use crate::object::contain;
use crate::parcel::Form;
use crate::{Caller, Code, Encode, Error, ErrorKind, Parcel, Reader, Result, Stability};

type Checker = dyn Fn(&str, Caller) -> bool + Send + Sync;

pub(super) struct Gate {
    pub(super) table: &'static Table,
    pub(super) checker: Option<Box<Checker>>,
    pub(super) stability: Stability,
}

impl Gate {
    pub(super) fn of<I: Interface + ?Sized>() -> Self {
        Self { table: Table::of::<I>(), checker: None, stability: I::STABILITY }
    }

    /// The steps below, around a method that blocks.
    pub(super) fn serve(
        &self,
        code: Code,
        request: &mut Reader<'_>,
        reply: &mut Parcel,
        dispatch: &dyn Fn(&mut Reader<'_>, Reply<'_>) -> Result<()>,
    ) -> Result<()> {
        let (method, observation) = self.open(code, request, reply)?;
        let _entered = observation.enter();
        let outcome = contain(|| {
            self.admit(method, request)?;
            let reply = Reply::to(request, reply);
            dispatch(request, reply)
        });
        Self::close(&observation, outcome, reply)
    }

    #[inline]
    pub(super) fn open(
        &self,
        code: Code,
        request: &Reader<'_>,
        reply: &Parcel,
    ) -> Result<(&'static Method, Observation)> {
        if self.table.sensitive {
            request.parcel().set_sensitive();
            reply.set_sensitive();
        }
        let method = self.table.method(code)?;
        Ok((method, Observation::begin(Side::Serve, self.table, method, request.remaining())))
    }

    /// It runs the user's checker, which may panic.
    #[inline]
    pub(super) fn admit(&self, method: &Method, request: &mut Reader<'_>) -> Result<()> {
        request.check_token(self.table.descriptor)?;
        self.check_permissions(method)
    }

    #[inline]
    pub(super) fn close(
        observation: &Observation,
        outcome: Result<()>,
        reply: &mut Parcel,
    ) -> Result<()> {
        observation.end(&outcome, || Some(Caller::current()));
        outcome.or_else(|error| reply.write_exception(error))
    }

    fn check_permissions(&self, method: &Method) -> Result<()> {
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
pub struct Reply<'a> {
    parcel: &'a mut Parcel,
    may_be_bare: bool,
}

impl<'a> Reply<'a> {
    #[inline]
    pub(super) fn to(request: &Reader<'_>, parcel: &'a mut Parcel) -> Self {
        Self { parcel, may_be_bare: request.parcel().form() == Form::AskingForBare }
    }

    /// Sends the result of a method that has no `out` or `inout` argument.
    #[inline]
    pub fn send<R: Encode + Any>(self, result: Result<R>) -> Result<()> {
        let mut result = result?;
        if self.may_be_bare && self.parcel.adopt(&mut result) {
            return Ok(());
        }
        self.send_with(Ok(result), &[])
    }

    /// Sends the result, then the `out` and `inout` arguments.
    #[inline]
    pub fn send_with<R: Encode>(self, result: Result<R>, outputs: &[&dyn Encode]) -> Result<()> {
        let result = result?;
        self.parcel.write_success()?;
        self.parcel.write(&result)?;
        self.parcel.write_all(outputs)
    }

    /// The answer to a code that the interface does not have.
    pub fn unknown(self) -> Result<()> {
        Err(ErrorKind::UnknownTransaction.into())
    }
}
