//! What processes write into the ring, and how that is put together as a [`Trace`].

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Event, Kind, Step, Thread, Trace};

/// The detail that holds the pid at the other end of a transaction or a fork.
pub(super) const PEER: &str = "peer";

pub(super) type Details = Vec<(String, String)>;

/// Times are on the monotonic clock. `event` is the position of a `Begin`.
#[derive(Serialize, Deserialize)]
pub(super) enum Record {
    Begin { time: Duration, thread: Thread, kind: Kind, name: String, details: Details },
    Add { event: u64, details: Details },
    End { event: u64, time: Duration },
    Step(Step),
}

pub(super) fn assemble(records: impl Iterator<Item = (u64, Record)>, truncated: bool) -> Trace {
    let mut trace = Trace { truncated, ..Trace::default() };
    let mut indices = HashMap::new();
    for (position, record) in records {
        match record {
            Record::Begin { time, thread, kind, name, details } => {
                indices.insert(position, trace.events.len());
                trace.events.push(Event {
                    time,
                    duration: None,
                    thread,
                    kind,
                    name,
                    details,
                    effect: None,
                });
            }
            Record::Add { event, details } => {
                if let Some(&index) = indices.get(&event) {
                    trace.events[index].details.extend(details);
                }
            }
            Record::End { event, time } => {
                if let Some(event) = indices.get(&event).map(|&index| &mut trace.events[index]) {
                    event.duration = Some(time.saturating_sub(event.time));
                }
            }
            Record::Step(step) => trace.steps.push(step),
        }
    }
    trace.events.sort_by_key(|event| event.time);
    trace.steps.sort_by_key(|step| step.time);
    let times = trace
        .events
        .iter_mut()
        .map(|it| &mut it.time)
        .chain(trace.steps.iter_mut().map(|it| &mut it.time));
    start_at_zero(times.collect());
    link(&mut trace.events);
    trace
}

fn start_at_zero(times: Vec<&mut Duration>) {
    let origin = times.iter().map(|time| **time).min().unwrap_or_default();
    times.into_iter().for_each(|time| *time -= origin);
}

/// Joins each call to its serving, and each fork to its child. Nothing on the wire names a
/// transaction, so calls of one method between two processes are paired in order.
fn link(events: &mut [Event]) {
    let mut calls: HashMap<_, VecDeque<usize>> = HashMap::new();
    let mut forks = HashMap::new();
    let mut links = Vec::new();
    for (index, event) in events.iter().enumerate() {
        let pid = event.thread.pid;
        links.extend(forks.remove(&pid).map(|fork| (fork, index)));
        let Some(peer) = event.detail(PEER).and_then(|peer| peer.parse::<u32>().ok()) else {
            continue;
        };
        match event.kind {
            Kind::Call | Kind::OnewayCall => {
                calls.entry((pid, peer, &event.name)).or_default().push_back(index)
            }
            Kind::Serve => {
                let waiting = calls.get_mut(&(peer, pid, &event.name));
                links.extend(waiting.and_then(VecDeque::pop_front).map(|call| (call, index)));
            }
            Kind::Fork => drop(forks.insert(peer, index)),
            Kind::Message | Kind::Method | Kind::Callback => {}
        }
    }
    for (cause, effect) in links {
        events[cause].effect = Some(effect);
    }
}
