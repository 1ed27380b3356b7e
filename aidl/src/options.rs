//! What to compile, and under which rules.

use std::path::PathBuf;

/// The inputs and flags of one compilation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// `.aidl` files, and folders to search for them. A folder is also an import root.
    pub inputs: Vec<PathBuf>,
    /// Import roots (`-I`): `a.b.IFoo` is looked for at `a/b/IFoo.aidl` under each.
    pub includes: Vec<PathBuf>,
    /// Preprocessed files (`-p`), such as the SDK's `framework.aidl`.
    pub preprocessed: Vec<PathBuf>,
    /// Refuse parcelables whose layout AIDL does not define (`--structured`).
    pub structured: bool,
    /// Refuse types that do not promise this stability (`--stability`).
    pub stability: Option<Stability>,
    /// The version that the inputs' interfaces report (`--version`), from 1.
    pub version: Option<i32>,
    /// The hash that the inputs' interfaces report (`--hash`).
    pub hash: Option<String>,
    /// A frozen version defines the very types that an import root may hold a newer copy of.
    pub(crate) inputs_hide_imports: bool,
}

impl Options {
    /// Options with these inputs and no flags.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { inputs: inputs.into_iter().map(Into::into).collect(), ..Self::default() }
    }
}

/// A promise about where an interface may be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stability {
    /// Stable between Android's system and vendor partitions: every type is `@VintfStability`.
    Vintf,
}
