//! Real processes for tests: started in a [`Scene`], steered by [`Order`]s, watched through a
//! [`Journal`], and never waited for longer than [`patience`].
//!
//! Orders and reports use a process's standard input and output, so they get through whatever
//! state the transport under test is in.

mod async_probe;
mod census;
mod flavour;
mod journal;
mod order;
mod peer;
mod probe;
mod process;
mod scene;
mod waiting;

pub use async_probe::executor;
pub use census::{Census, hosts_manager};
pub use flavour::{Client, Flavour};
pub use journal::Journal;
pub use order::{Options, Order, Rule};
pub use peer::Peer;
pub use probe::{Event, Probe, Stage, pattern};
pub use process::{Failure, Process, obey, report};
pub use scene::Scene;
pub use waiting::{GRACE, eventually, patience};

pub use crate::aidl::conformance as aidl;
