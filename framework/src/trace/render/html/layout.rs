//! Where each lane and each event of one step goes, in pixels.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::time::Duration;

use crate::trace::{Event, Kind, Trace};

pub(super) const ROW: usize = 21;
/// Labels are set in a monospaced font, so their width is known without measuring.
pub(super) const CHARACTER: usize = 7;
pub(super) const MAX_LABEL: usize = 44;
pub(super) const GUTTER: usize = 72;
/// From a lane's left edge: its binder threads' line, its main thread's line, and its labels.
pub(super) const BINDER_LINE: usize = 24;
pub(super) const MAIN_LINE: usize = 62;
const LABELS: usize = 82;
const ARROW_ROW: usize = 25;
const REPLY_ROW: usize = 9;
const INDENT: usize = 3;
const MAX_DEPTH: usize = 4;

pub(super) struct Layout<'a> {
    pub(super) trace: &'a Trace,
    pub(super) lanes: Vec<Lane<'a>>,
    pub(super) rows: Vec<Row>,
    pub(super) events: Range<usize>,
    pub(super) width: usize,
    pub(super) height: usize,
    depths: &'a [usize],
    /// The height at which each event begins. A transaction is served where its arrow lands.
    starts: HashMap<usize, usize>,
}

pub(super) struct Lane<'a> {
    pub(super) process: &'a str,
    /// The process's place in the whole trace, which keeps its colour the same in every step.
    pub(super) number: usize,
    pub(super) x: usize,
    pub(super) width: usize,
}

pub(super) struct Row {
    pub(super) event: usize,
    pub(super) is_reply: bool,
    pub(super) time: Duration,
    pub(super) y: usize,
}

impl<'a> Layout<'a> {
    pub(super) fn new(
        trace: &'a Trace,
        events: Range<usize>,
        processes: &[&'a str],
        depths: &'a [usize],
    ) -> Self {
        let lanes = lanes(trace, &trace.events[events.clone()], processes);
        let rows = rows(trace, events.clone());
        let mut starts = HashMap::new();
        for row in rows.iter().filter(|row| !row.is_reply) {
            starts.insert(row.event, row.y);
            starts.extend(trace.events[row.event].effect.map(|effect| (effect, row.y)));
        }
        let width = lanes.last().map_or(GUTTER, |lane| lane.x + lane.width);
        let height = rows.last().map_or(0, |row| row.y + ROW);
        Self { trace, lanes, rows, events, width, height, depths, starts }
    }

    pub(super) fn lane(&self, event: &Event) -> &Lane<'a> {
        self.lanes
            .iter()
            .find(|lane| lane.process == event.thread.process)
            .unwrap_or(&self.lanes[0])
    }

    /// The middle of the event's bar, which stands a little right of the bars that it is inside.
    pub(super) fn x(&self, index: usize) -> usize {
        let event = &self.trace.events[index];
        let line = if event.thread.is_main() { MAIN_LINE } else { BINDER_LINE };
        self.lane(event).x + line + INDENT * self.depths[index].min(MAX_DEPTH)
    }

    pub(super) fn label_x(&self, event: &Event) -> usize {
        self.lane(event).x + LABELS
    }

    /// From the event's row to the last row that begins before it ends.
    pub(super) fn extent(&self, index: usize) -> Option<Range<usize>> {
        let top = *self.starts.get(&index)?;
        let end = self.trace.events[index].end();
        let last = self.rows[..self.rows.partition_point(|row| row.time <= end)].last();
        Some(top..last.map_or(top, |row| row.y.max(top)))
    }
}

/// Only the processes that take part get a lane, so a step stays narrow in a system of many.
fn lanes<'a>(trace: &Trace, events: &[Event], processes: &[&'a str]) -> Vec<Lane<'a>> {
    let mut longest: HashMap<&str, usize> = HashMap::new();
    for event in events.iter().flat_map(|event| [event].into_iter().chain(trace.effect_of(event))) {
        let length = longest.entry(&event.thread.process).or_default();
        *length = label(event).chars().count().min(MAX_LABEL).max(*length);
    }
    let mut x = GUTTER;
    let lane = |(number, &process): (usize, &&'a str)| {
        let labels = LABELS + CHARACTER * longest.get(process)?;
        let width = labels.max(8 * process.chars().count().min(MAX_LABEL)) + 16;
        x += width;
        Some(Lane { process, number, x: x - width, width })
    };
    processes.iter().enumerate().filter_map(lane).collect()
}

/// A transaction's interface is left to the details.
pub(super) fn label(event: &Event) -> &str {
    match event.kind {
        Kind::Call | Kind::OnewayCall | Kind::Serve => {
            event.name.rsplit('.').next().unwrap_or_default()
        }
        _ => &event.name,
    }
}

fn rows(trace: &Trace, events: Range<usize>) -> Vec<Row> {
    let arrow_heads: HashSet<usize> =
        trace.events[events.clone()].iter().filter_map(|event| event.effect).collect();
    let mut rows = Vec::new();
    for index in events {
        let event = &trace.events[index];
        if event.kind != Kind::Serve || !arrow_heads.contains(&index) {
            rows.push(Row { event: index, is_reply: false, time: event.time, y: 0 });
        }
        if let Some(served) =
            trace.effect_of(event).filter(|it| event.kind == Kind::Call && it.duration.is_some())
        {
            // The caller may wake before the thread that served it has noted the end.
            let time = event.duration.map_or(served.end(), |_| served.end().min(event.end()));
            rows.push(Row { event: index, is_reply: true, time, y: 0 });
        }
    }
    rows.sort_by_key(|row| row.time);
    let mut y = 0;
    for row in &mut rows {
        y += match (row.is_reply, trace.events[row.event].effect) {
            (true, _) => REPLY_ROW,
            (false, Some(_)) => ARROW_ROW,
            (false, None) => ROW,
        };
        row.y = y;
    }
    rows
}
