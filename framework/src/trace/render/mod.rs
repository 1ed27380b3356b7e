//! A trace as text, for Perfetto, for Mermaid and as a page.

mod chrome;
mod html;
mod mermaid;
#[cfg(test)]
mod tests;
mod text;

use std::collections::HashMap;
use std::fs::Permissions;
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::Duration;

use tempfile::NamedTempFile;

use super::record::PEER;
use super::{Event, Step, Trace};

const TRUNCATED: &str = "Earlier events were overwritten: a recording keeps its latest 16 MiB.";

/// The forms that a [`Trace`] can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A line for each event: `.txt`.
    Text,
    /// Chrome's trace format, which Perfetto opens: `.json`.
    Chrome,
    /// A Mermaid sequence diagram: `.mmd`.
    Mermaid,
    /// A self-contained page: `.html`.
    Html,
}

impl Format {
    /// The form that the extension of `path` stands for.
    pub fn of(path: &Path) -> io::Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("txt") => Ok(Self::Text),
            Some("json") => Ok(Self::Chrome),
            Some("mmd") => Ok(Self::Mermaid),
            Some("html") => Ok(Self::Html),
            _ => Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "a trace's name ends in .html, .json, .mmd or .txt",
            )),
        }
    }
}

impl Trace {
    /// The trace in one of its forms.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => text::Text(self).to_string(),
            Format::Chrome => chrome::render(self),
            Format::Mermaid => mermaid::Diagram(self).to_string(),
            Format::Html => html::Page(self).to_string(),
        }
    }

    /// Writes the form that the extension picks. The file is replaced whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let save = || {
            let mut file = file_beside(path)?;
            file.write_all(self.render(Format::of(path)?).as_bytes())?;
            file.persist(path).map(drop).map_err(|failure| failure.error)
        };
        save().map_err(|error| cannot_write(path, &error))
    }

    /// Fails as [`save`](Self::save) would, so that a long run need not end in a lost trace.
    #[doc(hidden)]
    pub fn check_destination(path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        Format::of(path)
            .and_then(|_| file_beside(path))
            .map(drop)
            .map_err(|error| cannot_write(path, &error))
    }

    /// The events by step. Those before the first step come first, under none.
    fn sections(&self) -> Vec<Section<'_>> {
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
    fn processes(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for event in &self.events {
            if !names.contains(&event.thread.process.as_str()) {
                names.push(&event.thread.process);
            }
        }
        names
    }

    /// For each event, the one in another process that set it off.
    fn causes(&self) -> HashMap<usize, &Event> {
        self.events.iter().filter_map(|event| Some((event.effect?, event))).collect()
    }

    /// For each event, how many others its thread was in the middle of.
    fn depths(&self) -> Vec<usize> {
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

struct Section<'a> {
    step: Option<&'a Step>,
    events: Range<usize>,
}

impl Event {
    /// An event that never ended is drawn as an instant.
    fn end(&self) -> Duration {
        self.time + self.duration.unwrap_or_default()
    }

    /// The details, less the pid that only serves to find the other end.
    fn arguments(&self) -> impl Iterator<Item = &(String, String)> {
        self.details.iter().filter(|(name, _)| name != PEER)
    }
}

impl Step {
    /// The back stack on one line.
    fn stack(&self) -> String {
        let tasks: Vec<String> =
            self.tasks.iter().map(|task| format!("[{}]", task.join(", "))).collect();
        if tasks.is_empty() { "empty".to_owned() } else { tasks.join(" ") }
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

fn file_beside(path: &Path) -> io::Result<NamedTempFile> {
    if path.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let folder = path.parent().unwrap_or(path);
    // The error would otherwise name the temporary file, which means nothing to the user.
    tempfile::Builder::new()
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder)
        .map_err(|it| it.kind().into())
}

fn cannot_write(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}
