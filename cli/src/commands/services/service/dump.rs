//! `binderkit service dump`

use std::process::ExitCode;

use super::target::Target;
use crate::outcome::Outcome;
use crate::terminal::print_line;

/// Print a service's report on its own state
#[derive(clap::Args)]
#[command(after_help = "Example:\n  binderkit service dump counter -- --verbose")]
pub(crate) struct Dump {
    #[command(flatten)]
    target: Target,

    /// Passed on to the service
    #[arg(value_name = "ARG")]
    arguments: Vec<String>,
}

impl Dump {
    pub(super) fn run(self) -> Outcome {
        let (_runtime, service) = self.target.connect()?;
        let arguments: Vec<_> = self.arguments.iter().map(String::as_str).collect();
        service.dump(&arguments)?.lines().try_for_each(print_line)?;
        Ok(ExitCode::SUCCESS)
    }
}
