//! The way in, for build scripts, tests and the command line.

use std::env;
use std::path::{Path, PathBuf};

use binderkit_aidl::{Model, Options, Stability};

use crate::settings::{Derive, Settings};
use crate::{Error, emit};

/// The file that `binderkit::include_aidl!()` looks for.
const DEFAULT_FILE_NAME: &str = "aidl.rs";

/// Turns `.aidl` files into Rust.
///
/// The same input and options give the same bytes on any machine and in any order. An option that
/// matches nothing is an error.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let aidl = folder.path();
/// std::fs::write(aidl.join("ICounter.aidl"), "interface ICounter { long add(long amount); }")?;
///
/// let source = binderkit_codegen::Builder::new().input(aidl).generate()?;
/// assert!(source.contains("pub trait ICounter"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder {
    sources: Options,
    settings: Settings,
    file_name: Option<String>,
}

/// What to read.
impl Builder {
    /// A builder with no inputs.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an `.aidl` file, or a folder of them, which is then also an import root.
    pub fn input(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources.inputs.push(path.into());
        self
    }

    /// Adds an import root: `a.b.IFoo` is looked for at `a/b/IFoo.aidl` under it. Types found there
    /// are generated only if an input needs them.
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Self {
        self.sources.includes.push(folder.into());
        self
    }

    /// Adds a preprocessed file, such as the SDK's `framework.aidl`.
    pub fn preprocessed(mut self, file: impl Into<PathBuf>) -> Self {
        self.sources.preprocessed.push(file.into());
        self
    }

    /// Refuses parcelables whose fields AIDL does not define.
    pub fn structured(mut self, structured: bool) -> Self {
        self.sources.structured = structured;
        self
    }

    /// Refuses types that do not promise this stability.
    pub fn stability(mut self, stability: Stability) -> Self {
        self.sources.stability = Some(stability);
        self
    }

    /// Gives the inputs' interfaces `VERSION` and `get_interface_version`. Versions count from 1.
    pub fn version(mut self, version: i32) -> Self {
        self.sources.version = Some(version);
        self
    }

    /// Gives the inputs' interfaces `HASH` and `get_interface_hash`.
    pub fn hash(mut self, hash: impl Into<String>) -> Self {
        self.sources.hash = Some(hash.into());
        self
    }
}

/// What to generate.
///
/// A Rust path here starts with `crate` or a crate's name. A lone name, or a path that starts with
/// `self` or `super`, is relative to the module that includes the bindings.
impl Builder {
    /// Uses a type of your own for a `parcelable Foo;`. It must be
    /// `binderkit::Parcelable + Debug + Clone + Default + PartialEq`.
    ///
    /// ```
    /// # let builder = binderkit_codegen::Builder::new();
    /// let builder = builder.map_type("android.graphics.Rect", "crate::geometry::Rect");
    /// ```
    pub fn map_type(mut self, name: impl Into<String>, rust_path: impl Into<String>) -> Self {
        self.settings.mapped_types.insert(name.into(), rust_path.into());
        self
    }

    /// Makes a `parcelable Foo;` travel as null, even if it has a `rust_type` or binderkit ships it.
    pub fn opaque(mut self, name: impl Into<String>) -> Self {
        self.settings.opaque_types.insert(name.into());
        self
    }

    /// Takes a package, and those under it, from bindings that exist already.
    ///
    /// ```
    /// # let builder = binderkit_codegen::Builder::new();
    /// let builder = builder.extern_package("com.example.common", "common::com::example::common");
    /// ```
    pub fn extern_package(mut self, package: impl Into<String>, module: impl Into<String>) -> Self {
        self.settings.extern_packages.insert(package.into(), module.into());
        self
    }

    /// Treats every reference as `@nullable`, as Java does. Android's older interfaces, such as
    /// `IActivityManager`, pass null without saying so.
    pub fn nullable_references(mut self, nullable: bool) -> Self {
        self.settings.nullable_references = nullable;
        self
    }

    /// Adds a derive to parcelables, unions and enums.
    ///
    /// `Copy`, `Eq`, `PartialOrd`, `Ord` and `Hash` go only to types whose fields allow them. Any
    /// other macro is named by its path, and goes to all.
    pub fn derive(mut self, path: impl Into<String>) -> Self {
        self.settings.derives.insert(Derive { path: path.into(), within: None });
        self
    }

    /// As [`derive`](Self::derive), for one package or type and those within it.
    pub fn derive_for(mut self, name: impl Into<String>, path: impl Into<String>) -> Self {
        self.settings.derives.insert(Derive { path: path.into(), within: Some(name.into()) });
        self
    }

    /// Derives `Serialize` and `Deserialize` for types of plain data. The bindings then need the
    /// `serde` feature of `binderkit`.
    pub fn serde(mut self, serde: bool) -> Self {
        self.settings.serde = serde;
        self
    }

    /// Adds an async trait, `IFooAsync`, for each interface. The bindings then need the `tokio`
    /// feature of `binderkit`.
    pub fn tokio(mut self, tokio: bool) -> Self {
        self.settings.tokio = tokio;
        self
    }

    /// Names the file that [`compile`](Self::compile) writes, for a build script that compiles more
    /// than once. Include it with `binderkit::include_aidl!("name.rs")`.
    pub fn file_name(mut self, name: impl Into<String>) -> Self {
        self.file_name = Some(name.into());
        self
    }
}

/// Running it.
impl Builder {
    /// Writes the bindings where `binderkit::include_aidl!` finds them, and tells Cargo of every file
    /// and folder that was read. An unchanged output is left untouched. Call it from `build.rs`.
    pub fn compile(&self) -> Result<(), Error> {
        let folder = env::var_os("OUT_DIR").ok_or_else(|| {
            Error::new(
                "OUT_DIR is not set: `compile` is for build scripts; elsewhere use `generate`",
            )
        })?;
        let compilation = binderkit_aidl::compile(&self.sources)?;
        for path in compilation.folders.iter().chain(&compilation.files) {
            println!("cargo::rerun-if-changed={}", nameable(path).display());
        }
        let source = self.generate_from(&compilation.model)?;
        let path = Path::new(&folder).join(self.file_name.as_deref().unwrap_or(DEFAULT_FILE_NAME));
        binderkit_aidl::__private::write_atomically(&path, &source)
            .map_err(|cause| Error::new(format!("cannot write {}: {cause}", path.display())))
    }

    /// The formatted source of the bindings, for a snapshot test or a checked-in file.
    pub fn generate(&self) -> Result<String, Error> {
        self.generate_from(&binderkit_aidl::compile(&self.sources)?.model)
    }

    /// As [`generate`](Self::generate), from a model in place of this builder's inputs.
    pub fn generate_from(&self, model: &Model) -> Result<String, Error> {
        emit::source(model, &self.settings)
    }
}

/// The path, or the nearest folder above it that fits on one line of UTF-8, as Cargo requires.
fn nameable(path: &Path) -> &Path {
    let fits = |path: &&Path| path.to_str().is_some_and(|text| !text.contains(['\n', '\r']));
    path.ancestors().find(fits).unwrap_or(path)
}
