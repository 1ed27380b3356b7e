//! A process from the zygote's answer to its death.

use std::sync::Arc;

use binderkit::Pid;

use super::ActivityManagerService;
use crate::bindings::AppErrorKind;
use crate::server::base::{Effect, Message, ProcessId, Timer};
use crate::server::wm::Death;

impl ActivityManagerService {
    /// The zygote has answered.
    pub(crate) fn process_started(&mut self, process: ProcessId, pid: Pid) {
        if let Some(record) = self.cx.processes.get_mut(process) {
            record.pid = Some(pid);
        }
    }

    /// It means nothing once the process has attached.
    pub(crate) fn process_start_failed(&mut self, process: ProcessId, cause: &str) {
        if let Some(record) = self.cx.processes.get(process).filter(|it| !it.attached) {
            self.errors.add(AppErrorKind::START_FAILED, record, cause.to_owned());
            self.kill(process, Death::NeverStarted);
        }
    }

    /// Sends the app its application, then the activities and services that wait for it.
    /// False if the process has been given up meanwhile.
    pub(crate) fn attach_application(&mut self, process: ProcessId) -> bool {
        let Some(record) = self.cx.processes.get_mut(process) else { return false };
        record.attached = true;
        let (name, info) = (record.key.name.clone(), Arc::clone(&record.application));
        let configuration = self.activities.supervisor.display;
        self.cx.timers.cancel(Timer::Attach(process));
        self.cx.send(process, Message::BindApplication { name, info, configuration });
        self.activities.update(&mut self.cx);
        self.services.attach_application(&mut self.cx, process);
        true
    }

    /// The process goes on to end itself.
    pub(crate) fn handle_application_crash(&mut self, process: ProcessId, message: String) {
        let Some(record) = self.cx.processes.get(process) else { return };
        self.errors.add(AppErrorKind::CRASH, record, message);
        let again = self.cx.processes.note_crash(process, self.cx.now);
        self.handle_app_died(process, if again { Death::CrashedAgain } else { Death::Crashed });
    }

    /// The death notice has come, whether or not it was expected.
    pub(crate) fn app_died(&mut self, process: ProcessId) {
        // A process that has reported a crash, or that the server has ended, is forgotten already.
        if let Some(record) = self.cx.processes.get(process) {
            let cause =
                "it died without a panic: of an abort, a stack overflow, a signal or an exit";
            self.errors.add(AppErrorKind::DIED, record, cause.to_owned());
        }
        self.handle_app_died(process, Death::Killed);
        self.cx.timers.cancel(Timer::Exit(process));
    }

    /// There is no user to ask whether to wait.
    pub(crate) fn app_not_responding(&mut self, process: ProcessId, cause: String) {
        if let Some(record) = self.cx.processes.get(process) {
            self.errors.add(AppErrorKind::NOT_RESPONDING, record, cause);
            self.kill(process, Death::Killed);
        }
    }

    pub(super) fn trim(&mut self, process: ProcessId) {
        self.cx.send(process, Message::Exit);
        self.handle_app_died(process, Death::Killed);
    }

    pub(super) fn kill(&mut self, process: ProcessId, death: Death) {
        self.cx.effects.push_back(Effect::KillProcess(process));
        self.handle_app_died(process, death);
    }

    pub(super) fn exit_timed_out(&mut self, process: ProcessId) {
        self.cx.effects.push_back(Effect::KillProcess(process));
    }

    /// Forgets the process at once, so that nothing waits for it to go. Only settling does.
    fn handle_app_died(&mut self, process: ProcessId, death: Death) {
        let Some(record) = self.cx.processes.remove(process) else { return };
        for timer in [Timer::Attach, Timer::ServiceCallback, Timer::Sync] {
            self.cx.timers.cancel(timer(process));
        }
        if record.attached {
            self.cx.set_timer(Timer::Exit(process), self.cx.timeouts.destroy);
        }
        self.activities.supervisor.handle_app_died(&mut self.cx, &record, death);
        self.services.kill_services(&mut self.cx, process, death);
        self.driver.process_gone(process);
    }
}
