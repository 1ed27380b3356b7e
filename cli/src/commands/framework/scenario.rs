//! `binderkit scenario`

use std::path::PathBuf;
use std::process::ExitCode;

use binderkit_framework::scenario::Scenario;
use binderkit_framework::testing::System;
use serde_json::json;

use super::app::NO_APPS;
use super::trace::TraceOption;
use crate::outcome::Outcome;
use crate::terminal::{eprint_line, print, print_line};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The scenario: manifests, then steps with or without what they should lead to
    #[arg(value_name = "FILE.toml")]
    file: PathBuf,
    /// Print the steps' outcomes as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    trace: TraceOption,
}

pub(super) fn run(args: &Args) -> Outcome {
    let scenario = Scenario::read(&args.file)?;
    let system = System::builder(&NO_APPS).trace(args.trace.prepare()?).boot()?;
    scenario.install(&system)?;
    let recorder = system.recorder().starting_now();
    if let (Some(about), false) = (scenario.about(), args.json) {
        print_line(format_args!("{about}\n"))?;
    }
    let (mut outcomes, mut status) = (Vec::new(), ExitCode::SUCCESS);
    for (number, played) in (1..).zip(scenario.play(&system)) {
        let faults = match played {
            Ok(outcome) => {
                if !args.json {
                    print(format_args!("{number}. {outcome}"))?;
                }
                outcomes.push_mut(outcome).failures.clone()
            }
            Err(fault) => vec![fault],
        };
        for fault in faults {
            eprint_line(format_args!("error: {fault}"));
            status = ExitCode::FAILURE;
        }
    }
    if args.json {
        print_line(format_args!("{:#}", json!({"steps": outcomes})))?;
    }
    args.trace.save(&recorder)?;
    Ok(status)
}
