//! The `binderkit` command: arguments and printing over the libraries.

mod commands;
mod json;
mod terminal;

use std::error::Error;
use std::process::ExitCode;

use binderkit_aidl::Diagnostics;
use clap::Parser;

/// How a command ends. An error is printed to stderr and exits 1.
type Outcome = Result<ExitCode, Box<dyn Error>>;

/// A Binder toolkit: AIDL to Rust, services on any Linux, and Android's activity launch path.
#[derive(Parser)]
#[command(name = "binderkit", version)]
#[command(after_help = "Examples:
  binderkit demo                          launch an app, and show each step
  binderkit gen aidl -o src/bindings.rs   turn a folder of AIDL into Rust
  binderkit service call counter add 2    call a running service by name

Exit status: 0 for success, 1 for a fault in the input or a failed call, 2 for wrong usage.")]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    let error = match Cli::parse().command.run() {
        Ok(code) => return code,
        Err(error) => error,
    };
    let prefix = if error.is::<Diagnostics>() { "" } else { "error: " };
    terminal::eprint_line(format_args!("{prefix}{error}"));
    ExitCode::FAILURE
}
