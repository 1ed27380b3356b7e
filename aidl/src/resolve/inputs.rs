//! Turns the paths in the options into files to read and roots to search.

use std::path::{Path, PathBuf};

use crate::Options;
use crate::diagnostic::{Diagnostic, Diagnostics, Report};
use crate::walk::{self, Found};

#[derive(Default)]
pub(super) struct Inputs {
    /// Every input file, in an order that does not depend on that of the options.
    pub(super) files: Vec<Found>,
    /// Those that were named one by one.
    pub(super) named: Vec<PathBuf>,
    pub(super) preprocessed: Vec<Found>,
    pub(super) roots: Vec<Found>,
}

impl Inputs {
    pub(super) fn find(options: &Options) -> Result<Self, Diagnostics> {
        let (mut inputs, mut report) = (Self::default(), Report::default());
        if options.inputs.is_empty() {
            report.push(
                Diagnostic::new("there are no inputs")
                    .with_help("name an .aidl file, or a folder of them"),
            );
        }
        for path in &options.inputs {
            report.extend(inputs.add(path).err());
        }
        inputs.files.sort_by(|a, b| a.path.cmp(&b.path));
        inputs
            .roots
            .extend(options.includes.iter().filter_map(|path| report.keep(import_root(path))));
        let preprocessed = options.preprocessed.iter().map(|path| found("preprocessed file", path));
        inputs.preprocessed.extend(preprocessed.filter_map(|file| report.keep(file)));
        report.finish().map(|()| inputs)
    }

    fn add(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let input = found("input", path)?;
        if !path.is_dir() {
            self.named.push(path.into());
            self.files.push(input);
            return Ok(());
        }
        self.files.extend(walk::sources(&input)?);
        self.roots.push(input);
        Ok(())
    }
}

fn import_root(path: &Path) -> Result<Found, Diagnostic> {
    let root = found("import root", path)?;
    if path.is_dir() {
        return Ok(root);
    }
    let error = Diagnostic::new(format!("the import root {} is not a folder", path.display()));
    Err(error.with_help("a preprocessed file is given with `-p`"))
}

fn found(role: &str, path: &Path) -> Result<Found, Diagnostic> {
    Found::new(path).map_err(|error| {
        Diagnostic::new(format!("cannot read the {role} {}: {error}", path.display()))
    })
}
