//! Binder's semantics, between real processes: every case, on every setup in `setups.rs`.

mod cases;
mod rig;
mod setups;

use std::process::ExitCode;

use binderkit_tests::harness::Scene;
use libtest_mimic::{Arguments, Completion, Trial};

use cases::Case;
use rig::Rig;
use setups::{SETUPS, Setup};

fn main() -> ExitCode {
    let trials = SETUPS.iter().flat_map(|setup| cases::all().map(move |case| trial(setup, case)));
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn trial(setup: &'static Setup, case: &'static Case) -> Trial {
    let module = case.module.rsplit("::").next().unwrap_or_default();
    Trial::ignorable_test(format!("{}::{module}::{}", setup.name, case.name), move || {
        if let Some(reason) = case.needs.iter().find_map(|&need| setup.why_not(need)) {
            return Ok(Completion::ignored_with(reason));
        }
        if let Err(reason) = (setup.transport.prepare)() {
            return Ok(Completion::ignored_with(reason));
        }
        Scene::play(env!("CARGO_BIN_EXE_peer"), move |scene| (case.run)(&Rig::new(scene, setup)));
        Ok(Completion::Completed)
    })
}
