//! Diagnostics as JSON, for editors.

use serde::{Serialize, Serializer};

use super::{Diagnostic, Style};
use crate::source::Location;

#[derive(Serialize)]
struct Json<'a> {
    severity: &'static str,
    message: &'a str,
    #[serde(flatten)]
    place: Option<Place<'a>>,
    related: Vec<Place<'a>>,
    notes: &'a [String],
    help: Option<&'a str>,
    rendered: String,
}

#[derive(Serialize)]
struct Place<'a> {
    file: String,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    label: Option<&'a str>,
}

impl<'a> Place<'a> {
    fn new(at: &Location, label: Option<&'a str>) -> Self {
        let (line, column) = at.source.line_and_column(at.span.start());
        let (end_line, end_column) = at.source.line_and_column(at.span.end());
        Self { file: at.path().display().to_string(), line, column, end_line, end_column, label }
    }
}

impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let json = Json {
            severity: "error",
            message: &self.message,
            place: self.location().map(|at| Place::new(at, self.label.as_deref())),
            related: self.related().map(|(at, label)| Place::new(at, Some(label))).collect(),
            notes: &self.notes,
            help: self.help(),
            rendered: self.render(Style::Plain),
        };
        json.serialize(serializer)
    }
}
