//! Finds the `.aidl` files in a folder.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::diagnostic::Diagnostic;

/// The folder in which Android keeps a module's frozen versions.
pub(crate) const API_FOLDER: &str = "aidl_api";

/// A path as the user would spell it, and one that is the same for every spelling.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub(crate) path: PathBuf,
    pub(crate) identity: PathBuf,
}

impl Found {
    pub(crate) fn new(path: &Path) -> io::Result<Self> {
        Ok(Self { path: path.into(), identity: fs::canonicalize(path)? })
    }

    pub(crate) fn join(&self, relative: impl AsRef<Path>) -> Self {
        Self { path: self.path.join(&relative), identity: self.identity.join(&relative) }
    }
}

/// The sources under `root`, leaving out frozen versions and hidden files such as editors' backups.
pub(crate) fn sources(root: &Found) -> Result<Vec<Found>, Diagnostic> {
    files(root, |name| name != API_FOLDER && !name.as_encoded_bytes().starts_with(b"."))
}

/// The `.aidl` files under `root`, in order, that are reached through names that are `wanted`.
/// It is an error if there are none.
pub(crate) fn files(
    root: &Found,
    wanted: impl Fn(&OsStr) -> bool,
) -> Result<Vec<Found>, Diagnostic> {
    let mut files = Vec::new();
    let mut folders = vec![root.clone()];
    let mut visited = HashSet::new();
    while let Some(folder) = folders.pop() {
        if !visited.insert(folder.identity.clone()) {
            continue;
        }
        let name_folder = |error: io::Error| {
            Diagnostic::new(format!("cannot read the folder {}: {error}", folder.path.display()))
        };
        let entries = fs::read_dir(&folder.path).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let mut entries = entries.map_err(name_folder)?;
        entries.retain(|entry| wanted(&entry.file_name()));
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        for entry in entries {
            let mut found = folder.join(entry.file_name());
            let kind = entry.file_type().map_err(name_folder)?;
            if kind.is_symlink() {
                // A dangling link keeps its own path, and is reported if it is read.
                found = Found::new(&found.path).unwrap_or(found);
            }
            if kind.is_dir() || (kind.is_symlink() && found.identity.is_dir()) {
                folders.push(found);
            } else if found.path.extension() == Some(OsStr::new("aidl")) {
                files.push(found);
            }
        }
    }
    if files.is_empty() {
        return Err(Diagnostic::new(format!(
            "there is no .aidl file under {}",
            root.path.display()
        )));
    }
    files.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(files)
}
