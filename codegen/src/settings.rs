//! The options that shape the output, as the user gave them.

use std::collections::{BTreeMap, BTreeSet};

/// Sorted collections keep the output the same in whatever order options are given.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// Qualified name to Rust path.
    pub(crate) mapped_types: BTreeMap<String, String>,
    pub(crate) opaque_types: BTreeSet<String>,
    /// Package to the Rust path of its module.
    pub(crate) extern_packages: BTreeMap<String, String>,
    pub(crate) derives: BTreeSet<Derive>,
    pub(crate) serde: bool,
    pub(crate) tokio: bool,
    pub(crate) nullable_references: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Derive {
    pub(crate) path: String,
    /// A package or a type. `None` is every type.
    pub(crate) within: Option<String>,
}

/// Whether the dotted `name` is `outer` or lies under it.
pub(crate) fn is_within(name: &str, outer: &str) -> bool {
    name.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
