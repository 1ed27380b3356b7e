//! Draws a step's layout.

use std::fmt::{Formatter, Result};

use super::escaped::Escaped;
use super::layout::{self, CHARACTER, GUTTER, Layout, MAX_LABEL, ROW, Row};
use crate::trace::render::view::milliseconds;
use crate::trace::{Event, Kind};

/// The style sheet has this many lane colours.
const COLOURS: usize = 6;

pub(super) fn lane_heads(f: &mut Formatter<'_>, layout: &Layout) -> Result {
    open(f, "heads", layout.width, 46)?;
    writeln!(f, r#"<text class="time" x="{}" y="40">ms</text>"#, GUTTER - 10)?;
    for lane in &layout.lanes {
        write!(f, r#"<g class="c{}" transform="translate({})">"#, lane.number % COLOURS, lane.x)?;
        write!(f, r#"<rect width="{}" height="46" rx="5"/>"#, lane.width - 4)?;
        write!(
            f,
            r#"<text class="process" x="7" y="19">{}</text>"#,
            Escaped(&shorten(lane.process))
        )?;
        for (line, x) in lane.lines() {
            write!(f, r#"<text class="thread" x="{x}" y="40">{}</text>"#, line.name())?;
        }
        writeln!(f, "</g>")?;
    }
    writeln!(f, "</svg>")
}

pub(super) fn diagram(f: &mut Formatter<'_>, layout: &Layout) -> Result {
    let (width, height) = (layout.width, layout.height);
    open(f, "diagram", width, height)?;
    for lane in &layout.lanes {
        write!(f, r#"<g class="c{}" transform="translate({})">"#, lane.number % COLOURS, lane.x)?;
        write!(f, r#"<rect class="lane" width="{}" height="{height}"/>"#, lane.width - 4)?;
        for (line, x) in lane.lines() {
            write!(f, r#"<path class="{}" d="M{x} 0V{height}"/>"#, line.name())?;
        }
        writeln!(f, "</g>")?;
    }
    for index in layout.events.clone() {
        bar(f, layout, index)?;
    }
    for row in &layout.rows {
        if row.is_reply { reply(f, layout, row)? } else { event_row(f, layout, row)? }
    }
    writeln!(f, "</svg>")
}

fn open(f: &mut Formatter<'_>, class: &str, width: usize, height: usize) -> Result {
    writeln!(
        f,
        r#"<svg class="{class}" viewBox="0 0 {width} {height}" style="--width: {width}px">"#
    )
}

fn bar(f: &mut Formatter<'_>, layout: &Layout, index: usize) -> Result {
    let event = &layout.trace.events[index];
    let Some(extent) = layout.extent(index).filter(|_| event.kind != Kind::OnewayCall) else {
        return Ok(());
    };
    let (colour, class) = (layout.lane(event).number % COLOURS, class(event.kind));
    let (x, y, height) = (layout.x(index) - 4, extent.start - 4, extent.len() + 8);
    writeln!(
        f,
        r#"<rect class="bar {class} c{colour}" x="{x}" y="{y}" width="8" height="{height}" rx="2"/>"#
    )
}

fn event_row(f: &mut Formatter<'_>, layout: &Layout, row: &Row) -> Result {
    let (event, y) = (&layout.trace.events[row.event], row.y);
    let label = shorten(layout::label(event));
    let (mut x, mut baseline) = (layout.label_x(event), y + 4);
    if let Some(effect) = layout.trace.effect_of(event) {
        (x, baseline) = (x.min(layout.label_x(effect)), y - 5);
    }
    write!(f, r#"<g class="row {}" data-event="{}">"#, class(event.kind), row.event)?;
    write!(
        f,
        r#"<rect class="hit" y="{}" width="{}" height="{ROW}"/>"#,
        baseline - 14,
        layout.width
    )?;
    write!(f, r#"<text class="time" x="{}" y="{baseline}">{}</text>"#, GUTTER - 10, time(event))?;
    if let Some(effect) = event.effect {
        arrow(f, layout.x(row.event), layout.x(effect), y, event.kind != Kind::OnewayCall)?;
    }
    if event.kind == Kind::Callback {
        let width = CHARACTER * label.chars().count() + 10;
        write!(
            f,
            r#"<rect class="pill" x="{}" y="{}" width="{width}" height="17" rx="4"/>"#,
            x - 2,
            y - 9
        )?;
        x += 3;
    }
    writeln!(f, r#"<text class="label" x="{x}" y="{baseline}">{}</text></g>"#, Escaped(&label))
}

fn reply(f: &mut Formatter<'_>, layout: &Layout, row: &Row) -> Result {
    let Some(served) = layout.trace.events[row.event].effect else { return Ok(()) };
    write!(f, r#"<g class="reply">"#)?;
    arrow(f, layout.x(served), layout.x(row.event), row.y, false)?;
    writeln!(f, "</g>")
}

/// From the edge of one bar to the edge of another.
fn arrow(f: &mut Formatter<'_>, from: usize, to: usize, y: usize, is_filled: bool) -> Result {
    let (from, to, back) =
        if from < to { (from + 4, to - 5, to - 13) } else { (from - 4, to + 5, to + 13) };
    let (class, close) = if is_filled { ("head filled", "z") } else { ("head", "") };
    write!(f, r#"<path class="shaft" d="M{from} {y}H{to}"/>"#)?;
    write!(f, r#"<path class="{class}" d="M{back} {}L{to} {y}L{back} {}{close}"/>"#, y - 3, y + 3)
}

/// As many decimals as the gutter has room for.
fn time(event: &Event) -> String {
    let time = milliseconds(event.time);
    let digits = format!("{time:.0}").len();
    format!("{time:.*}", 7_usize.saturating_sub(digits).min(3))
}

fn class(kind: Kind) -> &'static str {
    match kind {
        Kind::Call => "call",
        Kind::OnewayCall => "oneway",
        Kind::Serve => "serve",
        Kind::ForkRequest | Kind::Fork => "fork",
        Kind::Message => "message",
        Kind::Method => "method",
        Kind::Callback => "callback",
    }
}

/// Keeps the end of a long name, which is the part that tells names apart.
fn shorten(name: &str) -> String {
    match name.chars().count().checked_sub(MAX_LABEL) {
        None | Some(0) => name.to_owned(),
        Some(excess) => std::iter::once('…').chain(name.chars().skip(excess + 1)).collect(),
    }
}
