//! A temporary folder of AIDL files.

use std::fs;
use std::path::PathBuf;

use binderkit_aidl::model::{Interface, Kind};
use binderkit_aidl::{Diagnostics, Model, Options, compile};
use tempfile::TempDir;

pub(crate) struct Project(TempDir);

impl Project {
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::new().unwrap());
        files.iter().for_each(|(path, text)| project.write(path, text));
        project
    }

    pub(crate) fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join(relative)
    }

    pub(crate) fn write(&self, relative: &str, bytes: impl AsRef<[u8]>) {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub(crate) fn options(&self, input: &str, includes: &[&str]) -> Options {
        let mut options = Options::new([self.path(input)]);
        options.includes = includes.iter().map(|root| self.path(root)).collect();
        options
    }

    pub(crate) fn compile(&self, input: &str, includes: &[&str]) -> Result<Model, Diagnostics> {
        compile(&self.options(input, includes)).map(|compilation| compilation.model)
    }
}

/// Compiles the file `Foo.aidl` alone.
pub(crate) fn compile_foo(bytes: impl AsRef<[u8]>) -> Result<Model, Diagnostics> {
    let project = Project::new(&[]);
    project.write("Foo.aidl", bytes);
    project.compile("Foo.aidl", &[])
}

#[track_caller]
pub(crate) fn assert_refused<T>(result: Result<T, Diagnostics>, cause: &str) {
    let Err(errors) = result else { panic!("accepted, but expected: {cause}") };
    assert!(
        errors.iter().any(|error| error.message().contains(cause)),
        "expected: {cause}\n{errors}"
    );
}

pub(crate) fn names(model: &Model) -> Vec<&str> {
    model.types().map(|ty| ty.qualified_name.as_str()).collect()
}

#[track_caller]
pub(crate) fn interface<'a>(model: &'a Model, name: &str) -> &'a Interface {
    let Kind::Interface(interface) = &model.find(name).unwrap().kind else {
        panic!("not an interface")
    };
    interface
}

/// The cases of a table in `tests/tables`: its lines, less comments, each split at `=>`.
pub(crate) fn rows(table: &str) -> impl Iterator<Item = (&str, &str)> {
    let lines = table.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| {
        line.rsplit_once("=>").map(|(case, outcome)| (case.trim(), outcome.trim())).expect(line)
    })
}

/// Fails unless `found` is the `expected` text, or is an error whose message holds what follows `!`.
#[track_caller]
pub(crate) fn assert_outcome(case: &str, found: Result<String, Diagnostics>, expected: &str) {
    match (found, expected.strip_prefix("! ")) {
        (Ok(found), _) => assert_eq!(found, expected, "{case}"),
        (Err(errors), cause) => {
            let is_expected = |cause| errors.iter().any(|error| error.message().contains(cause));
            assert!(cause.is_some_and(is_expected), "{case}\nexpected: {expected}\n{errors}");
        }
    }
}
