//! What the tests that cross crates and processes share.

/// The bindings of each folder under `aidl/`, in a module of the folder's name.
#[allow(missing_docs)]
pub mod aidl {
    binderkit::include_aidl!("suites.rs");
}

pub mod custom;
pub mod harness;
