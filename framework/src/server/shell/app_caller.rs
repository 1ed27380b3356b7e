use std::sync::Arc;

use binderkit::{Caller, Pid, Result};

use super::system_server::SystemServer;
use crate::bindings::IActivityTaskManager;
use crate::server::am::ActivityManagerService;
use crate::server::base::{ActivityToken, ProcessId, refusal};

/// The process that an object was made for. Only it has been given the reference, and the pid is
/// checked too, so that passing the reference on does not pass the identity on.
#[derive(Clone)]
pub(super) struct AppCaller {
    pub(super) server: Arc<SystemServer>,
    /// `None` in the published object.
    pub(super) process: Option<(ProcessId, Pid)>,
}

impl AppCaller {
    pub(super) fn handle<T>(
        &self,
        event: impl FnOnce(&mut ActivityManagerService, ProcessId) -> T,
    ) -> Result<T> {
        let caller = Caller::current();
        match self.process {
            Some((process, pid)) if caller.pid().is_none_or(|it| it == pid) => {
                Ok(self.server.handle(|core| event(core, process)))
            }
            _ => Err(refusal(format!("{caller} has not attached as this app"))),
        }
    }
}

pub(super) fn optional_activity(token: i64) -> Option<ActivityToken> {
    (token != <dyn IActivityTaskManager>::NO_TOKEN).then_some(ActivityToken(token))
}

/// Android's interfaces say "none" with a negative number.
pub(super) fn non_negative(value: i32) -> Option<i32> {
    (value >= 0).then_some(value)
}
