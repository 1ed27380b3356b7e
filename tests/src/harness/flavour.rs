//! The kinds of generated code that can stand on either side of a call.

use std::ops::Deref;
use std::sync::Arc;

use binderkit::{Binder, Strong};
use serde::{Deserialize, Serialize};

use super::Probe;
use super::aidl::{IProbe, ProbeStub};

/// Which generated trait serves a probe, or calls one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Flavour {
    /// The blocking trait.
    #[default]
    Blocking,
}

impl Flavour {
    /// Makes an object of `probe`.
    pub(super) fn serve(self, probe: Probe) -> Strong<dyn IProbe> {
        match self {
            Self::Blocking => ProbeStub::new_binder(probe),
        }
    }

    /// The way to call `object`. A flavour that does not block adapts itself to [`IProbe`].
    pub fn client(self, object: Strong<dyn IProbe>) -> Client {
        let calls = match self {
            Self::Blocking => Arc::new(object.clone()),
        };
        Client { object, calls }
    }
}

/// A probe, called in one flavour.
#[derive(Clone)]
pub struct Client {
    /// The probe, to pass as an argument.
    pub object: Strong<dyn IProbe>,
    calls: Arc<dyn Deref<Target = dyn IProbe> + Send + Sync>,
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
