//! Knowing when all is still.
//!
//! Many messages are not answered, so each app is asked to say when it has handled all that it has.
//! The system has settled when a whole round of that has given no app more work.

use std::time::Duration;

use super::ActivityManagerService;
use crate::server::base::{Message, ProcessId, Timer};

/// A service's restart is part of what is under way only if it is this near.
const IMMINENT: Duration = Duration::from_secs(5);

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
