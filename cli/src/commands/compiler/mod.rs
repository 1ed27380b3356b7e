//! Commands that read AIDL.

mod api;
mod check;
mod describe;
mod messages;
mod sources;

pub(crate) use sources::Sources;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Check AIDL files, printing nothing if they are valid
    Check(Sources),
    /// Print the types of AIDL files as JSON, with transaction codes and constant values
    Describe(Sources),
    /// Dump, freeze, hash and compare the versions of a stable interface
    #[command(subcommand)]
    Api(api::Command),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Check(sources) => check::run(&sources),
            Self::Describe(sources) => describe::run(&sources),
            Self::Api(command) => command.run(),
        }
    }
}
