//! `binderkit api check`

use std::path::PathBuf;
use std::process::ExitCode;

use binderkit_aidl::api;

use crate::commands::compiler::messages::Messages;
use crate::commands::compiler::sources::Flags;
use crate::outcome::Outcome;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The earlier version: a frozen folder, or sources
    old: PathBuf,

    /// The later version
    new: PathBuf,

    #[command(flatten)]
    flags: Flags,

    #[command(flatten)]
    messages: Messages,
}

impl Args {
    pub(super) fn run(self) -> Outcome {
        let verdict =
            api::check(&self.flags.options(&[self.old]), &self.flags.options(&[self.new]));
        Ok(self.messages.report(verdict).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS))
    }
}
