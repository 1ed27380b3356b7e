//! The framework's rows. A start is timed from just before the request until `on_resume` runs,
//! which reads the same clock in the app's process.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context as _, Result, ensure};
use binderkit_framework::app::{Activity, App, Context};
use binderkit_framework::content::{Intent, Manifest};
use binderkit_framework::testing::{self, ActivityHandle, System};
use rustix::time::{ClockId, clock_gettime};

use crate::measure::{Entrant, Round, Timing, interleave};
use crate::row::{Bound, Report, Row, Settings, Target};
use crate::table::{Table, figure, time};

pub const ROWS: &[Row] = &[
    Row { name: "launch", work: "a cold launch, from the tap to onResume", run: cold_launch },
    Row { name: "crowd", work: "starting an activity among many others", run: crowd },
];

const SAMPLES_A_TURN: usize = 20;
const ACTIVITIES_A_PACKAGE: usize = 10;
const PACKAGE: &str = "bench.timed";
const ACTIVITY: &str = "bench.timed/.Main";

binderkit_framework::apps! {
    static APPS = [App::new(manifest(PACKAGE)).activity::<Stopwatch>(".Main")];
}

fn manifest(package: &str) -> String {
    format!(
        r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="{package}">
             <uses-sdk android:targetSdkVersion="30" />
             <application><activity android:name=".Main" android:exported="true" /></application>
           </manifest>"#
    )
}

/// Shows in its title when it was resumed.
#[derive(Default)]
struct Stopwatch;

impl Activity for Stopwatch {
    fn on_resume(&mut self, cx: &mut Context<Self>) {
        cx.window_mut().set_title(now().to_string());
    }
}

fn now() -> f64 {
    let time = clock_gettime(ClockId::Monotonic);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

fn until_resumed<'a>(start: impl FnOnce() -> testing::Result<ActivityHandle<'a>>) -> Result<f64> {
    let began = now();
    let resumed: f64 = start()?.title()?.parse()?;
    ensure!(resumed > began, "no activity was resumed");
    Ok(resumed - began)
}

fn cold_launch(settings: &Settings) -> Result<Report> {
    let scratch = tempfile::tempdir()?;
    let program = build_empty_program(scratch.path())?;
    let system = System::boot(&APPS)?;
    let launch = || {
        ensure!(system.processes()?.is_empty(), "the app is running already");
        let time = until_resumed(|| system.tap(ACTIVITY))?;
        system.home()?;
        system.force_stop(PACKAGE)?;
        Ok(time)
    };
    let entrants = [entrant("binderkit", launch), entrant("posix_spawn", || spawn(&program))];
    Ok(report(interleave(settings.rounds, entrants)?, "time ÷ posix_spawn's", 3.0))
}

/// A Rust program that does nothing but say that it has started.
fn build_empty_program(folder: &Path) -> Result<PathBuf> {
    fs::write(folder.join("empty.rs"), "fn main() { println!() }")?;
    let rustc = Command::new("rustc").args(["-O", "empty.rs"]).current_dir(folder).status();
    ensure!(rustc.context("running rustc")?.success(), "rustc failed");
    Ok(folder.join("empty"))
}

/// The time until the program's first byte. `Command` uses `posix_spawn` for so plain a start.
fn spawn(program: &Path) -> Result<f64> {
    let mut command = Command::new(program);
    // Cargo's library path would send the loader searching.
    command.env_clear().stdout(Stdio::piped());
    let began = now();
    let mut child = command.spawn()?;
    child.stdout.as_mut().context("no pipe")?.read_exact(&mut [0])?;
    let time = now() - began;
    child.wait()?;
    Ok(time)
}

fn crowd(settings: &Settings) -> Result<Report> {
    let (large, small) = (populate(100)?, populate(10)?);
    let entrants = [
        entrant("1,000 activities, 100 packages", || start_one_more(&large)),
        entrant("100 activities, 10 packages", || start_one_more(&small)),
    ];
    Ok(report(interleave(settings.rounds, entrants)?, "time among 1,000 ÷ among 100", 2.0))
}

/// A system with a task for each package, and the timed app's in front.
fn populate(packages: usize) -> Result<System> {
    let system = System::boot(&APPS)?;
    for number in 1..packages {
        let package = format!("bench.other{number}");
        system.install(&Manifest::parse(manifest(&package))?)?;
        fill_task(&system, &format!("{package}/.Main"))?;
    }
    fill_task(&system, ACTIVITY)?;
    let activities = system.tasks()?.concat().len();
    ensure!(activities == packages * ACTIVITIES_A_PACKAGE, "only {activities} activities are left");
    Ok(system)
}

fn fill_task(system: &System, activity: &str) -> Result<()> {
    let intent = Intent::explicit(activity.parse()?);
    let mut top = system.start_activity(&intent)?;
    for _ in 1..ACTIVITIES_A_PACKAGE {
        top = top.start_activity(&intent)?;
    }
    Ok(())
}

fn start_one_more(system: &System) -> Result<f64> {
    let (top, intent) = (system.resumed()?, Intent::explicit(ACTIVITY.parse()?));
    let time = until_resumed(|| top.start_activity(&intent))?;
    system.back()?;
    Ok(time)
}

fn entrant<'a>(name: &'static str, sample: impl Fn() -> Result<f64> + 'a) -> Entrant<'a> {
    Entrant::new(name, move || {
        let samples = (0..SAMPLES_A_TURN).map(|_| sample()).collect::<Result<_>>()?;
        Ok(Round { samples, ..Round::default() })
    })
}

/// Has no CPU time, as the steps between the samples would be counted too.
fn report([ours, yardstick]: [Timing; 2], what: &str, limit: f64) -> Report {
    let mut table = Table::new(&["", "Median", "Rounds", "p99", "First ÷ this"]);
    for Timing { name, median, range: (quickest, slowest), p99, .. } in [ours, yardstick] {
        let range = format!("{} to {}", time(quickest), time(slowest));
        table.push([name.into(), time(median), range, time(p99), figure(ours.median / median)]);
    }
    let target = Target::new(what, ours.median / yardstick.median, Bound::AtMost(limit));
    Report::Measured { table, targets: vec![target] }
}
