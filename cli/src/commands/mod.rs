//! One file per command, in groups by the library that they front.

mod bindings;
mod compiler;
mod completions;
mod framework;
mod services;

use crate::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    #[command(flatten)]
    Bindings(bindings::Command),
    #[command(flatten)]
    Compiler(compiler::Command),
    #[command(flatten)]
    Services(services::Command),
    #[command(flatten)]
    Framework(framework::Command),
    Completions(completions::Completions),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Bindings(command) => command.run(),
            Self::Compiler(command) => command.run(),
            Self::Services(command) => command.run(),
            Self::Framework(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
