//! `binderkit api freeze`

use std::path::PathBuf;
use std::process::ExitCode;

use binderkit_aidl::api::{self, Destination};

use crate::commands::compiler::messages::Messages;
use crate::commands::compiler::sources::Flags;
use crate::outcome::Outcome;
use crate::terminal::print_line;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// An .aidl file, or a folder of them. Versions go to aidl_api/NAME/N in the first folder
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,

    /// The module's name [default: the one that is there, or else the inputs' common package]
    #[arg(long)]
    name: Option<String>,

    /// Keep the numbered versions in this folder instead
    #[arg(short, long, value_name = "DIR", conflicts_with = "name")]
    out: Option<PathBuf>,

    #[command(flatten)]
    flags: Flags,

    #[command(flatten)]
    messages: Messages,
}

impl Args {
    pub(super) fn run(self) -> Outcome {
        let destination = self.out.map(Destination::Folder).or(self.name.map(Destination::Named));
        let frozen =
            api::freeze(&self.flags.options(&self.inputs), &destination.unwrap_or_default());
        let Some(frozen) = self.messages.report(frozen) else { return Ok(ExitCode::FAILURE) };
        let verb = if frozen.is_new { "froze" } else { "nothing has changed since" };
        print_line(format!(
            "{verb} version {} in {}, with hash {}",
            frozen.version,
            frozen.folder.display(),
            frozen.hash
        ))?;
        Ok(ExitCode::SUCCESS)
    }
}
