//! One file per command, in groups by the library that they front.

mod bindings;
mod compiler;
mod completions;
mod framework;
mod services;

use clap::CommandFactory;

use crate::outcome::Outcome;

/// A Binder toolkit: AIDL to Rust, services on any Linux, and Android's activity launch path.
#[derive(clap::Parser)]
#[command(name = "binderkit", version)]
#[command(after_help = "Examples:
  binderkit demo                          launch an app, and show each step
  binderkit gen aidl -o src/bindings.rs   turn a folder of AIDL into Rust
  binderkit service call counter add 2    call a running service by name

Exit status: 0 for success, 1 for a fault in the input or a failed call, 2 for wrong usage.")]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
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

impl Cli {
    pub(crate) fn run(self) -> Outcome {
        match self.command {
            Command::Bindings(command) => command.run(),
            Command::Compiler(command) => command.run(),
            Command::Services(command) => command.run(),
            Command::Framework(command) => command.run(),
            Command::Completions(command) => command.run(Self::command()),
        }
    }
}
