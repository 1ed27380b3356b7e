//! The `binderkit` command: arguments and printing over the libraries.

mod commands;

use std::error::Error;
use std::process::ExitCode;

use clap::Parser;

/// How a command ends. An error is printed to stderr and exits 1.
type Outcome = Result<ExitCode, Box<dyn Error>>;

/// A Binder toolkit: AIDL to Rust, services on any Linux, and Android's activity launch path.
#[derive(Parser)]
#[command(name = "binderkit", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    Cli::parse().command.run().unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}
