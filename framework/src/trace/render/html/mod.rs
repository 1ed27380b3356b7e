//! One page with a sequence diagram for each step. Only the details need its script.

mod escaped;
mod layout;
mod svg;

use std::fmt;

use serde_json::{Value, json};

use self::escaped::Escaped;
use self::layout::Layout;
use super::view::{Section, TRUNCATED, milliseconds};
use crate::content::Printable;
use crate::trace::{Event, Kind, Step, Trace};

const HEAD: &str = include_str!("head.html");
const LEGEND: &str = include_str!("legend.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

pub(super) struct Page<'a>(pub(super) &'a Trace);

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let trace = self.0;
        let (sections, processes, depths) = (trace.sections(), trace.processes(), trace.depths());
        writeln!(f, "{HEAD}<style>\n{STYLE}</style>\n<main>")?;
        if trace.truncated {
            writeln!(f, "<p class=\"notice\">{TRUNCATED}</p>")?;
        }
        if sections.is_empty() {
            writeln!(f, "<p class=\"notice\">Nothing happened.</p>")?;
        }
        for (index, section) in sections.iter().enumerate() {
            writeln!(f, "<section id=\"s{index}\">\n<header><h2>{}</h2>", self.heading(section))?;
            if section.events.is_empty() {
                writeln!(f, "</header>\n<p class=\"muted\">No transaction or callback.</p>")?;
            } else {
                let layout = Layout::new(trace, section.events.clone(), &processes, &depths);
                svg::lane_heads(f, &layout)?;
                writeln!(f, "</header>")?;
                svg::diagram(f, &layout)?;
            }
            section.step.map_or(Ok(()), |step| back_stack(f, step))?;
            writeln!(f, "</section>")?;
        }
        writeln!(f, "</main>\n<aside>\n<h1>binderkit trace</h1>")?;
        writeln!(
            f,
            "<p class=\"muted\">{} events in {} processes</p>",
            trace.events.len(),
            processes.len()
        )?;
        writeln!(f, "{LEGEND}<nav>")?;
        for (index, section) in sections.iter().enumerate() {
            writeln!(f, "<a href=\"#s{index}\">{}</a>", self.heading(section))?;
        }
        let details: Value = trace.events.iter().map(|event| details(trace, event)).collect();
        // With no `<` in it, nothing in the data can end its element.
        let details = details.to_string().replace('<', "\\u003c");
        writeln!(
            f,
            "</nav>\n</aside>\n<script type=\"application/json\" id=\"events\">{details}</script>"
        )?;
        writeln!(f, "<script>\n{SCRIPT}</script>\n</html>")
    }
}

impl Page<'_> {
    fn heading(&self, section: &Section) -> String {
        let Some(step) = section.step else { return "Before the first step".to_owned() };
        let number = self.0.steps.element_offset(step).unwrap_or_default() + 1;
        format!("<b>{number}</b> {}", Escaped(&step.title))
    }
}

fn back_stack(f: &mut fmt::Formatter<'_>, step: &Step) -> fmt::Result {
    write!(f, "<footer><h3>Back stack</h3>")?;
    if step.tasks.is_empty() {
        write!(f, "<span class=\"muted\">empty</span>")?;
    }
    for task in &step.tasks {
        write!(f, "<ol>")?;
        task.iter().try_for_each(|activity| write!(f, "<li>{}</li>", Escaped(activity)))?;
        write!(f, "</ol>")?;
    }
    writeln!(f, "</footer>")
}

/// What a click shows: a title, then names and values.
fn details(trace: &Trace, event: &Event) -> Value {
    let place = |it: &Event| {
        format!("{} ({}), thread {}", it.thread.process, it.thread.pid, it.thread.name)
    };
    let time = |time| format!("{:.3} ms", milliseconds(time));
    let mut rows = vec![
        ("kind", kind_in_words(event.kind).to_owned()),
        ("in", place(event)),
        ("at", time(event.time)),
    ];
    rows.push(("took", event.duration.map_or_else(|| "never ended".to_owned(), time)));
    if let Some(effect) = trace.effect_of(event) {
        rows.extend([("to", place(effect)), ("arrived in", time(effect.time - event.time))]);
    }
    rows.extend(event.arguments().map(|(name, value)| (name.as_str(), value.clone())));
    let rows: Vec<_> =
        rows.iter().map(|(name, value)| (name, Printable(value).to_string())).collect();
    json!([Printable(&event.name).to_string(), rows])
}

fn kind_in_words(kind: Kind) -> &'static str {
    match kind {
        Kind::Call => "two-way transaction",
        Kind::OnewayCall => "oneway transaction",
        Kind::Serve => "incoming transaction",
        Kind::ForkRequest => "request on the zygote's socket",
        Kind::Fork => "fork",
        Kind::Message => "main-thread message",
        Kind::Method => "framework step",
        Kind::Callback => "app callback",
    }
}
