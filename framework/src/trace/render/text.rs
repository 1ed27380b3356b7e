use std::fmt;

use super::view::{TRUNCATED, milliseconds};
use crate::content::Printable;
use crate::trace::{Event, Kind, Trace};

/// A line for each event, indented by how deep its thread was.
pub(super) struct Text<'a>(pub(super) &'a Trace);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let trace = self.0;
        let (depths, causes) = (trace.depths(), trace.causes());
        let process =
            |event: &Event| Printable(format!("{} ({})", event.thread.process, event.thread.pid));
        let process_width =
            trace.events.iter().map(|it| process(it).0.chars().count()).fold(7, usize::max);
        let thread_width =
            trace.events.iter().map(|it| it.thread.name.chars().count()).fold(6, usize::max);
        if trace.truncated {
            writeln!(f, "{TRUNCATED}\n")?;
        }
        for (number, section) in trace.sections().into_iter().enumerate() {
            if number > 0 {
                writeln!(f)?;
            }
            if let Some(step) = section.step {
                writeln!(f, "{}\n", Printable(&step.title))?;
            }
            writeln!(
                f,
                "{:>9}  {:process_width$}  {:thread_width$}  event",
                "ms", "process", "thread"
            )?;
            for index in section.events {
                let event = &trace.events[index];
                write!(f, "{:9.3}  {:process_width$}  ", milliseconds(event.time), process(event))?;
                write!(
                    f,
                    "{:thread_width$}  {}",
                    Printable(&event.thread.name),
                    "  ".repeat(depths[index])
                )?;
                writeln!(
                    f,
                    "{}",
                    Printable(describe(
                        event,
                        trace.effect_of(event).or(causes.get(&index).copied())
                    ))
                )?;
            }
            if let Some(step) = section.step {
                writeln!(f, "\nback stack: {}", Printable(step.stack()))?;
            }
        }
        Ok(())
    }
}

fn describe(event: &Event, other_end: Option<&Event>) -> String {
    let name = &event.name;
    let peer = other_end.map_or("another process", |it| &it.thread.process);
    let arguments: Vec<String> =
        event.arguments().map(|(name, value)| format!("{name}={value}")).collect();
    match event.kind {
        Kind::Call | Kind::ForkRequest | Kind::Fork => format!("{name} -> {peer}"),
        Kind::OnewayCall => format!("{name} -> {peer} (oneway)"),
        Kind::Serve => format!("{name} <- {peer}"),
        Kind::Callback if !arguments.is_empty() => format!("{name}({})", arguments.join(", ")),
        Kind::Callback | Kind::Message | Kind::Method => name.clone(),
    }
}
