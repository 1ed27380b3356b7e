//! `binderkit describe`

use std::process::ExitCode;

use super::Sources;
use super::messages::print_result;
use crate::Outcome;

pub(super) fn run(sources: &Sources) -> Outcome {
    let Some(compilation) = sources.compile() else { return Ok(ExitCode::FAILURE) };
    sources.write_lone_depfile(&compilation)?;
    print_result(&serde_json::to_string_pretty(&compilation.model)?)
}
