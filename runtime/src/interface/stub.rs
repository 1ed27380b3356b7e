//! The service's side of every method.

use std::sync::Arc;

use super::Interface;
use super::gate::{Gate, Reply};
use crate::{Code, Parcel, Reader, Result, Service, Stability};

pub(super) struct Stub<I: ?Sized> {
    pub(super) service: Arc<I>,
    pub(super) gate: Gate,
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
        self.gate.stability
    }
}
