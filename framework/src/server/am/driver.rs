//! Standing in for the user: telling activities to act, and knowing when all is still.

use std::collections::HashMap;
use std::time::Duration;

use binderkit::{Error, ErrorKind, Result};

use super::ActivityManagerService;
use crate::bindings::{ActionReply, ActivityAction};
use crate::server::base::{ActivityToken, Message, ProcessId, Timer};
use crate::server::wm::ActivityRecord;

/// A service's restart is part of what is under way only if it is this near.
const IMMINENT: Duration = Duration::from_secs(5);

#[derive(Debug, Default)]
pub(super) struct Driver {
    serials: i64,
    /// The latest sync that each process has not answered.
    syncs: HashMap<ProcessId, i64>,
    actions: HashMap<i64, Action>,
}

#[derive(Debug)]
enum Action {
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

    fn next_serial(&mut self) -> i64 {
        self.serials += 1;
        self.serials
    }
}

fn illegal_state(reason: impl Into<String>) -> Error {
    Error::new(ErrorKind::IllegalState, reason.into())
}

/// Actions.
impl ActivityManagerService {
    pub(crate) fn resumed_activity(&self) -> Result<&ActivityRecord> {
        let supervisor = &self.activities.supervisor;
        supervisor
            .resumed
            .map(|it| &supervisor.root[it])
            .ok_or_else(|| illegal_state("no activity is resumed"))
    }

    /// Returns the serial by which to ask for the outcome.
    pub(crate) fn perform(&mut self, token: ActivityToken, action: ActivityAction) -> Result<i64> {
        let activity = self.activities.supervisor.root.get(token);
        let activity = activity.ok_or_else(|| illegal_state("the activity has been destroyed"))?;
        let process =
            activity.process.ok_or_else(|| illegal_state(format!("{activity} has no process")))?;
        let serial = self.driver.next_serial();
        if self.activities.is_launcher(activity) && matches!(action, ActivityAction::Back(_)) {
            // There is nothing behind home.
            self.driver.actions.insert(serial, Action::Done(ActionReply::default()));
        } else {
            self.driver.actions.insert(serial, Action::Running(process));
            self.cx.send(
                process,
                Message::Action { serial, activity: token, action: Box::new(action) },
            );
        }
        Ok(serial)
    }

    pub(crate) fn action_finished(&mut self, process: ProcessId, serial: i64, reply: ActionReply) {
        if let Some(action) = self.driver.actions.get_mut(&serial)
            && matches!(action, Action::Running(actor) if *actor == process)
        {
            *action = Action::Done(reply);
        }
    }

    pub(crate) fn is_action_over(&self, serial: i64) -> bool {
        !matches!(self.driver.actions.get(&serial), Some(Action::Running(_)))
    }

    /// Forgets the action, whether or not it is over.
    pub(crate) fn take_action_reply(&mut self, serial: i64) -> Result<ActionReply> {
        match self.driver.actions.remove(&serial) {
            Some(Action::Done(reply)) => Ok(reply),
            Some(Action::Running(_)) => Err(illegal_state("the activity did not act in time")),
            Some(Action::Lost) | None => Err(illegal_state("the activity's process died")),
        }
    }
}

/// Settling. Many messages are not answered, so each app is asked to say when it has handled all
/// that it has. The system has settled when a whole round of that has given no app more work.
impl ActivityManagerService {
    pub(crate) fn sync_all(&mut self) {
        let serial = self.driver.next_serial();
        for process in self.cx.processes.ids(|it| it.attached) {
            let timer = Timer::Sync(process);
            let has_timed_out =
                self.driver.syncs.contains_key(&process) && !self.cx.timers.is_set(timer);
            if !has_timed_out {
                self.driver.syncs.insert(process, serial);
                self.cx.set_timer(timer, self.cx.timeouts.idle);
                self.cx.send(process, Message::Sync(serial));
            }
        }
    }

    pub(crate) fn sync_finished(&mut self, process: ProcessId, serial: i64) {
        if self.driver.syncs.get(&process) == Some(&serial) {
            self.driver.syncs.remove(&process);
            self.end_sync_if_caught_up(process);
        }
    }

    /// A connection is an object of its own, so its calls are not ordered with the sync.
    pub(crate) fn connected_finished(&mut self, process: ProcessId) {
        if let Some(record) = self.cx.processes.get_mut(process) {
            record.unhandled_connections = record.unhandled_connections.saturating_sub(1);
            self.cx.work_count += 1;
            self.end_sync_if_caught_up(process);
        }
    }

    fn end_sync_if_caught_up(&mut self, process: ProcessId) {
        if !self.driver.syncs.contains_key(&process)
            && self.cx.processes[process].unhandled_connections == 0
        {
            self.cx.timers.cancel(Timer::Sync(process));
        }
    }

    /// Something that the server is waiting for.
    pub(crate) fn outstanding(&self) -> Option<Timer> {
        let counts = |&(deadline, timer): &_| match timer {
            Timer::Trim => false,
            Timer::ServiceRestart(_) => deadline <= self.cx.now + IMMINENT,
            _ => true,
        };
        self.cx.timers.iter().find(counts).map(|(_, timer)| timer)
    }

    pub(crate) fn describe(&self, timer: Timer) -> String {
        let name = |process| &self.cx.processes[process].key.name;
        let service = |token| &self.services[token].info.component;
        match timer {
            Timer::Activity(token) => {
                let activity = &self.activities.supervisor.root[token];
                format!("{activity} is {} and has not reported", activity.state)
            }
            Timer::Attach(process) => format!("{} has not attached", name(process)),
            Timer::Exit(_) | Timer::Trim => "a process has not exited".into(),
            Timer::ServiceCallback(process) => {
                format!("{} is in a service's callback", name(process))
            }
            Timer::StartForeground(token) => {
                format!("{} has not called startForeground", service(token))
            }
            Timer::ServiceRestart(token) => format!("{} is about to be restarted", service(token)),
            Timer::Sync(process) => format!("the main thread of {} is busy", name(process)),
        }
    }
}
