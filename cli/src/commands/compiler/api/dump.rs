//! `binderkit api dump`

use std::path::PathBuf;
use std::process::ExitCode;

use binderkit_aidl::__private::write_atomically;
use binderkit_aidl::api;

use crate::commands::compiler::Sources;
use crate::outcome::Outcome;
use crate::terminal::print_line;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    sources: Sources,

    /// Write a file for each type under this folder, instead of printing them all
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self) -> Outcome {
        let Some(compilation) = self.sources.compile() else { return Ok(ExitCode::FAILURE) };
        self.sources.write_lone_depfile(&compilation)?;
        let files = api::dump(&compilation.model);
        let Some(folder) = self.out else {
            let texts: Vec<_> = files
                .iter()
                .map(|file| format!("// {}\n{}", file.path.display(), file.text))
                .collect();
            print_line(texts.join("\n").trim_end())?;
            return Ok(ExitCode::SUCCESS);
        };
        for file in files {
            let path = folder.join(file.path);
            write_atomically(&path, &file.text)
                .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
