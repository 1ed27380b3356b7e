//! `binderkit api hash`

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::process::ExitCode;

use binderkit_aidl::api;

use crate::commands::compiler::messages::Messages;
use crate::outcome::Outcome;
use crate::terminal::print_line;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder of a frozen version
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// The version's number, which is part of its hash
    #[arg(long, value_name = "N")]
    version: NonZeroU32,

    #[command(flatten)]
    messages: Messages,
}

impl Args {
    pub(super) fn run(self) -> Outcome {
        let hash = self.messages.report(api::hash(&self.folder, self.version));
        let Some(hash) = hash else { return Ok(ExitCode::FAILURE) };
        print_line(hash)?;
        Ok(ExitCode::SUCCESS)
    }
}
