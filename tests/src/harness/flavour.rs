//! The kinds of generated code that can stand on either side of a call.

use std::ops::Deref;
use std::sync::Arc;

use binderkit::{Binder, Strong};
use serde::{Deserialize, Serialize};

use super::aidl::{IProbe, ProbeStub};
use super::async_probe::{AsyncProbe, Awaited};
use super::{Probe, executor};

/// Which generated trait serves a probe, or calls one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Flavour {
    /// The blocking trait.
    #[default]
    Blocking,
    /// The async trait, on the process's [`executor`].
    Async,
}

impl Flavour {
    /// Starts the flavour's threads, so that they are there before a test takes a census.
    pub(super) fn prepare(self) {
        if self == Self::Async {
            executor();
        }
    }

    /// Makes an object of `probe`.
    pub(super) fn serve(self, probe: Probe) -> Strong<dyn IProbe> {
        match self {
            Self::Blocking => ProbeStub::new_binder(probe),
            Self::Async => {
                let _in_executor = executor().enter();
                ProbeStub::new_async_binder(AsyncProbe(probe)).unwrap()
            }
        }
    }

    /// The way to call `object`. A flavour that does not block adapts itself to [`IProbe`].
    pub fn client(self, object: Strong<dyn IProbe>) -> Client {
        let calls: Arc<Calls> = match self {
            Self::Blocking => Arc::new(object.clone()),
            Self::Async => Arc::new(Box::new(Awaited(object.to_async())) as Box<dyn IProbe>),
        };
        Client { object, calls }
    }
}

type Calls = dyn Deref<Target = dyn IProbe> + Send + Sync;

/// A probe, called in one flavour.
#[derive(Clone)]
pub struct Client {
    /// The probe, to pass as an argument.
    pub object: Strong<dyn IProbe>,
    calls: Arc<Calls>,
}

impl Client {
    /// The probe, for the calls that every object answers.
    pub fn as_binder(&self) -> &Binder {
        self.object.as_binder()
    }
}

impl Deref for Client {
    type Target = dyn IProbe;

    fn deref(&self) -> &Self::Target {
        &**self.calls
    }
}
