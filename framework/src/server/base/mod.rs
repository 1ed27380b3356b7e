//! What activities and services share: the time, the packages, the processes, and the way out.

mod effect;
mod identity;
mod process_list;
mod process_record;
mod timeouts;
mod timers;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(super) use self::effect::{ConnectionChange, Effect, Message};
pub(super) use self::identity::{Identity, refusal};
pub(super) use self::process_list::{MIN_CRASH_INTERVAL, ProcessList};
pub(super) use self::process_record::{OomAdj, ProcessKey, ProcessRecord};
pub use self::timeouts::Timeouts;
pub(super) use self::timers::{Timer, Timers};
use super::pm::PackageManagerService;
use crate::content::ApplicationInfo;

/// Names an `ActivityRecord`. Like the other ids, it is never used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ActivityToken(pub(super) i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ServiceToken(pub(super) i64);

/// One life of a process. It has one before it has a pid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ProcessId(u64);

/// What a process is started for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hosting {
    Activity,
    Service,
}

pub(super) struct Context {
    /// When the event that is being handled happened.
    pub(super) now: Instant,
    pub(super) timeouts: Timeouts,
    pub(super) timers: Timers,
    pub(super) packages: PackageManagerService,
    pub(super) processes: ProcessList,
    pub(super) effects: VecDeque<Effect>,
    /// Rises whenever an app is given work.
    pub(super) work_count: u64,
}

impl Context {
    pub(super) fn new(now: Instant, timeouts: Timeouts) -> Self {
        Self {
            now,
            timeouts,
            timers: Timers::default(),
            packages: PackageManagerService::default(),
            processes: ProcessList::default(),
            effects: VecDeque::new(),
            work_count: 0,
        }
    }

    pub(super) fn send(&mut self, process: ProcessId, message: Message) {
        self.work_count += u64::from(!matches!(message, Message::Sync(_)));
        self.effects.push_back(Effect::Send(process, message));
    }

    pub(super) fn set_timer(&mut self, timer: Timer, delay: Duration) {
        self.timers.set(timer, self.deadline(delay));
    }

    pub(super) fn deadline(&self, delay: Duration) -> Instant {
        self.now + delay.min(Timeouts::FOREVER)
    }

    pub(super) fn since(&self, earlier: Instant) -> Duration {
        self.now.saturating_duration_since(earlier)
    }

    /// The process of that name and uid, which is asked of the zygote if there is none.
    pub(super) fn start_process(
        &mut self,
        key: &ProcessKey,
        application: &Arc<ApplicationInfo>,
        hosting: Hosting,
    ) -> &mut ProcessRecord {
        let running = self.processes.named(key).map(|process| process.id);
        let process = running.unwrap_or_else(|| {
            if hosting == Hosting::Activity {
                self.processes.crash_times.remove(key);
            }
            let process = self.processes.add(key.clone(), Arc::clone(application), self.now);
            let package = application.package_name.clone();
            let executable = self.packages.executable(&package).map(Into::into);
            let name = key.name.clone();
            self.effects.push_back(Effect::StartProcess { process, name, package, executable });
            self.set_timer(Timer::Attach(process), self.timeouts.attach);
            process
        });
        &mut self.processes[process]
    }
}
