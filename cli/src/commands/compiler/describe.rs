//! `binderkit describe`

use std::process::ExitCode;

use super::Sources;
use crate::outcome::Outcome;
use crate::terminal::print_line;

pub(super) fn run(sources: &Sources) -> Outcome {
    let Some(compilation) = sources.compile() else { return Ok(ExitCode::FAILURE) };
    sources.write_lone_depfile(&compilation)?;
    print_line(serde_json::to_string_pretty(&compilation.model)?)?;
    Ok(ExitCode::SUCCESS)
}
