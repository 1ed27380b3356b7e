//! `binderkit check`

use std::process::ExitCode;

use super::Sources;
use crate::outcome::Outcome;

pub(super) fn run(sources: &Sources) -> Outcome {
    let Some(compilation) = sources.compile() else { return Ok(ExitCode::FAILURE) };
    sources.write_lone_depfile(&compilation)?;
    Ok(ExitCode::SUCCESS)
}
