//! Diagnostics as text, in the manner of rustc.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Diagnostics, wording};
use crate::source::Location;

/// How much of a very long line is shown on each side of a fault, in bytes.
const CONTEXT_BYTES: usize = 200;

/// Whether rendered text has colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// For files and pipes.
    Plain,
    /// With ANSI escapes, for a terminal.
    Color,
}

impl Diagnostics {
    /// Every fault with its source line, separated by blank lines.
    pub fn render(&self, style: Style) -> String {
        let more = format!("{} not shown", wording::count(self.omitted, "more error"));
        let more = (self.omitted > 0).then(|| Diagnostic::new(more));
        let rendered: Vec<_> = self.iter().chain(&more).map(|error| error.render(style)).collect();
        rendered.join("\n\n")
    }
}

impl Diagnostic {
    /// The message, the source line with the fault marked, and any notes and help.
    pub fn render(&self, style: Style) -> String {
        let mut error = Group::with_title(Level::ERROR.primary_title(printable(&self.message)));
        if let Some(location) = &self.location {
            error =
                error.elements(excerpt(location, AnnotationKind::Primary, self.label.as_deref()));
        }
        let notes = self.notes().map(|note| Level::NOTE.message(printable(note)));
        let help = self.help().map(|help| Level::HELP.message(printable(help)));
        let mut groups = vec![error.elements(notes.chain(help))];
        groups.extend(self.related().map(|(location, label)| {
            let title = Level::NOTE.secondary_title(printable(label));
            title.elements(excerpt(location, AnnotationKind::Context, None))
        }));
        match style {
            Style::Plain => Renderer::plain().render(&groups),
            Style::Color => Renderer::styled().render(&groups),
        }
    }
}

/// The first line of `location`, marked.
fn excerpt<'a>(
    location: &'a Location,
    kind: AnnotationKind,
    label: Option<&'a str>,
) -> Vec<Element<'a>> {
    let text = &location.source.text;
    let path = printable(&location.path().display().to_string());
    let Range { start, end } = location.span.range();
    let (line, line_start) = location.source.line_at(start);
    let from = text.ceil_char_boundary(line_start.max(start.saturating_sub(CONTEXT_BYTES)));
    let shown = &text[from..text.floor_char_boundary(start + CONTEXT_BYTES)];
    let shown = shown.split('\n').next().unwrap_or(shown);
    let mark = kind.span(start - from..(end - from).min(shown.len())).label(label);
    // The renderer hides ASCII's control characters only. The stand-in has the others' length.
    let harmless = shown.replace(|c: char| c.is_control() && !c.is_ascii(), "¿");
    let snippet = Snippet::source(harmless).line_start(line).annotation(mark);
    if from == line_start && !shown.is_empty() {
        return vec![snippet.path(path).into()];
    }
    // The renderer would count columns from the start of what it is shown.
    let origin = Origin::path(path).line(line).char_column(location.column());
    [Some(origin.into()), (!shown.is_empty()).then(|| snippet.into())]
        .into_iter()
        .flatten()
        .collect()
}

/// Keeps names and paths from driving the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}
