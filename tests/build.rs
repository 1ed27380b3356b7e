//! Compiles each folder under `aidl/` into the module of the same name in `binderkit_tests::aidl`.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use binderkit_codegen::Builder;
use quote::{format_ident, quote};

const ROOT: &str = "aidl";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={ROOT}");
    let mut suites = Vec::new();
    for entry in fs::read_dir(ROOT)? {
        suites.extend(entry?.file_name().into_string());
    }
    suites.retain(|suite| Path::new(ROOT).join(suite).is_dir());
    suites.sort();

    let mut index = quote!();
    for suite in &suites {
        let (module, file) = (format_ident!("{suite}"), format!("{suite}.rs"));
        let builder = Builder::new().input(Path::new(ROOT).join(suite)).include(ROOT).tokio(true);
        with_options(suite, builder).file_name(&file).compile()?;
        // A package that is named as its folder need not be named twice.
        let package = format!("\npub mod {suite} {{");
        let is_package = fs::read_to_string(out_dir()?.join(&file))?.contains(&package);
        let flattened = is_package.then(|| quote!(pub use self::#module::*;));
        index.extend(quote!(pub mod #module { ::binderkit::include_aidl!(#file); #flattened }));
    }
    Ok(fs::write(out_dir()?.join("suites.rs"), index.to_string())?)
}

/// The suites that test the generator's options.
fn with_options(suite: &str, builder: Builder) -> Builder {
    match suite {
        "older" => builder.version(1).hash("older"),
        "newer" => builder.version(2).hash("newer"),
        "lenient" => builder.nullable_references(true),
        "options" => builder
            .map_type("android.graphics.Rect", "crate::custom::Rect")
            .opaque("custom.Surface")
            .extern_package("wire", "crate::aidl::wire")
            .derive_for("custom.ICanvas.Drawing", "Eq")
            .derive_for("custom", "Hash")
            .serde(true),
        _ => builder,
    }
}

fn out_dir() -> Result<PathBuf, env::VarError> {
    env::var("OUT_DIR").map(PathBuf::from)
}
