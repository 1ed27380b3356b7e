//! What a trial finds.

use std::fmt;
use std::time::Duration;

use crate::terminal::print_line;

/// How long a trial waits for an answer.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);

/// Why something does not work.
#[derive(Debug)]
pub(super) struct Ailment {
    pub(super) cause: String,
    pub(super) remedy: String,
}

/// What was seen to work, or why it did not.
pub(super) type Finding = Result<String, Ailment>;

impl Ailment {
    pub(super) fn new(cause: impl fmt::Display, remedy: impl fmt::Display) -> Self {
        Self { cause: cause.to_string(), remedy: remedy.to_string() }
    }
}

pub(super) fn report(subject: &str, finding: &Finding) -> std::io::Result<()> {
    print_line(match finding {
        Ok(seen) => format!("yes  {subject}: {seen}"),
        Err(Ailment { cause, remedy }) => format!("no   {subject}: {cause}\n     next: {remedy}"),
    })
}
