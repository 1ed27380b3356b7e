//! The two generators, each run as a process of its own, and the files that both can take.

use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use binderkit_aidl::Options;
use binderkit_aidl::model::Kind;
use tempfile::TempDir;

use super::Toolkit;
use crate::os;
use crate::row::Settings;

const INPUTS: &str = "inputs";
const OTHERS: &str = "others";

/// One run of a generator, through the builder that a build script would use.
#[derive(clap::Args)]
pub struct Generate {
    toolkit: Toolkit,
    output: PathBuf,
    inputs: Vec<PathBuf>,
    #[arg(short = 'I')]
    roots: Vec<PathBuf>,
}

impl Generate {
    /// Ends by printing the peak memory, for [`peak_mebibytes`].
    pub fn play(self) -> Result<()> {
        let (inputs, roots) = (self.inputs.iter(), self.roots.iter());
        match self.toolkit {
            Toolkit::Binderkit => {
                use binderkit_codegen::Builder;
                let builder =
                    roots.fold(inputs.fold(Builder::new(), Builder::input), Builder::include);
                binderkit_aidl::__private::write_atomically(&self.output, &builder.generate()?)?;
            }
            Toolkit::Rsbinder => {
                use rsbinder_aidl::Builder;
                let builder = inputs.fold(Builder::new(), Builder::source);
                let builder = roots.fold(builder, Builder::include_dir).set_async_support(false);
                builder.output(&self.output).generate()?;
            }
        }
        println!("{}", os::status(process::id(), "VmHWM")? / 1024.0);
        Ok(())
    }
}

pub(super) fn peak_mebibytes(printed: &str) -> Result<f64> {
    Ok(printed.lines().next_back().context("the generator printed nothing")?.parse()?)
}

/// A copy of the chosen folder, in which the inputs are the files that suit both toolkits. The others
/// can still be imported.
pub(super) struct Corpus {
    copy: TempDir,
    roots: Vec<PathBuf>,
}

impl Corpus {
    pub(super) fn common(settings: &Settings) -> Result<Option<Self>> {
        let Some(folder) = &settings.aidl else { return Ok(None) };
        let (copy, mut all) = (tempfile::tempdir()?, Vec::new());
        find_aidl(folder, &mut all).with_context(|| format!("in {}", folder.display()))?;
        all.sort();
        let mut roots: Vec<_> = [folder].into_iter().chain(&settings.include).cloned().collect();
        let candidates: Vec<_> =
            all.iter().filter(|it| stands_alone(it, &roots)).cloned().collect();
        let common = accepted(&candidates, &roots, &copy.path().join("trial.rs"))?;
        ensure!(!common.is_empty(), "no file suits both toolkits");
        println!("{} of the {} files suit both toolkits.\n", common.len(), all.len());

        roots[0] = copy.path().join(OTHERS);
        fs::create_dir(&roots[0])?;
        for file in &all {
            let part = if common.binary_search(file).is_ok() { INPUTS } else { OTHERS };
            let place = copy.path().join(part).join(file.strip_prefix(folder)?);
            fs::create_dir_all(place.parent().context("a file has a folder")?)?;
            fs::copy(file, place)?;
        }
        Ok(Some(Self { copy, roots }))
    }

    pub(super) fn command(&self, toolkit: Toolkit, output: &Path) -> Result<Command> {
        command(toolkit, &[self.copy.path().join(INPUTS)], &self.roots, output)
    }
}

fn command(
    toolkit: Toolkit,
    inputs: &[PathBuf],
    roots: &[PathBuf],
    output: &Path,
) -> Result<Command> {
    let mut command = Command::new(env::current_exe()?);
    command.args(["generate", toolkit.name()]).arg(output).args(inputs);
    for root in roots {
        command.arg("-I").arg(root);
    }
    Ok(command)
}

/// Leaves out the files that a generator refuses or makes invalid Rust of, which it finds by halving.
fn accepted(files: &[PathBuf], roots: &[PathBuf], output: &Path) -> Result<Vec<PathBuf>> {
    let accepts = |toolkit| -> Result<bool> {
        let generated = command(toolkit, files, roots, output)?.output()?.status.success();
        Ok(generated && syn::parse_file(&fs::read_to_string(output)?).is_ok())
    };
    if accepts(Toolkit::Rsbinder)? && accepts(Toolkit::Binderkit)? {
        return Ok(files.into());
    }
    if files.len() <= 1 {
        return Ok(Vec::new());
    }
    let (first, second) = files.split_at(files.len() / 2);
    Ok([accepted(first, roots, output)?, accepted(second, roots, output)?].concat())
}

/// Whether AIDL defines all that the file needs. rsbinder needs a crate for any other parcelable.
fn stands_alone(file: &Path, roots: &[PathBuf]) -> bool {
    let mut options = Options::new([file]);
    options.includes = roots.into();
    let is_declared = |kind: &Kind| matches!(kind, Kind::Declared(_));
    binderkit_aidl::compile(&options)
        .is_ok_and(|it| !it.model.types().any(|ty| is_declared(&ty.kind)))
}

fn find_aidl(folder: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            find_aidl(&path, files)?;
        } else if path.extension().is_some_and(|extension| extension == "aidl") {
            files.push(path);
        }
    }
    Ok(())
}
