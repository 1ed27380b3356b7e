//! Each file in `tests/ui` is a bad input, and has a snapshot of the message that a user sees.
//!
//! A case holds several files, each after a line `//- PATH`. Those under `lib` and `vendor` are
//! import roots and the rest are inputs, except that `old` and `new` are compared as versions.

use std::fs;
use std::path::Path;

use binderkit_aidl::{Diagnostics, api};

use crate::project::Project;

#[test]
fn bad_inputs_are_explained() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/ui");
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(&folder);
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let _settings = settings.bind_to_scope();

    let mut cases: Vec<_> =
        fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    cases.retain(|path| path.extension().is_some_and(|extension| extension == "txt"));
    assert!(!cases.is_empty());
    for case in cases {
        let name = case.file_stem().unwrap().to_str().unwrap();
        let project = unpack(&fs::read_to_string(&case).unwrap());
        let errors = run(&project).expect_err(name).to_string();
        let relative = errors
            .replace(project.path("src/").to_str().unwrap(), "")
            .replace(project.path("").to_str().unwrap(), "");
        insta::assert_snapshot!(name, relative);
    }
}

fn unpack(case: &str) -> Project {
    let project = Project::new(&[]);
    for (path, text) in case.split("//- ").filter_map(|file| file.split_once('\n')) {
        let is_input =
            !["lib/", "vendor/", "old/", "new/"].iter().any(|root| path.starts_with(root));
        project.write(&[if is_input { "src/" } else { "" }, path].concat(), text);
    }
    project
}

fn run(project: &Project) -> Result<(), Diagnostics> {
    if project.path("old").exists() {
        return api::check(&project.options("old", &[]), &project.options("new", &[]));
    }
    let roots: Vec<_> =
        ["lib", "vendor"].into_iter().filter(|root| project.path(root).exists()).collect();
    project.compile("src", &roots).map(drop)
}
