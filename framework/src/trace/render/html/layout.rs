//! Where each lane and each event of one step goes, in pixels.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::time::Duration;

use crate::trace::{Event, Kind, Trace};

pub(super) const ROW: usize = 21;
/// Labels are set in a monospaced font, so their width is known without measuring.
pub(super) const CHARACTER: usize = 7;
pub(super) const MAX_LABEL: usize = 44;
pub(super) const GUTTER: usize = 72;
/// From a lane's left edge to its first line, on to its second, and from its last to its labels.
const FIRST_LINE: usize = 24;
const NEXT_LINE: usize = 38;
const LABELS: usize = 20;
const ARROW_ROW: usize = 28;
const REPLY_ROW: usize = 9;
const TITLE_CHARACTER: usize = 8;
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
    /// The height at which each event begins. One that an arrow points at begins where that lands.
    starts: HashMap<usize, usize>,
}

pub(super) struct Lane<'a> {
    pub(super) process: &'a str,
    /// The process's place in the whole trace, which keeps its colour the same in every step.
    pub(super) number: usize,
    pub(super) x: usize,
    pub(super) width: usize,
    /// Those that have events, from left to right.
    lines: BTreeSet<Line>,
}

/// A lifeline. All of a process's threads but the main one share the first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Line {
    Binder,
    Main,
}

impl Line {
    fn of(event: &Event) -> Self {
        if event.thread.is_main() { Self::Main } else { Self::Binder }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Binder => "binder",
            Self::Main => "main",
        }
    }
}

impl Lane<'_> {
    /// Each line with its distance from the lane's left edge.
    pub(super) fn lines(&self) -> impl Iterator<Item = (Line, usize)> {
        self.lines.iter().copied().zip((FIRST_LINE..).step_by(NEXT_LINE))
    }

    fn labels(&self) -> usize {
        self.lines().last().map_or(0, |(_, x)| x) + LABELS
    }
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
            starts.entry(row.event).or_insert(row.y);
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
        let lane = self.lane(event);
        let line = lane.lines().find(|&(line, _)| line == Line::of(event)).map_or(0, |(_, x)| x);
        lane.x + line + INDENT * self.depths[index].min(MAX_DEPTH)
    }

    pub(super) fn label_x(&self, event: &Event) -> usize {
        let lane = self.lane(event);
        lane.x + lane.labels()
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
    let shown: Vec<&Event> =
        events.iter().chain(events.iter().filter_map(|it| trace.effect_of(it))).collect();
    let mut lanes: Vec<Lane> = Vec::new();
    for (number, &process) in processes.iter().enumerate() {
        let own = || shown.iter().copied().filter(|event| event.thread.process == process);
        let length = |text: &str| text.chars().count().min(MAX_LABEL);
        let Some(longest) = own().map(|event| length(label(event))).max() else { continue };
        let x = lanes.last().map_or(GUTTER, |lane| lane.x + lane.width);
        let lane = lanes.push_mut(Lane {
            process,
            number,
            x,
            width: 0,
            lines: own().map(Line::of).collect(),
        });
        lane.width =
            (lane.labels() + CHARACTER * longest).max(TITLE_CHARACTER * length(process)) + 20;
    }
    lanes
}

/// The launch path's own interfaces go without saying, and are left to the details.
pub(super) fn label(event: &Event) -> &str {
    let interfaces = ["IActivityManager.", "IActivityTaskManager.", "IApplicationThread."];
    interfaces
        .iter()
        .find_map(|interface| event.name.strip_prefix(interface))
        .unwrap_or(&event.name)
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
