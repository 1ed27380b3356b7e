//! What is wrong with the input, where, and how to mend it.

#[cfg(feature = "serde")]
mod json;
mod render;
pub(crate) mod wording;

use std::fmt;

pub use render::Style;

use crate::limits::MAX_ERRORS;
use crate::source::Location;

/// One fault.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    message: String,
    location: Option<Location>,
    label: Option<Box<str>>,
    related: Vec<(Location, String)>,
    notes: Vec<String>,
    help: Option<Box<str>>,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        let (related, notes) = Default::default();
        Self { message: message.into(), location: None, label: None, related, notes, help: None }
    }

    pub(crate) fn at(self, location: Location) -> Self {
        Self { location: Some(location), ..self }
    }

    pub(crate) fn with_label(self, label: impl Into<Box<str>>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub(crate) fn with_related(mut self, location: Location, label: impl Into<String>) -> Self {
        self.related.push((location, label.into()));
        self
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        self.with_any_help(Some(help.into()))
    }

    pub(crate) fn with_any_help(self, help: Option<String>) -> Self {
        Self { help: help.map(Into::into).or(self.help), ..self }
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where the fault is. A fault in the options, such as a missing folder, is nowhere.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// Other places that are involved, each with the part that it plays.
    pub fn related(&self) -> impl Iterator<Item = (&Location, &str)> {
        self.related.iter().map(|(location, label)| (location, label.as_str()))
    }

    /// Background, such as the roots that were searched or the reason for a rule.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }

    /// The fix, where one is known.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Style::Plain))
    }
}

impl std::error::Error for Diagnostic {}

/// The faults that one run found, ordered by file and place. There is at least one.
///
/// `Debug` prints the same text as `Display`, so that returning this from `main` reads well.
///
/// ```
/// use binderkit_aidl::{Options, compile};
///
/// # let folder = tempfile::tempdir()?;
/// # let aidl = folder.path();
/// std::fs::write(aidl.join("ILamp.aidl"), "interface ILamp {\n    Level level();\n}")?;
///
/// let faults = compile(&Options::new([aidl])).unwrap_err();
/// let place = faults.iter().next().unwrap().location().unwrap();
/// assert_eq!((place.line(), place.column()), (2, 5));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone)]
pub struct Diagnostics {
    errors: Vec<Diagnostic>,
    omitted: usize,
}

impl Diagnostics {
    /// The faults, up to a thousand of them.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Diagnostic> {
        self.errors.iter()
    }

    /// How many more faults there were.
    pub fn omitted(&self) -> usize {
        self.omitted
    }

    pub(crate) fn followed_by(self, later: Self) -> Self {
        let mut report = Report { errors: self.errors, omitted: self.omitted + later.omitted };
        report.extend(later.errors);
        Self { errors: report.errors, omitted: report.omitted }
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(error: Diagnostic) -> Self {
        Self { errors: vec![error], omitted: 0 }
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Style::Plain))
    }
}

impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostics {}

/// Gathers faults, so that one run reports many.
#[derive(Default)]
pub(crate) struct Report {
    errors: Vec<Diagnostic>,
    omitted: usize,
}

impl Report {
    pub(crate) fn push(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        } else {
            self.omitted += 1;
        }
    }

    /// The value, or `None` once its error is noted.
    pub(crate) fn keep<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }

    /// Whether to search for a fix. A search can take as long as reading the input did.
    pub(crate) fn wants_suggestions(&self) -> bool {
        self.errors.len() < 50
    }

    pub(crate) fn finish(mut self) -> Result<(), Diagnostics> {
        if self.errors.is_empty() {
            return Ok(());
        }
        self.errors.sort_by_cached_key(|error| {
            error.location().map(|at| (at.path().to_owned(), at.span.start()))
        });
        Err(Diagnostics { errors: self.errors, omitted: self.omitted })
    }
}

impl Extend<Diagnostic> for Report {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, errors: I) {
        errors.into_iter().for_each(|error| self.push(error));
    }
}
