//! The zygote's start, and the two ways in which its child becomes an app.

use std::collections::HashMap;
use std::env;
use std::path::Path;

use super::Apps;
use crate::app::thread::ActivityThread;
use crate::app::{App, Classes};
use crate::os::{ProcessStartArgs, process, zygote};
use crate::trace::Recorder;

/// Tells the zygote and its children where the system's recording is.
pub(super) const FOLDER: &str = "BINDERKIT_RECORDING";

pub(super) fn main(apps: &Apps) -> ! {
    // Done once here, so that a fork has nothing to parse. The host has reported any mistake.
    let mut preloaded: HashMap<String, Classes> = (apps.all().filter_map(|app| app.load().ok()))
        .map(|(manifest, classes)| (manifest.package().into(), classes))
        .collect();
    let recorder = open_recording("zygote");
    let watch = |args: &ProcessStartArgs| {
        let span = recorder.fork("Zygote.fork").with("process", &args.nice_name);
        |pid| span.child(pid)
    };
    match zygote::run_select_loop(watch) {
        Ok(args) => {
            let classes = preloaded.remove(&args.package).unwrap_or_default();
            run_app(classes, &args, recorder.renamed(&args.nice_name))
        }
        Err(error) => process::abandon("zygote", error),
    }
}

impl App {
    /// Runs the app in this process: all that the `main` of an app's own executable has to do.
    ///
    /// The executable is given to [`System::install_executable`](crate::testing::System::install_executable),
    /// and the system starts it when it is needed. Started in any other way, it says so and exits.
    pub fn run(self) -> ! {
        let (manifest, classes) =
            self.load().unwrap_or_else(|error| process::abandon("error", error));
        let package = manifest.package();
        let Some(args) = zygote::start_args_from_environment() else {
            process::abandon(
                package,
                "only a system can start an app: install this executable in one",
            )
        };
        if args.package != package {
            process::abandon(
                package,
                format_args!("this executable was installed as {}", args.package),
            );
        }
        process::set_name(&args.nice_name);
        run_app(classes, &args, open_recording(&args.nice_name))
    }
}

fn open_recording(process: &str) -> Recorder {
    env::var_os(FOLDER)
        .map(|folder| Recorder::open(Path::new(&folder), process))
        .unwrap_or_default()
}

fn run_app(classes: Classes, args: &ProcessStartArgs, recorder: Recorder) -> ! {
    recorder.record_transactions();
    let Err(error) = ActivityThread::main(classes, args.seq, recorder);
    process::abandon(&args.nice_name, error)
}
