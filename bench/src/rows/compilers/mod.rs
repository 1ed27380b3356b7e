//! What a user waits for at build time: generating bindings, checking them, and a first build.

mod generator;
mod package;

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use self::generator::Corpus;
pub use self::generator::Generate;
use self::package::Package;
use crate::measure::{Entrant, Round, Timing, interleave};
use crate::os;
use crate::row::{Bound, Report, Row, Settings, Target};

/// `check` comes after `build`, whose dependencies it then finds built.
pub const ROWS: &[Row] = &[
    Row { name: "gen", work: "generating the bindings of a folder of AIDL", run: generate },
    Row { name: "build", work: "a clean debug build of the quick start", run: build },
    Row { name: "check", work: "`cargo check` of that folder's bindings", run: check },
];

const NO_CORPUS: Report = Report::Skipped { why: "it needs --aidl" };

#[derive(Clone, Copy, ValueEnum)]
enum Toolkit {
    Binderkit,
    Rsbinder,
}

impl Toolkit {
    const BOTH: [Self; 2] = [Self::Binderkit, Self::Rsbinder];

    fn name(self) -> &'static str {
        match self {
            Self::Binderkit => "binderkit",
            Self::Rsbinder => "rsbinder",
        }
    }
}

fn generate(settings: &Settings) -> Result<Report> {
    let Some(corpus) = Corpus::common(settings)? else { return Ok(NO_CORPUS) };
    let scratch = tempfile::tempdir()?;
    let output = scratch.path().join("bindings.rs");
    let run = |toolkit| {
        // Neither gets to find its output unchanged.
        fs::write(&output, "")?;
        timed(&mut corpus.command(toolkit, &output)?)
    };
    let timings = race(settings.rounds, |toolkit| Ok(run(toolkit)?.0))?;
    let [ours, peer] = Toolkit::BOTH.map(|toolkit| generator::peak_mebibytes(&run(toolkit)?.1));
    let (ours, peer) = (ours?, peer?);
    println!("Peak memory: binderkit {ours:.1} MiB, rsbinder {peer:.1} MiB.\n");
    Ok(report(timings, 0.5, Some(Target::new("peak memory, MiB", ours, Bound::AtMost(64.0)))))
}

fn build(_: &Settings) -> Result<Report> {
    // One build takes long enough to even out the machine's moods.
    let timings = race(1, |toolkit| {
        let package = Package::quick_start(toolkit)?;
        timed(&mut package.cargo(&["fetch"]))?;
        timed(&mut package.cargo(&["clean"]))?;
        Ok(timed(&mut package.cargo(&["build", "--offline"]))?.0)
    })?;
    Ok(report(timings, 1.0, None))
}

fn check(settings: &Settings) -> Result<Report> {
    let Some(corpus) = Corpus::common(settings)? else { return Ok(NO_CORPUS) };
    let [ours, peer] = Toolkit::BOTH.map(|toolkit| -> Result<Package> {
        let package = Package::library(toolkit)?;
        timed(&mut package.cargo(&["check"]))?;
        timed(&mut corpus.command(toolkit, &package.root_module())?)?;
        Ok(package)
    });
    let packages = [ours?, peer?];
    let timings = race(settings.rounds.min(3), |toolkit| {
        let package = &packages[toolkit as usize];
        timed(&mut package.cargo(&["clean", "--package", package::NAME]))?;
        Ok(timed(&mut package.cargo(&["check", "--offline"]))?.0)
    })?;
    Ok(report(timings, 0.5, None))
}

fn race(rounds: u16, turn: impl Fn(Toolkit) -> Result<Round>) -> Result<[Timing; 2]> {
    let turn = &turn;
    interleave(rounds, Toolkit::BOTH.map(|it| Entrant::new(it.name(), move || turn(it))))
}

fn report(timings: [Timing; 2], limit: f64, other: Option<Target>) -> Report {
    let ratio = timings[0].median / timings[1].median;
    let time = Target::new("time ÷ rsbinder's", ratio, Bound::AtMost(limit));
    let targets = [time].into_iter().chain(other).collect();
    Report::Measured { table: Timing::table(&timings), targets }
}

/// Runs a command that must succeed. Returns its times, and what it printed.
fn timed(command: &mut Command) -> Result<(Round, String)> {
    let (began, cpu_before) = (Instant::now(), os::children_cpu_time()?);
    let output = command.output()?;
    let (wall, cpu) = (began.elapsed().as_secs_f64(), os::children_cpu_time()? - cpu_before);
    let program = Path::new(command.get_program()).display();
    ensure!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
    Ok((Round::serial(vec![wall], cpu), String::from_utf8(output.stdout)?))
}
