//! Telling an activity to act as it would for its user.

use binderkit::{Error, ErrorKind, Result};

use super::ActivityManagerService;
use super::driver::Action;
use crate::bindings::{ActionReply, ActivityAction};
use crate::server::base::{ActivityToken, Message, ProcessId};
use crate::server::wm::ActivityRecord;

fn illegal_state(reason: impl Into<String>) -> Error {
    Error::new(ErrorKind::IllegalState, reason.into())
}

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
