//! `binderkit service ping`

use std::process::ExitCode;
use std::time::Instant;

use super::target::Target;
use crate::outcome::Outcome;
use crate::terminal::print_line;

/// Check that a service answers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  binderkit service ping --timeout 1 counter")]
pub(crate) struct Ping {
    #[command(flatten)]
    target: Target,
}

impl Ping {
    pub(super) fn run(self) -> Outcome {
        let (_runtime, service) = self.target.connect()?;
        let sent = Instant::now();
        service.ping()?;
        print_line(format!("{} answered in {:.1?}", self.target.target, sent.elapsed()))?;
        Ok(ExitCode::SUCCESS)
    }
}
