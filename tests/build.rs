//! Compiles each folder under `aidl/` into the module of the same name in `binderkit_tests::aidl`.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use binderkit_codegen::Builder;

const ROOT: &str = "aidl";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={ROOT}");
    let mut suites = Vec::new();
    for entry in fs::read_dir(ROOT)? {
        suites.extend(entry?.file_name().into_string());
    }
    suites.retain(|suite| Path::new(ROOT).join(suite).is_dir());
    suites.sort();

    let mut index = String::new();
    for suite in &suites {
        let file = format!("{suite}.rs");
        let builder = Builder::new().input(Path::new(ROOT).join(suite)).include(ROOT);
        builder.file_name(&file).compile()?;
        // A package that is named as its folder need not be named twice.
        let package = format!("\npub mod {suite} {{");
        let is_package = fs::read_to_string(out_dir()?.join(&file))?.contains(&package);
        let flattened =
            if is_package { format!("pub use self::{suite}::*;") } else { String::new() };
        index += &format!("pub mod {suite} {{ binderkit::include_aidl!({file:?}); {flattened} }}");
    }
    Ok(fs::write(out_dir()?.join("suites.rs"), index)?)
}

fn out_dir() -> Result<PathBuf, env::VarError> {
    env::var("OUT_DIR").map(PathBuf::from)
}
