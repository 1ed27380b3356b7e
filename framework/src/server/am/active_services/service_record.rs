//! One service, and every call that it can be sent.

use std::sync::Arc;
use std::time::{Duration, Instant};

use binderkit::Binder;

use crate::bindings::{IApplicationThread, StartMode};
use crate::content::{Intent, ServiceInfo};
use crate::server::base::{Context, Message, ProcessId, ProcessKey, ServiceToken, Timer};

/// A started service that has had no start for this long no longer protects its process.
const MAX_SERVICE_INACTIVITY: Duration = Duration::from_secs(30 * 60);
/// How many times longer a callback may take when nobody in the foreground has asked for it.
const BACKGROUND_PATIENCE: u32 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Host {
    /// Only clients that do not create it are waiting.
    None,
    Attaching(ProcessId),
    Running(ProcessId),
    Restarting,
}

/// One `startService`.
#[derive(Debug)]
pub(super) struct StartItem {
    pub(super) id: i32,
    /// `None` for the start that a sticky service gets after a death.
    pub(super) intent: Option<Intent>,
    /// How often it has been sent since it last returned.
    pub(super) deliveries: u32,
    /// How often it has returned, asking to be delivered again.
    pub(super) completions: u32,
}

/// The service as bound by one intent. Extras do not tell intents apart.
#[derive(Debug)]
pub(super) struct IntentBindRecord {
    pub(super) intent: Intent,
    pub(super) binder: Published,
    /// The service is owed an `onUnbind`.
    pub(super) has_bound: bool,
    /// Its `onUnbind` asked for `onRebind`.
    pub(super) do_rebind: bool,
}

#[derive(Debug)]
pub(super) enum Published {
    NotAsked,
    Asked,
    Received(Option<Binder>),
}

#[derive(Debug)]
pub(crate) struct ServiceRecord {
    pub(crate) token: ServiceToken,
    pub(crate) info: Arc<ServiceInfo>,
    pub(super) process_key: ProcessKey,
    pub(super) host: Host,
    pub(super) bindings: Vec<IntentBindRecord>,
    /// Whether the latest request came from the foreground.
    pub(super) urgent: bool,
    pub(super) last_activity: Instant,

    pub(crate) start_requested: bool,
    pub(super) last_start_id: i32,
    pub(super) pending_starts: Vec<StartItem>,
    pub(super) delivered_starts: Vec<StartItem>,
    /// What `onStartCommand` has asked for: to stay down after a death, and a command after a restart.
    pub(super) stop_if_killed: bool,
    pub(super) call_start: bool,

    pub(crate) foreground: bool,
    pub(super) owes_foreground: bool,

    pub(super) created_at: Instant,
    pub(super) restart_delay: Option<Duration>,
    pub(super) crash_count: u32,
}

impl ServiceRecord {
    pub(super) fn new(
        token: ServiceToken,
        info: Arc<ServiceInfo>,
        process_key: ProcessKey,
        now: Instant,
    ) -> Self {
        Self {
            token,
            info,
            process_key,
            host: Host::None,
            bindings: Vec::new(),
            urgent: false,
            last_activity: now,
            start_requested: false,
            last_start_id: 0,
            pending_starts: Vec::new(),
            delivered_starts: Vec::new(),
            stop_if_killed: false,
            call_start: false,
            foreground: false,
            owes_foreground: false,
            created_at: now,
            restart_delay: None,
            crash_count: 0,
        }
    }

    pub(crate) fn process(&self) -> Option<ProcessId> {
        match self.host {
            Host::Running(process) => Some(process),
            _ => None,
        }
    }

    pub(crate) fn is_started_and_active(&self, cx: &Context) -> bool {
        self.start_requested && cx.since(self.last_activity) < MAX_SERVICE_INACTIVITY
    }

    pub(super) fn binding(&self, intent: &Intent) -> Option<usize> {
        self.bindings.iter().position(|it| it.intent.filter_equals(intent))
    }

