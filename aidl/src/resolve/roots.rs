//! The folders under which a type's file is looked for.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::walk::{self, Found};

#[derive(Default)]
pub(super) struct Roots {
    /// The input folders and `-I` options. A file under two of them is ambiguous.
    pub(super) given: Vec<Found>,
    /// The folders in which the packages of input files start. They are a last resort.
    implied: Vec<Found>,
    located: HashMap<String, Vec<Found>>,
}

impl Roots {
    pub(super) fn add_given(&mut self, root: Found) {
        if !self.contains(&root) {
            self.given.push(root);
        }
    }

    /// Adds the root that `file` would be found under if it is in the folder of its `package`.
    pub(super) fn add_implied(&mut self, file: &Path, package: &str) {
        let package: PathBuf = package.split('.').filter(|part| !part.is_empty()).collect();
        let spellings = [Some(file.to_owned()), std::fs::canonicalize(file).ok()];
        let root = spellings.iter().flatten().filter_map(|file| file.parent()).find_map(|folder| {
            let root = folder
                .ancestors()
                .nth(package.iter().count())
                .filter(|_| folder.ends_with(&package))?;
            Found::new(if root.as_os_str().is_empty() { Path::new(".") } else { root }).ok()
        });
        self.implied.extend(root.filter(|root| !self.contains(root)));
    }

    fn contains(&self, root: &Found) -> bool {
        self.all().any(|known| known.identity == root.identity)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Found> {
        self.given.iter().chain(&self.implied)
    }

    /// The files that may define `name`: `a/b/C.aidl` for `a.b.C`, or else the file of a type that
    /// it could be nested in.
    pub(super) fn locate(&mut self, name: &str) -> &[Found] {
        if !self.located.contains_key(name) {
            let mut files = search(&self.given, name);
            if files.is_empty() {
                files.extend(search(&self.implied, name).into_iter().next());
            }
            self.located.insert(name.to_owned(), files);
        }
        &self.located[name]
    }

    /// The qualified names that the files under the given roots suggest.
    pub(super) fn catalogue(&self) -> Vec<String> {
        let names = self.given.iter().flat_map(|root| {
            walk::sources(root).unwrap_or_default().into_iter().filter_map(|file| {
                let relative = file.path.strip_prefix(&root.path).ok()?.with_extension("");
                Some(
                    relative
                        .iter()
                        .map(|part| part.to_str())
                        .collect::<Option<Vec<_>>>()?
                        .join("."),
                )
            })
        });
        names.collect()
    }
}

/// Where the type `a.b.C` is expected under a root: `a/b/C.aidl`.
pub(crate) fn relative_path(qualified_name: &str) -> PathBuf {
    qualified_name.split('.').collect::<PathBuf>().with_extension("aidl")
}

fn search(roots: &[Found], name: &str) -> Vec<Found> {
    let outer_names = std::iter::successors(Some(name), |name| Some(name.rsplit_once('.')?.0));
    for relative in outer_names.map(relative_path) {
        let mut files: Vec<_> = roots.iter().map(|root| root.join(&relative)).collect();
        files.retain(|file| file.path.is_file());
        if files.len() > 1 {
            // Links may make one file appear under several roots.
            files = files.iter().filter_map(|file| Found::new(&file.path).ok()).collect();
            files.dedup_by(|a, b| a.identity == b.identity);
        }
        if !files.is_empty() {
            return files;
        }
    }
    Vec::new()
}
