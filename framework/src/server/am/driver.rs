//! What a test or a command that stands in for the user has asked of apps, and awaits.

use std::collections::HashMap;

use crate::bindings::ActionReply;
use crate::server::base::ProcessId;

#[derive(Debug, Default)]
pub(super) struct Driver {
    serials: i64,
    /// The latest sync that each process has not answered.
    pub(super) syncs: HashMap<ProcessId, i64>,
    pub(super) actions: HashMap<i64, Action>,
}

#[derive(Debug)]
pub(super) enum Action {
    Running(ProcessId),
    Done(ActionReply),
    /// Its process ended first.
    Lost,
}

impl Driver {
    pub(super) fn process_gone(&mut self, process: ProcessId) {
        self.syncs.remove(&process);
        for action in self.actions.values_mut() {
            if matches!(action, Action::Running(actor) if *actor == process) {
                *action = Action::Lost;
            }
        }
    }

    pub(super) fn next_serial(&mut self) -> i64 {
        self.serials += 1;
        self.serials
    }
}
