//! `binderkit service methods`

use std::process::ExitCode;

use super::definitions::Definitions;
use super::target::Target;
use crate::json::Signature;
use crate::outcome::Outcome;
use crate::terminal::print_line;

/// Show a service's methods, with their transaction codes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  binderkit service methods --aidl src/aidl counter")]
pub(crate) struct Methods {
    #[command(flatten)]
    target: Target,

    #[command(flatten)]
    definitions: Definitions,
}

impl Methods {
    pub(super) fn run(self) -> Outcome {
        let (_runtime, service) = self.target.connect()?;
        let defined = self.definitions.load(&service)?;
        for method in Signature::all(&defined.model, defined.interface()?) {
            print_line(format!("{:>4}  {method}", method.code()))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
