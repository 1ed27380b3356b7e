//! Chrome's trace event format.

use std::collections::HashSet;
use std::time::Duration;

use serde_json::{Map, Value, json};

use crate::trace::{Event, Kind, Trace};

/// The steps get a track of their own, under an id above any that Linux gives out.
const USER: u32 = 1 << 23;

pub(super) fn render(trace: &Trace) -> String {
    let mut entries = names(trace);
    for section in trace.sections() {
        let Some(step) = section.step else { continue };
        let end = trace.events[section.events].iter().map(Event::end).max().unwrap_or(step.time);
        entries.push(json!({
            "ph": "X", "cat": "step", "name": step.title, "pid": USER, "tid": USER,
            "ts": microseconds(step.time), "dur": microseconds(end - step.time), "args": {"back stack": step.stack()},
        }));
    }
    for (index, event) in trace.events.iter().enumerate() {
        let arguments: Map<_, _> =
            event.details.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
        entries.push(json!({
            "ph": "X", "cat": category(event.kind), "name": event.name, "pid": event.thread.pid, "tid": event.thread.tid,
            "ts": microseconds(event.time), "dur": microseconds(event.end() - event.time), "args": arguments,
        }));
        if let Some(effect) = trace.effect_of(event) {
            entries.extend([("s", event), ("f", effect)].map(|(phase, end)| {
                json!({
                    "ph": phase, "bp": "e", "id": index, "cat": category(event.kind), "name": event.name,
                    "pid": end.thread.pid, "tid": end.thread.tid, "ts": microseconds(end.time),
                })
            }));
        }
    }
    // Viewers attach the end of an arrow to a slice that they have already read.
    let order = |entry: &Value| (entry["ts"].as_f64(), entry["ph"] != "X");
    entries.sort_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
    format!(
        "{}\n",
        json!({"traceEvents": entries, "displayTimeUnit": "ms", "otherData": {"truncated": trace.truncated}})
    )
}

fn names(trace: &Trace) -> Vec<Value> {
    let name = |what, pid, tid, name: &str| json!({"ph": "M", "name": what, "pid": pid, "tid": tid, "args": {"name": name}});
    let mut entries =
        vec![name("process_name", USER, USER, "user"), name("thread_name", USER, USER, "steps")];
    let (mut pids, mut tids) = (HashSet::new(), HashSet::new());
    for thread in trace.events.iter().map(|event| &event.thread) {
        if pids.insert(thread.pid) {
            entries.push(name("process_name", thread.pid, thread.pid, &thread.process));
        }
        if tids.insert(thread.tid) {
            entries.push(name("thread_name", thread.pid, thread.tid, &thread.name));
        }
    }
    entries
}

fn category(kind: Kind) -> &'static str {
    match kind {
        Kind::Call | Kind::Serve => "binder",
        Kind::OnewayCall => "binder,oneway",
        Kind::ForkRequest => "socket",
        Kind::Fork => "fork",
        Kind::Message => "message",
        Kind::Method => "framework",
        Kind::Callback => "callback",
    }
}

fn microseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e3
}
