//! Addresses that lead to no driver. These need no guest.

use std::fs::File;
use std::path::Path;

use binderkit::{ErrorKind, Runtime};

use crate::guest::failure;

fn refusal(device: &Path, kind: ErrorKind) -> String {
    let opened = Runtime::builder().address(format!("kernel:{}", device.display())).build();
    let text = failure(opened, kind).to_string();
    assert!(text.contains(device.to_str().unwrap()), "{text}");
    text
}

#[test]
fn a_missing_device_names_the_cause_and_the_way_round() {
    let folder = tempfile::tempdir().unwrap();
    let text = refusal(&folder.path().join("binder"), ErrorKind::Io);
    assert!(text.contains("binder_linux") && text.contains("local:"), "{text}");

    File::create(folder.path().join("binder-control")).unwrap();
    let text = refusal(&folder.path().join("binder"), ErrorKind::Io);
    assert!(text.contains("binder-control"), "{text}");
}

#[test]
fn another_kind_of_file_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    assert!(refusal(file.path(), ErrorKind::Unsupported).contains("not a binder device"));
}
