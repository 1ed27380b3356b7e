//! `binderkit service ...`

mod call;
mod definitions;
mod dump;
mod list;
mod methods;
mod ping;
mod target;

use crate::outcome::Outcome;

/// List, inspect and call running services
#[derive(clap::Subcommand)]
pub(crate) enum Command {
    List(list::List),
    Ping(ping::Ping),
    Dump(dump::Dump),
    Methods(methods::Methods),
    Call(call::Call),
}

impl Command {
    pub(super) fn run(self) -> Outcome {
        match self {
            Self::List(command) => command.run(),
            Self::Ping(command) => command.run(),
            Self::Dump(command) => command.run(),
            Self::Methods(command) => command.run(),
            Self::Call(command) => command.run(),
        }
    }
}
