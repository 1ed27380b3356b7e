//! `binderkit system`

use std::collections::HashSet;
use std::process::ExitCode;
use std::thread;

use binderkit::Runtime;
use binderkit_framework::shell::Shell;
use binderkit_framework::testing::{System, Timeouts};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::app::{self, AppArg, NO_APPS};
use super::trace::TraceOption;
use crate::outcome::Outcome;
use crate::terminal::{eprint_line, print_line};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[arg(value_name = "APP", help = app::HELP)]
    apps: Vec<AppArg>,
    #[command(flatten)]
    trace: TraceOption,
}

pub(super) fn run(args: &Args) -> Outcome {
    let manifests = args.apps.iter().map(AppArg::manifest).collect::<Result<Vec<_>, _>>()?;
    let mut packages = HashSet::new();
    if let Some(second) = manifests.iter().find(|manifest| !packages.insert(manifest.package())) {
        return Err(format!("two apps have the package {}", second.package()).into());
    }
    let level = args.trace.prepare()?;
    let address =
        Runtime::new()?.address().to_str().ok_or("BINDERKIT_ADDRESS is not UTF-8")?.to_owned();
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGTERM])?;
    let system = System::builder(&NO_APPS)
        .address(&address)
        .timeouts(Timeouts::default())
        .tolerate_crashes()
        .trace(level)
        .boot()?;
    for (app, manifest) in args.apps.iter().zip(&manifests) {
        Shell::new(&system).install(manifest, app.executable())?;
    }
    let recorder = system.recorder().starting_now();
    let (watcher, stop_waiting) = (System::connect(system.runtime().clone())?, signals.handle());
    thread::spawn(move || {
        watcher.wait();
        stop_waiting.close();
    });
    print_line(format_args!("The system is running at {address}."))?;
    eprint_line("Drive it with `binderkit am`, and stop it with Ctrl-C.");
    let interrupted = signals.forever().next().is_some();
    args.trace.save(&recorder)?;
    if interrupted { Ok(ExitCode::SUCCESS) } else { Err("the system server has died".into()) }
}
