//! Objects in this process, and how a call reaches one.

use super::builtin::Extras;
use super::{Code, Deferred, Promise, Service, contain, let_go};
use crate::error::Result;
use crate::parcel::Parcel;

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
