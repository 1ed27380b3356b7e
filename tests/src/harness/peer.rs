//! A test's handle on the `peer` program.

use std::ops::{Deref, DerefMut};
use std::process::Command;

use binderkit::Pid;

use super::{Event, Failure, Options, Order, Process};

/// A running `peer`.
pub struct Peer(Process<Event>);

impl Peer {
    /// Starts a peer that outlives any [`Scene`](super::Scene), and ends with this process.
    pub fn spawn(command: &mut Command) -> Self {
        Self(Process::spawn(command))
    }

    /// Has an order carried out that must succeed.
    #[track_caller]
    pub fn run(&self, order: Order) {
        if let Err(failure) = self.ask::<serde_json::Value>(&order) {
            panic!("{order:?} failed in process {}: {failure}", self.pid());
        }
    }

    /// Gives an order that must fail.
    #[track_caller]
    pub fn refusal(&self, order: Order) -> Failure {
        match self.ask::<serde_json::Value>(&order) {
            Ok(answer) => panic!("{order:?} succeeded in process {}: {answer}", self.pid()),
            Err(failure) => failure,
        }
    }

    /// Opens the peer's runtime.
    #[track_caller]
    pub fn open(self, address: &str, options: Options) -> Self {
        self.run(Order::Open(Some(address.into()), options));
        self
    }

    /// Has the peer add a probe.
    #[track_caller]
    pub fn serving(self, name: &str) -> Self {
        self.run(Order::Add(name.into()));
        self
    }

    /// The process that has `name`, as this peer finds it.
    #[track_caller]
    pub fn check(&self, name: &str) -> Result<Pid, Failure> {
        self.ask(Order::Check(name.into())).map(Pid)
    }

    /// Whether the peer has reported `event` by now.
    #[track_caller]
    pub fn has_reported(&self, event: Event) -> bool {
        self.run(Order::Sync);
        self.journal().events().contains(&event)
    }

    /// Waits until the peer has reported `event`.
    #[track_caller]
    pub fn wait_for(&self, event: Event) {
        self.journal().wait_for(event);
    }
}

impl Deref for Peer {
    type Target = Process<Event>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Peer {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
