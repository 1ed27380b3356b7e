use std::fmt::{self, Write};

use super::view::TRUNCATED;
use crate::content::Printable;
use crate::trace::{Event, Kind, Trace};

/// Transactions and forks are arrows. What a process does between them is one note.
pub(super) struct Diagram<'a>(pub(super) &'a Trace);

impl fmt::Display for Diagram<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let trace = self.0;
        let mut processes = trace.processes();
        if processes.is_empty() {
            processes.push("system_server");
        }
        let lane = |event: &Event| {
            processes.iter().position(|&name| name == event.thread.process).unwrap_or(0)
        };
        let banner = |f: &mut fmt::Formatter<'_>, text: &str| {
            writeln!(f, "    Note over P0,P{}: {}", processes.len() - 1, Escaped(text))
        };
        writeln!(f, "sequenceDiagram")?;
        for (lane, name) in processes.iter().enumerate() {
            writeln!(f, "    participant P{lane} as {}", Escaped(name))?;
        }
        if trace.truncated {
            banner(f, TRUNCATED)?;
        }
        for section in trace.sections() {
            section.step.map_or(Ok(()), |step| banner(f, &step.title))?;
            let shown: Vec<&Event> =
                trace.events[section.events].iter().filter(|it| it.kind != Kind::Serve).collect();
            for run in shown
                .chunk_by(|a, b| lane(a) == lane(b) && a.effect.is_none() && b.effect.is_none())
            {
                let names: Vec<String> =
                    run.iter().map(|event| Escaped(&event.name).to_string()).collect();
                let (from, text) = (lane(run[0]), names.join("<br/>"));
                match trace.effect_of(run[0]) {
                    Some(effect) => {
                        writeln!(f, "    P{from}{}P{}: {text}", arrow(run[0].kind), lane(effect))?
                    }
                    None => writeln!(f, "    Note over P{from}: {text}")?,
                }
            }
            section
                .step
                .map_or(Ok(()), |step| banner(f, &format!("back stack {}", step.stack())))?;
        }
        Ok(())
    }
}

fn arrow(kind: Kind) -> &'static str {
    match kind {
        Kind::OnewayCall => "-)",
        Kind::ForkRequest | Kind::Fork => "-->>",
        _ => "->>",
    }
}

/// Spells out as an entity whatever Mermaid might read as syntax, markup or a directive.
struct Escaped<'a>(&'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printable(self.0).to_string().chars().try_for_each(|character| match character {
            'a'..='z' | 'A'..='Z' | '0'..='9' | ' ' | '.' | ',' | '_' | '/' | '[' | ']' => {
                f.write_char(character)
            }
            _ => write!(f, "#{};", u32::from(character)),
        })
    }
}
