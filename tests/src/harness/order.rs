//! What a test can tell the `peer` program to do.

use std::time::Duration;

use binderkit::{Access, Runtime};
use serde::{Deserialize, Serialize};

use super::Flavour;

/// The options of `Runtime::builder`, in a form that can be sent. `None` leaves the default.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[expect(missing_docs, reason = "each is documented on the builder")]
pub struct Options {
    pub shared: bool,
    pub timeout: Option<Duration>,
    pub max_message_size: Option<usize>,
    pub max_objects: Option<usize>,
    pub max_descriptors: Option<usize>,
    pub max_links: Option<usize>,
    pub max_threads: Option<usize>,
}

impl Options {
    /// A runtime with these options, on `address` or else on the default one.
    pub fn open(&self, address: Option<&str>) -> binderkit::Result<Runtime> {
        fn set<B, T>(builder: B, value: Option<T>, option: impl Fn(B, T) -> B) -> B {
            value.into_iter().fold(builder, option)
        }
        let builder = set(Runtime::builder(), address, |b, address| b.address(address));
        let builder = set(builder, self.shared.then_some(Access::Shared), |b, a| b.access(a));
        let builder = set(builder, self.timeout, |b, timeout| b.timeout(timeout));
        let builder = set(builder, self.max_message_size, |b, most| b.max_message_size(most));
        let builder = set(builder, self.max_objects, |b, most| b.max_objects(most));
        let builder = set(builder, self.max_descriptors, |b, most| b.max_descriptors(most));
        let builder = set(builder, self.max_links, |b, most| b.max_links(most));
        set(builder, self.max_threads, |b, most| b.max_threads(most)).build()
    }
}

/// An access policy: what it refuses.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Rule {
    /// Nobody may add this name.
    NoAdding(String),
    /// Nobody may find this name.
    NoFinding(String),
    /// Only the process with this id may add names.
    OnlyPidAdds(u32),
    /// Only this user may add names.
    OnlyUidAdds(u32),
}

/// One step for a peer. A `String` is a service's name, and an `i32` a probe's id.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Order {
    /// Does nothing, so that the answer shows the peer to be up and its journal to be complete.
    Sync,
    /// Becomes this user, for good. It must come before `Open`.
    BecomeUser(u32),
    /// Serves its probes in this flavour from now on.
    ServeAs(Flavour),
    /// Opens its runtime, on this address or else on the default one.
    Open(Option<String>, Options),
    /// Becomes the standing manager.
    Host(Option<Rule>),
    /// Adds a new probe with id 0, a dump that lists its arguments, and an extension with id -1.
    /// The answer is the address that it can be reached on.
    Add(String),
    /// Checks for a service, and answers with its process's id.
    Check(String),
    /// Waits for a service, and answers with its process's id.
    Wait(String),
    /// Reports [`Announced`](super::Event::Announced) for each service that has the name.
    Watch(String),
    /// Calls a service, and answers with the pid and uid that the service saw.
    Identify(String),
    /// Has a service create a probe, and holds that.
    Take(String, i32),
    /// Has a service keep a new probe.
    Give(String, i32),
    /// Calls a service's `hold` on another thread.
    Hold(String, i32),
    /// Has this many async calls to a service's `hold` in flight, and then reports
    /// [`Answered`](super::Event::Answered).
    HoldMany(String, i32),
    /// Has a service echo this many bytes for ever, on another thread.
    Pester(String, usize),
    /// Lets its held calls go on.
    OpenGate,
    /// Calls `shutdown`, and keeps its runtime and proxies.
    Shutdown,
    /// Drops its runtime, and keeps its proxies.
    DropRuntime,
    /// Drops its proxies and watches.
    DropProxies,
}
