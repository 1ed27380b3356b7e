//! Commands that boot or drive a system.

mod am;
mod app;
mod demo;
mod sample;
mod scenario;
mod system;
mod trace;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Launch an app on a private system, and print the path from the tap to onResume
    Demo(demo::Args),
    /// Play a file of steps on a private system, and show each one's callbacks and back stack
    Scenario(scenario::Args),
    /// Run a system until it is interrupted
    System(system::Args),
    /// Drive a running system
    #[command(subcommand)]
    Am(Box<am::Command>),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Demo(args) => demo::run(&args),
            Self::Scenario(args) => scenario::run(&args),
            Self::System(args) => system::run(&args),
            Self::Am(command) => command.run(),
        }
    }
}
