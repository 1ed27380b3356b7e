//! The row of passes from files to a model.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Diagnostics, Report};
use crate::resolve::{Resolved, resolve};
use crate::{Model, Options, check, output};

/// A checked model, and what it was made from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compilation {
    /// The inputs' types and every type that they need.
    pub model: Model,
    /// Every file that was read, in order of path.
    pub files: Vec<PathBuf>,
    /// The input folders and import roots. A new file under one of them can change the model.
    pub folders: Vec<PathBuf>,
}

impl Compilation {
    /// A depfile for Make or Ninja, by which `target` depends on every file that was read.
    pub fn depfile(&self, target: &Path) -> String {
        output::depfile(target, &self.files)
    }
}

/// Reads the inputs and whatever they import, and checks them as Android's compiler does.
///
/// The error holds every independent fault that was found.
///
/// ```
/// use binderkit_aidl::model::Kind;
/// use binderkit_aidl::{Options, compile};
///
/// # let folder = tempfile::tempdir()?;
/// # let aidl = folder.path();
/// std::fs::write(aidl.join("ICounter.aidl"), "interface ICounter { long add(long amount); }")?;
///
/// let model = compile(&Options::new([aidl]))?.model;
/// let Some(Kind::Interface(counter)) = model.find("ICounter").map(|ty| &ty.kind) else { panic!() };
/// assert_eq!((counter.methods[0].name.as_str(), counter.methods[0].code), ("add", 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compile(options: &Options) -> Result<Compilation, Diagnostics> {
    if let Some(version @ ..=0) = options.version {
        return Err(Diagnostic::new(format!(
            "versions start at 1, so there is no version {version}"
        ))
        .into());
    }
    let mut report = Report::default();
    let Resolved { program, files, folders } = resolve(options, &mut report)?;
    let model = check::check(&program, options, &mut report);
    report.finish()?;
    Ok(Compilation { model, files, folders })
}
