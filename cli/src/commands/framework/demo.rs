//! `binderkit demo`

use std::path::PathBuf;
use std::process::ExitCode;

use binderkit_framework::content::Manifest;
use binderkit_framework::shell::Shell;
use binderkit_framework::testing::System;
use binderkit_framework::trace::{Format, Level};

use super::app::NO_APPS;
use super::sample;
use super::trace::TraceOption;
use crate::outcome::Outcome;
use crate::terminal::print;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Launch this AndroidManifest.xml's launcher activity, as a stand-in, in place of the sample app
    #[arg(long, value_name = "FILE")]
    manifest: Option<PathBuf>,
    /// The app's package, for a manifest that leaves it to Gradle's applicationId
    #[arg(long, value_name = "NAME", requires = "manifest")]
    package: Option<String>,
    #[command(flatten)]
    trace: TraceOption,
}

pub(super) fn run(args: &Args) -> Outcome {
    let (manifest, apps) = match &args.manifest {
        Some(path) => (Manifest::read(path, args.package.as_deref())?, &NO_APPS),
        None => (Manifest::parse(sample::MANIFEST)?, &sample::APPS),
    };
    let activity = &manifest.launcher_activity()?.component;
    args.trace.prepare()?;
    let system = System::builder(apps).trace(Level::Everything).boot()?;
    system.install(&manifest)?;
    let recorder = system.recorder().starting_now();
    let launched = Shell::new(&system).tap(activity);
    print(recorder.trace().render(Format::Text))?;
    args.trace.save(&recorder)?;
    launched?;
    Ok(ExitCode::SUCCESS)
}
