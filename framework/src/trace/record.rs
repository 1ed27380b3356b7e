//! What processes write into the ring, and how that is put together as a [`Trace`].

use std::collections::HashMap;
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

/// Joins each call to its serving, and each fork to its request and its child. Nothing on the wire names a
/// transaction, so calls of one method between two processes are paired in order. The driver keeps
/// some pids to itself, and an end whose peer is unknown fits any process.
fn link(events: &mut [Event]) {
    let peer = |event: &Event| event.detail(PEER).and_then(|pid| pid.parse::<u32>().ok());
    let fits = |one: &Event, other: &Event| peer(one).is_none_or(|pid| pid == other.thread.pid);
    let mut unserved: HashMap<&str, Vec<usize>> = HashMap::new();
    let (mut fork_request, mut forks) = (None, HashMap::new());
    let mut links = Vec::new();
    for (index, event) in events.iter().enumerate() {
        links.extend(forks.remove(&event.thread.pid).map(|fork| (fork, index)));
        match event.kind {
            Kind::Call | Kind::OnewayCall => unserved.entry(&event.name).or_default().push(index),
            Kind::Serve => {
                let calls = unserved.entry(&event.name).or_default();
                // A two-way call that has already returned was not waiting for this.
                calls.retain(|&call| {
                    events[call].kind == Kind::OnewayCall || !events[call].ended_before(event.time)
                });
                let found = calls
                    .iter()
                    .position(|&call| fits(&events[call], event) && fits(event, &events[call]));
                links.extend(found.map(|position| (calls.remove(position), index)));
            }
            Kind::ForkRequest => fork_request = Some(index),
            Kind::Fork => {
                links.extend(fork_request.take().map(|request| (request, index)));
                forks.extend(peer(event).map(|child| (child, index)));
            }
            Kind::Message | Kind::Method | Kind::Callback => {}
        }
    }
    for (cause, effect) in links {
        events[cause].effect = Some(effect);
    }
}

impl Event {
    fn ended_before(&self, time: Duration) -> bool {
        self.duration.is_some_and(|duration| self.time + duration < time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The effects of events given as kind, pid and peer, each of which lasts until the next but one.
    fn effects(script: &[(Kind, u32, Option<u32>)]) -> Vec<Option<usize>> {
        let event = |(index, &(kind, pid, peer)): (u64, &(Kind, u32, Option<u32>))| Event {
            time: Duration::from_micros(2 * index),
            duration: Some(Duration::from_micros(3)),
            thread: Thread { process: String::new(), pid, name: String::new(), tid: pid },
            kind,
            name: "I.m".into(),
            details: peer.map(|peer| (PEER.into(), peer.to_string())).into_iter().collect(),
            effect: None,
        };
        let mut events: Vec<Event> = (0..).zip(script).map(event).collect();
        link(&mut events);
        events.iter().map(|event| event.effect).collect()
    }

    #[test]
    fn calls_meet_their_own_serving_whichever_comes_first() {
        use Kind::{Call, OnewayCall, Serve};
        let crossed = [
            (OnewayCall, 1, Some(2)),
            (OnewayCall, 1, Some(3)),
            (Serve, 3, Some(1)),
            (Serve, 2, None),
        ];
        assert_eq!(effects(&crossed), [Some(3), Some(2), None, None]);
        assert_eq!(
            effects(&[(Call, 1, None), (Call, 1, None), (Serve, 2, Some(1))]),
            [None, Some(2), None]
        );
    }
}
