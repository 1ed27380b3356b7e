//! What becomes of services when their process goes.

use std::mem::take;
use std::time::Duration;

use super::ActiveServices;
use super::service_record::{Host, Published, ServiceRecord};
use crate::server::base::{
    ConnectionChange, Context, MIN_CRASH_INTERVAL, ProcessId, ServiceToken, Timer,
};
use crate::server::wm::Death;

/// The delay grows by this factor with each death that comes within `RESET_RUN_DURATION` of a restart.
const RESTART_DURATION_FACTOR: u32 = 4;
const RESET_RUN_DURATION: Duration = Duration::from_secs(60);
/// The delay for each crash in a row after the first.
const CRASH_RESTART_DURATION: Duration = Duration::from_secs(30 * 60);
const MAX_CRASH_RETRY: u32 = 16;
/// A start is dropped once it has been sent this often without returning...
const MAX_DELIVERY_COUNT: u32 = 3;
/// ...or has asked this often to be delivered again.
const MAX_DONE_EXECUTING_COUNT: u32 = 6;

impl ActiveServices {
    pub(crate) fn kill_services(&mut self, cx: &mut Context, process: ProcessId, death: Death) {
        let hosted =
            self.tokens(|it| [Host::Running(process), Host::Attaching(process)].contains(&it.host));
        for &token in &hosted {
            self.disconnect(cx, token);
        }
        self.client_gone(cx, process);
        for token in hosted {
            let is_bound = self.has_auto_create_connections(token);
            let Some(service) = self.services.get_mut(&token) else { continue };
            service.count_death(cx, death);
            let may_restart = !matches!(death, Death::ForceStopped | Death::NeverStarted)
                && service.crash_count < MAX_CRASH_RETRY;
            if may_restart && (service.start_requested || is_bound) {
                let delay = service.next_restart_delay(cx);
                cx.set_timer(Timer::ServiceRestart(token), delay);
            } else {
                self.bring_down(cx, token);
            }
        }
    }

    pub(crate) fn restart(&mut self, cx: &mut Context, token: ServiceToken) {
        self[token].urgent = false;
        self.bring_up(cx, token);
    }

    /// Clients lose the binder, and stay bound.
    fn disconnect(&mut self, cx: &mut Context, token: ServiceToken) {
        for connection in self.connections_to(token) {
            if let Published::Received(Some(_)) = self[token].bindings[connection.binding].binder {
                connection.tell(cx, &self[token], ConnectionChange::Disconnected);
            }
        }
        let service = &mut self[token];
        (service.host, service.foreground) = (Host::Restarting, false);
        service.owes_foreground &= !cx.timers.cancel(Timer::StartForeground(token));
        for binding in &mut service.bindings {
            (binding.binder, binding.has_bound, binding.do_rebind) =
                (Published::NotAsked, false, false);
        }
    }
}

impl ServiceRecord {
    /// Puts unfinished starts back in line, and decides whether the service still counts as started.
    fn count_death(&mut self, cx: &Context, death: Death) {
        if matches!(death, Death::Crashed | Death::CrashedAgain) {
            let in_a_row = cx.since(self.created_at) <= MIN_CRASH_INTERVAL;
            self.crash_count = if in_a_row { self.crash_count + 1 } else { 1 };
        }
        let (again, dropped): (Vec<_>, Vec<_>) = (take(&mut self.delivered_starts).into_iter())
            .filter(|it| it.intent.is_some())
            .partition(|it| {
                it.deliveries < MAX_DELIVERY_COUNT && it.completions < MAX_DONE_EXECUTING_COUNT
            });
        self.pending_starts.splice(..0, again);
        if (self.stop_if_killed || !dropped.is_empty()) && self.pending_starts.is_empty() {
            self.start_requested = false;
        }
    }

    fn next_restart_delay(&mut self, cx: &Context) -> Duration {
        let delay = match self.restart_delay {
            Some(_) if self.crash_count > 1 => CRASH_RESTART_DURATION * (self.crash_count - 1),
            Some(last) if cx.since(self.created_at) <= RESET_RUN_DURATION => {
                last.saturating_mul(RESTART_DURATION_FACTOR)
            }
            _ => cx.timeouts.service_restart,
        };
        *self.restart_delay.insert(delay)
    }
}
