//! Adds the next numbered version to a module's folder, in the layout of Android's `aidl_api`.

use std::num::NonZeroU32;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use super::compare::{compare, compile_version};
use super::dump::{DumpFile, dump};
use super::hash::hash;
use crate::Options;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Model, Origin};
use crate::output::{temporary_beside, write_atomically};
use crate::walk::API_FOLDER;

const HASH_FILE: &str = ".hash";

/// Which folder holds the numbered versions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Destination {
    /// The one module under `aidl_api` in the first input folder. If there is none yet, it is named
    /// after the package that the inputs have in common.
    #[default]
    Inferred,
    /// `aidl_api/NAME` in the first input folder.
    Named(String),
    /// This folder.
    Folder(PathBuf),
}

/// A frozen version.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frozen {
    /// Its number, which is also the name of its folder.
    pub version: NonZeroU32,
    /// Its hash, which is also in the folder's `.hash` file.
    pub hash: String,
    /// Its folder.
    pub folder: PathBuf,
    /// Whether it was made just now. If not, the inputs have not changed since it was.
    pub is_new: bool,
}

/// Freezes the inputs as the next version, and makes the folder `current` a copy of it.
///
/// The inputs must be structured, and compatible with the latest version, whose files must still
/// have their recorded hash. A version appears whole or not at all, and is never overwritten.
pub fn freeze(sources: &Options, destination: &Destination) -> Result<Frozen, Diagnostics> {
    let model = compile_version(sources)?;
    let files = dump(&model);
    let module = module_folder(sources, destination, &model)?;
    let load = |folder: &Path| {
        compile_version(&Options { inputs: vec![folder.into()], ..sources.clone() })
    };

    let latest =
        subfolders(&module)?.iter().filter_map(|name| name.parse::<NonZeroU32>().ok()).max();
    if let Some(version) = latest {
        let frozen = verified(&module, version)?;
        let old = load(&frozen.folder)?;
        compare(&old, &model)?;
        if dump(&old) == files {
            return Ok(frozen);
        }
    }

    let version = latest.map_or(NonZeroU32::MIN, |latest| latest.saturating_add(1));
    let folder = module.join(version.to_string());
    let draft = Draft::write(&folder, &files)?;
    let unfaithful = Diagnostics::from(
        Diagnostic::new("these types cannot be frozen, as their dump would not mean the same")
            .with_note("a dump writes every name in full: no type may hide a package, and each import needs its `-I`"),
    );
    match load(&draft.0) {
        Ok(copy) if dump(&copy) == files => {}
        Ok(_) => return Err(unfaithful),
        Err(errors) => return Err(unfaithful.followed_by(errors)),
    }
    let hash = hash(&draft.0, version)?;
    write_atomically(&draft.0.join(HASH_FILE), &format!("{hash}\n"))
        .map_err(unwritable(&folder))?;
    replace(&module.join("current"), &files)?;
    fs::rename(&draft.0, &folder).map_err(unwritable(&folder))?;
    Ok(Frozen { version, hash, folder, is_new: true })
}

fn module_folder(
    sources: &Options,
    destination: &Destination,
    model: &Model,
) -> Result<PathBuf, Diagnostic> {
    let all_modules = || {
        let error = Diagnostic::new("no input is a folder, so there is no place for `aidl_api`");
        let root = sources.inputs.iter().find(|input| input.is_dir());
        root.map(|root| root.join(API_FOLDER))
            .ok_or(error.with_help("say where the versions go with `-o`"))
    };
    let name = match destination {
        Destination::Folder(folder) => return Ok(folder.clone()),
        Destination::Named(name) => name.clone(),
        Destination::Inferred => match subfolders(&all_modules()?)?.as_slice() {
            [] => common_package(model),
            [only] => only.clone(),
            several => {
                let error =
                    Diagnostic::new(format!("there are several modules: {}", several.join(", ")));
                return Err(error.with_help("choose one with `--name`"));
            }
        },
    };
    match Path::new(&name).components().collect::<Vec<_>>()[..] {
        [Component::Normal(_)] => Ok(all_modules()?.join(name)),
        _ => Err(Diagnostic::new(format!(
            "`{name}` cannot name a module, as it is not the name of one folder"
        ))),
    }
}

fn common_package(model: &Model) -> String {
    let packages = model
        .types()
        .filter(|ty| ty.origin == Origin::Input)
        .map(|ty| ty.package_parts().collect());
    let common = packages.reduce(|common: Vec<&str>, next| {
        common.into_iter().zip(next).take_while(|(a, b)| a == b).map(|(part, _)| part).collect()
    });
    common.filter(|parts| !parts.is_empty()).map_or("api".into(), |parts| parts.join("."))
}

/// The names of the visible folders in `folder`, which need not exist, in order.
fn subfolders(folder: &Path) -> Result<Vec<String>, Diagnostic> {
    let entries = match fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        entries => entries.map_err(|error| {
            Diagnostic::new(format!("cannot read {}: {error}", folder.display()))
        })?,
    };
    let folders = entries.iter().filter(|entry| entry.path().is_dir());
    let mut names: Vec<_> =
        folders.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.retain(|name| !name.starts_with('.'));
    names.sort();
    Ok(names)
}

/// An existing version, unless it has been edited. Android's `.hash` may list several hashes.
fn verified(module: &Path, version: NonZeroU32) -> Result<Frozen, Diagnostics> {
    let folder = module.join(version.to_string());
    let hash = hash(&folder, version)?;
    let record = folder.join(HASH_FILE);
    let recorded = fs::read_to_string(&record)
        .map_err(|error| Diagnostic::new(format!("cannot read {}: {error}", record.display())))?;
    if !recorded.split_whitespace().any(|known| known == hash) {
        let error =
            Diagnostic::new(format!("{} has been edited since it was frozen", folder.display()))
                .with_note(format!(
                    "its files now hash to {hash}, which is not in {}",
                    record.display()
                ));
        return Err(error.with_help("restore them, with their line ends as they were").into());
    }
    Ok(Frozen { version, hash, folder, is_new: false })
}

fn replace(folder: &Path, files: &[DumpFile]) -> Result<(), Diagnostic> {
    let draft = Draft::write(folder, files)?;
    let outdated = Draft(temporary_beside(folder));
    if folder.exists() {
        fs::rename(folder, &outdated.0).map_err(unwritable(folder))?;
    }
    fs::rename(&draft.0, folder).map_err(unwritable(folder))
}

/// A hidden folder, which is removed unless it has been renamed into place.
struct Draft(PathBuf);

impl Draft {
    fn write(destination: &Path, files: &[DumpFile]) -> Result<Self, Diagnostic> {
        let draft = Self(temporary_beside(destination));
        for file in files {
            write_atomically(&draft.0.join(&file.path), &file.text)
                .map_err(unwritable(destination))?;
        }
        Ok(draft)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // Nothing reads hidden folders, so one that stays behind does no harm.
        let _ = fs::remove_dir_all(&self.0);
    }
}

fn unwritable(path: &Path) -> impl Fn(io::Error) -> Diagnostic {
    move |error| Diagnostic::new(format!("cannot write {}: {error}", path.display()))
}
