//! What every form needs to know of a trace.

use std::collections::HashMap;
use std::ops::Range;
use std::time::Duration;

use crate::trace::record::PEER;
use crate::trace::{Event, Step, Trace};

pub(super) const TRUNCATED: &str =
    "Earlier events were overwritten: a recording keeps its latest 16 MiB.";

impl Trace {
    /// The events by step. Those before the first step come first, under none.
    pub(super) fn sections(&self) -> Vec<Section<'_>> {
        let mut sections = vec![Section { step: None, events: 0..self.events.len() }];
        for (previous, step) in self.steps.iter().enumerate() {
            let start = self.events.partition_point(|event| event.time < step.time);
            sections[previous].events.end = start;
            sections.push(Section { step: Some(step), events: start..self.events.len() });
        }
        sections.retain(|section| section.step.is_some() || !section.events.is_empty());
        sections
    }

    /// The processes' names, in order of appearance. A restarted process keeps its place.
    pub(super) fn processes(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for event in &self.events {
            if !names.contains(&event.thread.process.as_str()) {
                names.push(&event.thread.process);
            }
        }
        names
    }

    /// For each event, the one in another process that set it off.
    pub(super) fn causes(&self) -> HashMap<usize, &Event> {
        self.events.iter().filter_map(|event| Some((event.effect?, event))).collect()
    }

    /// For each event, how many others its thread was in the middle of.
    pub(super) fn depths(&self) -> Vec<usize> {
        let mut open: HashMap<u32, Vec<Duration>> = HashMap::new();
        let depth = |event: &Event| {
            let ends = open.entry(event.thread.tid).or_default();
            ends.retain(|&end| end > event.time);
            ends.push(event.end());
            ends.len() - 1
        };
        self.events.iter().map(depth).collect()
    }
}

pub(super) struct Section<'a> {
    pub(super) step: Option<&'a Step>,
    pub(super) events: Range<usize>,
}

impl Event {
    /// An event that never ended is drawn as an instant.
    pub(super) fn end(&self) -> Duration {
        self.time + self.duration.unwrap_or_default()
    }

    /// The details, less the pid that only serves to find the other end.
    pub(super) fn arguments(&self) -> impl Iterator<Item = &(String, String)> {
        self.details.iter().filter(|(name, _)| name != PEER)
    }
}

impl Step {
    /// The back stack on one line.
    pub(super) fn stack(&self) -> String {
        let tasks: Vec<String> =
            self.tasks.iter().map(|task| format!("[{}]", task.join(", "))).collect();
        if tasks.is_empty() { "empty".to_owned() } else { tasks.join(" ") }
    }
}

pub(super) fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}