    pub(super) fn add_start(&mut self, intent: Option<Intent>) {
        self.last_start_id = self.last_start_id.checked_add(1).unwrap_or(1);
        self.pending_starts.push(StartItem {
            id: self.last_start_id,
            intent,
            deliveries: 0,
            completions: 0,
        });
    }

    pub(super) fn send_starts(&mut self, cx: &mut Context) {
        for mut start in std::mem::take(&mut self.pending_starts) {
            let retry =
                if start.deliveries > 0 { <dyn IApplicationThread>::START_FLAG_RETRY } else { 0 };
            let redelivery = if start.completions > 0 {
                <dyn IApplicationThread>::START_FLAG_REDELIVERY
            } else {
                0
            };
            let (service, intent) = (self.token, start.intent.clone());
            self.execute(
                cx,
                Message::ServiceArgs {
                    service,
                    start_id: start.id,
                    flags: retry | redelivery,
                    intent,
                },
            );
            start.deliveries += 1;
            self.delivered_starts.push(start);
        }
        let timer = Timer::StartForeground(self.token);
        if self.owes_foreground && !cx.timers.is_set(timer) {
            cx.set_timer(timer, cx.timeouts.start_foreground);
        }
    }

    pub(super) fn start_finished(&mut self, id: i32, mode: StartMode) {
        self.call_start = mode != StartMode::STICKY_COMPATIBILITY;
        if mode == StartMode::REDELIVER_INTENT {
            if let Some(start) = self.delivered_starts.iter_mut().find(|it| it.id == id) {
                start.deliveries = 0;
                start.completions += 1;
                self.stop_if_killed = true;
            }
            return;
        }
        self.delivered_starts.retain(|it| it.id != id);
        if mode != StartMode::NOT_STICKY {
            self.stop_if_killed = false;
        } else if id == self.last_start_id {
            self.stop_if_killed = true;
        }
    }

    /// `onBind` the first time, and `onRebind` once there is a binder.
    pub(super) fn send_bind(&mut self, cx: &mut Context, binding: usize) {
        let binding = &mut self.bindings[binding];
        let rebind = !matches!(binding.binder, Published::NotAsked);
        if !rebind {
            binding.binder = Published::Asked;
        }
        (binding.has_bound, binding.do_rebind) = (true, false);
        let intent = binding.intent.clone();
        self.execute(cx, Message::BindService { service: self.token, intent, rebind });
    }

    pub(super) fn send_unbind(&mut self, cx: &mut Context, binding: usize) {
        let binding = &mut self.bindings[binding];
        if std::mem::take(&mut binding.has_bound) {
            let intent = binding.intent.clone();
            self.execute(cx, Message::UnbindService(self.token, intent));
        }
    }

    /// Asks for one callback, if the service is running, and starts the clock on it.
    pub(super) fn execute(&self, cx: &mut Context, message: Message) {
        let Some(process) = self.process() else { return };
        let patience = if self.urgent { 1 } else { BACKGROUND_PATIENCE };
        let deadline = cx.deadline(cx.timeouts.service.saturating_mul(patience));
        cx.processes[process].executing.push_back((self.info.component.clone(), deadline));
        cx.send(process, message);
        watch_callbacks(cx, process);
    }
}

/// The oldest callback of the process has returned. Its service may be gone by now.
pub(super) fn done_executing(cx: &mut Context, process: ProcessId) {
    if let Some(record) = cx.processes.get_mut(process) {
        record.executing.pop_front();
        watch_callbacks(cx, process);
    }
}

fn watch_callbacks(cx: &mut Context, process: ProcessId) {
    let timer = Timer::ServiceCallback(process);
    cx.timers.cancel(timer);
    if let Some(deadline) = cx.processes[process].executing.iter().map(|it| it.1).min() {
        cx.timers.set(timer, deadline);
    }
}
