//! The transports and flavours that the suite runs on, and what each cannot do.

use std::path::Path;

use binderkit_tests::harness::Flavour;

pub(crate) const SETUPS: &[Setup] = &[Setup::blocking("local", &LOCAL)];

const LOCAL: Transport = Transport {
    address: |folder, _service| format!("local:{}/domain", folder.display()),
    prepare: || Ok(()),
    lacks: &[],
};

/// Something that a case needs and that a setup may lack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Capability {
    /// An object can be passed on to a third process.
    HandOff,
    /// Descriptors travel, and with them shared memory and dumps.
    Descriptors,
    /// A handler learns its caller's pid and uid. Without it, they must be unknown.
    Credentials,
    /// It learns the pid in a oneway call too. Without it, that must be unknown.
    OnewayPid,
    /// A call that waits for its reply can time out.
    Deadlines,
    /// A oneway sender waits for a receiver that has fallen behind, and does not fail.
    Backpressure,
    /// A message may be as large as the default limit.
    LargeMessages,
    /// A sender learns the limit of the process that it sends to.
    PeerLimits,
    /// A callback runs on the thread that waits for the reply.
    WaitingThread,
    /// `max_threads` bounds the calls in progress.
    BoundedPool,
}

/// Capabilities, each with the documented limit that rules it out.
type Exemptions = &'static [(Capability, &'static str)];

pub(crate) struct Transport {
    /// Where a service listens, given the test's folder and a name that is unique in this run.
    /// Clients use what the server's `Runtime::address` says once the service is added.
    pub(crate) address: fn(&Path, &str) -> String,
    /// Runs before each case. An error is the reason why this machine cannot run it.
    pub(crate) prepare: fn() -> Result<(), String>,
    pub(crate) lacks: Exemptions,
}

pub(crate) struct Setup {
    pub(crate) name: &'static str,
    pub(crate) transport: &'static Transport,
    /// How the test's own process calls and serves.
    pub(crate) client: Flavour,
    /// How its peers serve.
    pub(crate) server: Flavour,
    /// What the flavours lack, beyond what the transport does.
    pub(crate) lacks: Exemptions,
}

impl Setup {
    const fn blocking(name: &'static str, transport: &'static Transport) -> Self {
        Self { name, transport, client: Flavour::Blocking, server: Flavour::Blocking, lacks: &[] }
    }

    pub(crate) fn why_not(&self, capability: Capability) -> Option<String> {
        let mut exemptions = self.transport.lacks.iter().chain(self.lacks);
        let (_, reason) = exemptions.find(|(lacking, _)| *lacking == capability)?;
        Some(format!("no {capability:?}: {reason}"))
    }
}
