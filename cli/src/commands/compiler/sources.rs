//! The arguments that say what to compile, shared by every command that reads AIDL.

use std::error::Error;
use std::path::{Path, PathBuf};

use binderkit_aidl::{Compilation, Options, Stability};

use super::messages::Messages;

/// Where imported types are found, and which rules they are held to.
#[derive(clap::Args)]
pub(super) struct Flags {
    /// An import root: `a.b.IFoo` is looked for at DIR/a/b/IFoo.aidl
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    includes: Vec<PathBuf>,

    /// A preprocessed file, such as the SDK's framework.aidl
    #[arg(short = 'p', long, value_name = "FILE")]
    preprocessed: Vec<PathBuf>,

    /// Refuse parcelables whose fields AIDL does not define
    #[arg(long)]
    structured: bool,

    /// Refuse types that do not promise this stability
    #[arg(long, value_name = "LEVEL")]
    stability: Option<Level>,
}

impl Flags {
    pub(super) fn options(&self, inputs: &[PathBuf]) -> Options {
        let mut options = Options::new(inputs);
        options.includes.clone_from(&self.includes);
        options.preprocessed.clone_from(&self.preprocessed);
        options.structured = self.structured;
        options.stability = self.stability.map(|Level::Vintf| Stability::Vintf);
        options
    }
}

/// The inputs, and the flags of Android's compiler.
#[derive(clap::Args)]
pub(crate) struct Sources {
    /// An .aidl file, or a folder of them, which is also an import root
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    flags: Flags,

    /// Write a Make depfile that lists every file read
    #[arg(short = 'd', long = "dep", value_name = "FILE")]
    depfile: Option<PathBuf>,

    /// The version that the inputs' interfaces report
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i32).range(1..))]
    version: Option<i32>,

    /// The hash that the inputs' interfaces report
    #[arg(long)]
    hash: Option<String>,

    #[command(flatten)]
    pub(crate) messages: Messages,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Level {
    Vintf,
}

impl Sources {
    pub(crate) fn options(&self) -> Options {
        let mut options = self.flags.options(&self.inputs);
        options.version = self.version;
        options.hash.clone_from(&self.hash);
        options
    }

    /// The compilation, or `None` once its errors are printed.
    pub(crate) fn compile(&self) -> Option<Compilation> {
        self.messages.report(binderkit_aidl::compile(&self.options()))
    }

    /// Writes the depfile for the output `target`, if one was asked for.
    pub(crate) fn write_depfile(
        &self,
        compilation: &Compilation,
        target: &Path,
    ) -> Result<(), Box<dyn Error>> {
        let Some(path) = &self.depfile else { return Ok(()) };
        binderkit_aidl::__private::write_atomically(path, &compilation.depfile(target))
            .map_err(|error| format!("cannot write {}: {error}", path.display()).into())
    }

    /// For a command that writes no other file: the depfile is its own target.
    pub(super) fn write_lone_depfile(
        &self,
        compilation: &Compilation,
    ) -> Result<(), Box<dyn Error>> {
        self.depfile.as_ref().map_or(Ok(()), |path| self.write_depfile(compilation, path))
    }
}
