//! `binderkit completions`

use std::process::ExitCode;

use clap_complete::Shell;

use crate::outcome::Outcome;
use crate::terminal::print_verbatim;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Examples:
  source <(binderkit completions bash)
  binderkit completions fish > ~/.config/fish/completions/binderkit.fish")]
pub(crate) struct Completions {
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self, mut cli: clap::Command) -> Outcome {
        // Into memory first, because the generator panics if a write fails.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut cli, "binderkit", &mut script);
        print_verbatim(&String::from_utf8(script)?)?;
        Ok(ExitCode::SUCCESS)
    }
}
