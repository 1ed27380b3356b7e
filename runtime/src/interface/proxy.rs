//! The caller's side of every method.

use std::any::{Any, TypeId};

use super::Interface;
use super::method::{Method, Side, Table};
use super::observation::Observation;
use crate::object::Mode;
use crate::parcel::{Form, Place};
use crate::{Binder, Code, Decode, Encode, Parcel, Result};

/// What a generated Proxy wraps.
#[derive(Clone, Debug)]
pub struct Proxy {
    binder: Binder,
    table: &'static Table,
}

impl Proxy {
    /// Calls `binder` as an `I`, without asking it whether it is one.
    pub fn new<I: Interface + ?Sized>(binder: Binder) -> Self {
        Self { binder, table: Table::of::<I>() }
    }

    /// Calls a method that has no `out` or `inout` argument.
    #[inline]
    pub fn call<R: Decode + Any>(&self, code: u32, arguments: &[&dyn Encode]) -> Result<R> {
        if TypeId::of::<R>() == TypeId::of::<Vec<u8>>() {
            self.send_as(Form::AskingForBare, code, arguments)?.receive_bytes()
        } else {
            self.send(code, arguments)?.receive(&mut [])
        }
    }

    /// Makes a call, and returns a reply that holds no exception.
    #[inline]
    pub fn send(&self, code: u32, arguments: &[&dyn Encode]) -> Result<Replied> {
        self.send_as(Form::Ordinary, code, arguments)
    }

    fn send_as(&self, form: Form, code: u32, arguments: &[&dyn Encode]) -> Result<Replied> {
        let (table, method) = (self.table, self.table.method(Code(code))?);
        let sent = start_request(&self.binder, table).and_then(|mut request| {
            request.set_form(form);
            let loan = request.write_lending(arguments)?;
            let observation =
                Observation::begin(Side::Call, table, method, request.full_size(loan));
            let _entered = observation.enter();
            let outcome = self.transact(method, request, loan);
            observation.end(&outcome, || self.binder.peer());
            outcome
        });
        sent.map_err(|error| error.in_call(table.descriptor, method.name))
    }

    fn transact(&self, method: &'static Method, request: Parcel, loan: &[u8]) -> Result<Replied> {
        let (table, asked) = (self.table, request.form() == Form::AskingForBare);
        let mode = if method.oneway { Mode::Oneway } else { Mode::TwoWay };
        let call = self.binder.prepare(method.code, mode, request)?;
        let parcel = self.binder.send_lending(call, loan)?;
        if method.oneway || (asked && parcel.form() == Form::Bare) {
            Ok(Replied { table, method, parcel, header: 0 })
        } else {
            Replied::open(table, method, parcel)
        }
    }
}

#[inline]
pub(super) fn start_request(binder: &Binder, table: &Table) -> Result<Parcel> {
    let mut request = binder.request();
    if table.sensitive {
        request.set_sensitive();
    }
    request.write_token(table.descriptor)?;
    Ok(request)
}

/// The reply to a call that succeeded.
#[derive(Debug)]
pub struct Replied {
    table: &'static Table,
    method: &'static Method,
    parcel: Parcel,
    /// The length of the status header.
    header: usize,
}

impl Replied {
    /// What a oneway call gets.
    #[cfg(feature = "tokio")]
    pub(super) fn nothing(table: &'static Table, method: &'static Method) -> Self {
        Self { table, method, parcel: Parcel::new(), header: 0 }
    }

    /// Fails with the reply's exception, if it holds one.
    #[inline]
    pub(super) fn open(
        table: &'static Table,
        method: &'static Method,
        parcel: Parcel,
    ) -> Result<Self> {
        if table.sensitive {
            parcel.set_sensitive();
        }
        let mut reader = parcel.reader();
        reader.read_status()?;
        let header = reader.position();
        Ok(Self { table, method, parcel, header })
    }

    /// Reads the result, then the `out` and `inout` arguments.
    pub fn receive<R: Decode>(self, outputs: &mut [&mut dyn Place]) -> Result<R> {
        self.read(outputs).map_err(|error| error.in_call(self.table.descriptor, self.method.name))
    }

    fn receive_bytes<R: Decode + Any>(mut self) -> Result<R> {
        self.parcel.take_bare().map_or_else(|| self.receive(&mut []), Ok)
    }

    fn read<R: Decode>(&self, outputs: &mut [&mut dyn Place]) -> Result<R> {
        let mut reader = self.parcel.reader();
        reader.take_padded(self.header)?;
        let result = reader.read()?;
        outputs.iter_mut().try_for_each(|output| output.fill(&mut reader))?;
        Ok(result)
    }
}
