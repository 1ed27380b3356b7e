//! The `binderkit` command: arguments and printing over the libraries.

mod commands;
mod json;
mod outcome;
mod terminal;

use std::process::ExitCode;

use binderkit_aidl::Diagnostics;
use clap::Parser;

fn main() -> ExitCode {
    let error = match commands::Cli::parse().run() {
        Ok(code) => return code,
        Err(error) => error,
    };
    let prefix = if error.is::<Diagnostics>() { "" } else { "error: " };
    terminal::eprint_line(format_args!("{prefix}{error}"));
    ExitCode::FAILURE
}
