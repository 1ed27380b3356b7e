//! How much each process matters, and which to let go.

use std::time::Duration;

use super::active_services::{ActiveServices, BindFlags};
use crate::server::base::{Context, OomAdj, ProcessId, ProcessList, Timer};
use crate::server::wm::{ActivityStackSupervisor, State};

const MAX_CACHED_PROCESSES: usize = 16;
const MAX_EMPTY_PROCESSES: usize = 16;
/// Empty processes past this many are let go once they have been unused for `MAX_EMPTY_TIME`.
const TRIM_EMPTY_PROCESSES: usize = 8;
const MAX_EMPTY_TIME: Duration = Duration::from_secs(30 * 60);
/// How long a foreground service's process ranks higher for having been on top.
const TOP_TO_FOREGROUND_SERVICE_GRACE: Duration = Duration::from_secs(15);

/// Gives each process the lowest value that applies to it.
pub(super) fn update(
    cx: &mut Context,
    supervisor: &ActivityStackSupervisor,
    services: &ActiveServices,
) {
    cx.processes.iter_mut().for_each(|process| process.oom_adj = OomAdj::CACHED);
    rank_activities(cx, supervisor);
    rank_foreground_services(cx, services);
    follow_bindings(&mut cx.processes, services);

    // What the user can notice is now known. The other reasons do not bring an app to the foreground.
    for process in cx.processes.iter_mut() {
        let foreground = process.oom_adj <= OomAdj::PERCEPTIBLE;
        if std::mem::replace(&mut process.foreground, foreground) && !foreground {
            process.left_foreground = Some(cx.now);
        }
        if !process.executing.is_empty() {
            process.oom_adj = OomAdj::FOREGROUND;
        }
    }
    rank_started_services(cx, services);
    raise(&mut cx.processes, supervisor.home_process(), OomAdj::HOME);
    let previous = supervisor.previous_process.and_then(|it| cx.processes.get(it));
    let previous = previous.filter(|it| !it.activities.is_empty()).map(|it| it.id);
    raise(&mut cx.processes, previous, OomAdj::PREVIOUS);
    follow_bindings(&mut cx.processes, services);

    let cached = cx.processes.iter_mut().filter(|it| it.oom_adj == OomAdj::CACHED);
    for (age, process) in cached.enumerate() {
        process.oom_adj = OomAdj::CACHED.ranked(3 * age);
    }
}

/// A process that is over a limit, if there is one. Otherwise sets the timer for the next to be.
pub(super) fn surplus(cx: &mut Context, services: &ActiveServices) -> Option<ProcessId> {
    let (mut cached, mut empty, mut oldest_empty) = (0, 0, None);
    for process in cx.processes.iter().filter(|it| it.attached && it.oom_adj >= OomAdj::CACHED) {
        let over_limit = if process.key.uid.is_isolated() {
            services.running_in(process.id).next().is_none()
        } else if services.running_in(process.id).any(|it| it.is_started_and_active(cx)) {
            false
        } else if process.activities.is_empty() {
            empty += 1;
            oldest_empty = Some(process.last_used).filter(|_| empty > TRIM_EMPTY_PROCESSES);
            empty > MAX_EMPTY_PROCESSES
                || oldest_empty.is_some_and(|it| cx.since(it) >= MAX_EMPTY_TIME)
        } else {
            cached += 1;
            cached > MAX_CACHED_PROCESSES
        };
        if over_limit {
            return Some(process.id);
        }
    }
    cx.timers.cancel(Timer::Trim);
    if let Some(last_used) = oldest_empty {
        cx.timers.set(Timer::Trim, last_used + MAX_EMPTY_TIME);
    }
    None
}

fn rank_activities(cx: &mut Context, supervisor: &ActivityStackSupervisor) {
    let (root, processes) = (&supervisor.root, &mut cx.processes);
    let top = root.top_running_activity().and_then(|top| processes.named(&top.process_key));
    let top = top.map(|process| process.id);
    raise(processes, top, OomAdj::FOREGROUND);
    if let Some(process) = supervisor.resumed.or(supervisor.pausing).and_then(|it| root[it].process)
    {
        processes[process].last_on_top = Some(cx.now);
    }
    let layers = supervisor.visible.chunk_by(|&upper, &lower| root[upper].task == root[lower].task);
    for (layer, activities) in layers.enumerate() {
        for &token in activities {
            raise(processes, root[token].process, OomAdj::VISIBLE.ranked(layer));
        }
    }
    for activity in supervisor.stopping.iter().map(|&token| &root[token]) {
        if activity.state != State::Destroying {
            raise(processes, activity.process, OomAdj::PERCEPTIBLE);
        }
    }
}

fn rank_foreground_services(cx: &mut Context, services: &ActiveServices) {
    for process in services.iter().filter(|it| it.foreground).filter_map(|it| it.process()) {
        let last_on_top = cx.processes[process].last_on_top;
        let adj = match last_on_top.is_some_and(|it| cx.since(it) < TOP_TO_FOREGROUND_SERVICE_GRACE)
        {
            true => OomAdj::RECENT_FOREGROUND_SERVICE,
            false => OomAdj::PERCEPTIBLE,
        };
        raise(&mut cx.processes, Some(process), adj);
    }
}

/// A process that has shown UI is heavy, and a service does not keep it out of the cache.
fn rank_started_services(cx: &mut Context, services: &ActiveServices) {
    let hosts = cx.processes.ids(|process| {
        !process.has_shown_ui
            && services.running_in(process.id).any(|it| it.is_started_and_active(cx))
    });
    for (age, &process) in hosts.iter().enumerate() {
        let adj = if age <= hosts.len() / 3 { OomAdj::SERVICE } else { OomAdj::OLDER_SERVICE };
        raise(&mut cx.processes, Some(process), adj);
    }
}

/// Passes each client's value on to its services, along chains and around cycles.
fn follow_bindings(processes: &mut ProcessList, services: &ActiveServices) {
    let mut changed = true;
    while changed {
        changed = false;
        for (client, flags, host) in services.bindings_between_processes() {
            let adj = processes[client].oom_adj;
            let is_important = flags.intersects(BindFlags::IMPORTANT | BindFlags::ABOVE_CLIENT);
            if !flags.contains(BindFlags::WAIVE_PRIORITY) {
                changed |= raise(
                    processes,
                    Some(host),
                    if is_important { adj } else { adj.max(OomAdj::VISIBLE) },
                );
            }
        }
    }
}

/// Makes the process at least as important as `adj`, and says whether it was less so.
fn raise(processes: &mut ProcessList, process: Option<ProcessId>, adj: OomAdj) -> bool {
    let record = process.map(|it| &mut processes[it]).filter(|it| adj < it.oom_adj);
    record.map(|it| it.oom_adj = adj).is_some()
}
