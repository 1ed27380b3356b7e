//! The caller's side of every method.

use super::Interface;
use super::method::{Method, Table};
use super::observation::{Observation, Side};
use crate::parcel::Place;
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
    pub fn call<R: Decode>(&self, code: u32, arguments: &[&dyn Encode]) -> Result<R> {
        self.send(code, arguments)?.receive(&mut [])
    }

    /// Makes a call, and returns a reply that holds no exception.
    pub fn send(&self, code: u32, arguments: &[&dyn Encode]) -> Result<Replied> {
        let (table, method) = (self.table, self.table.method(Code(code))?);
        let sent = write_request(&self.binder, table, arguments).and_then(|request| {
            let observation = Observation::begin(Side::Call, table, method, request.len());
            let _entered = observation.span().enter();
            let outcome = self.transact(method, request);
            observation.end(&outcome, || self.binder.peer());
            outcome
        });
        sent.map_err(|error| error.in_call(table.descriptor, method.name))
    }

    fn transact(&self, method: &'static Method, request: Parcel) -> Result<Replied> {
        if method.oneway {
            self.binder.transact_oneway(method.code, request)?;
            return Ok(Replied::nothing(self.table, method));
        }
        Replied::open(self.table, method, self.binder.transact(method.code, request)?)
    }
}

#[inline]
pub(super) fn write_request(
    binder: &Binder,
    table: &Table,
    arguments: &[&dyn Encode],
) -> Result<Parcel> {
    let mut request = binder.request();
    if table.sensitive {
        request.set_sensitive();
    }
    request.write_token(table.descriptor)?;
    request.write_all(arguments)?;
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
    pub(super) fn nothing(table: &'static Table, method: &'static Method) -> Self {
        Self { table, method, parcel: Parcel::from_bytes(Vec::new()), header: 0 }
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

    fn read<R: Decode>(&self, outputs: &mut [&mut dyn Place]) -> Result<R> {
        let mut reader = self.parcel.reader();
        reader.take_padded(self.header)?;
        let result = reader.read()?;
        outputs.iter_mut().try_for_each(|output| output.fill(&mut reader))?;
        Ok(result)
    }
}
