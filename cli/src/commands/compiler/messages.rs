//! Prints diagnostics for people or for editors.

use std::io::{self, IsTerminal, Write};

use binderkit_aidl::{Diagnostics, Style};

#[derive(clap::Args)]
pub(crate) struct Messages {
    /// How errors are printed
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// With the source line, and in colour on a terminal
    Human,
    /// One JSON object a line
    Json,
}

impl Messages {
    /// The value, or `None` once the errors are printed.
    pub(crate) fn report<T>(&self, result: Result<T, Diagnostics>) -> Option<T> {
        // If stderr is closed, the exit status is all that is left to say it.
        result.map_err(|errors| drop(self.print(&errors))).ok()
    }

    fn print(&self, errors: &Diagnostics) -> io::Result<()> {
        let mut stderr = io::stderr().lock();
        match self.message_format {
            Format::Json => errors
                .iter()
                .try_for_each(|error| writeln!(stderr, "{}", serde_json::to_string(error)?)),
            Format::Human => {
                let declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
                let style =
                    if stderr.is_terminal() && !declined { Style::Color } else { Style::Plain };
                writeln!(stderr, "{}", errors.render(style))
            }
        }
    }
}
