//! `binderkit service call`

use std::process::ExitCode;

use super::definitions::Definitions;
use super::target::Target;
use crate::json::{Answer, Nulls, Signature};
use crate::outcome::Outcome;
use crate::terminal::print_line;

/// Call a method by its name, with JSON arguments, and print its reply
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  binderkit service call counter add 2
  binderkit service call --aidl src/aidl canvas draw '{"x": 1, "y": 2}' RED "some text"
  binderkit service call --json rpc-unix:/run/counter add -- -2"#)]
pub(crate) struct Call {
    #[command(flatten)]
    target: Target,

    /// The method, as the AIDL spells it
    method: String,

    /// One JSON value for each argument. A bare word serves as a string
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    arguments: Vec<String>,

    #[command(flatten)]
    definitions: Definitions,

    /// Allow null for any reference, as Java does
    #[arg(long)]
    nullable_references: bool,

    /// Print {"result": ..., "out": {...}} on one line
    #[arg(long)]
    json: bool,
}

impl Call {
    pub(super) fn run(self) -> Outcome {
        let (runtime, service) = self.target.connect()?;
        let defined = self.definitions.load(&service)?;
        let method = Signature::find(&defined.model, defined.interface()?, &self.method)?;
        let nulls = if self.nullable_references { Nulls::Anywhere } else { Nulls::Declared };
        let answer = method.call(&service, &self.arguments, runtime.services(), nulls)?;

        if self.json {
            print_line(serde_json::to_string(&answer)?)?;
            return Ok(ExitCode::SUCCESS);
        }
        let Answer { result, out } = answer;
        if method.has_result() {
            print_line(format!("{result:#}"))?;
        }
        for (name, value) in out {
            print_line(format!("{name} = {value:#}"))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
