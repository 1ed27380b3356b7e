//! Commands that write Rust.

mod generate;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Write the Rust bindings of AIDL files as one file, to `include!` in any module
    #[command(after_help = generate::EXAMPLES)]
    Gen(generate::Arguments),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Gen(arguments) => generate::run(&arguments),
        }
    }
}
