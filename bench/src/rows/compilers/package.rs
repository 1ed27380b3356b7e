//! A user's Cargo package, in a scratch folder.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use tempfile::TempDir;

use super::Toolkit;

pub(super) const NAME: &str = "user";
const BENCH: &str = env!("CARGO_MANIFEST_DIR");

pub(super) struct Package {
    toolkit: Toolkit,
    folder: TempDir,
}

impl Package {
    /// A library with nothing in it yet.
    pub(super) fn library(toolkit: Toolkit) -> Result<Self> {
        let package = Self::new(toolkit)?;
        fs::write(package.root_module(), "")?;
        Ok(package)
    }

    /// A service and its client, with a build script that compiles their interface.
    pub(super) fn quick_start(toolkit: Toolkit) -> Result<Self> {
        let (package, sources) = (Self::new(toolkit)?, Path::new(BENCH).join("quickstart"));
        let (folder, own) = (package.folder.path(), sources.join(toolkit.name()));
        symlink(sources.join("aidl"), folder.join("aidl"))?;
        fs::copy(own.join("build.rs"), folder.join("build.rs"))?;
        fs::copy(own.join("main.rs"), folder.join("src/main.rs"))?;
        Ok(package)
    }

    fn new(toolkit: Toolkit) -> Result<Self> {
        let (runtime, generator) = match toolkit {
            Toolkit::Binderkit => (
                format!("binderkit.path = '{BENCH}/../runtime'"),
                format!("binderkit-codegen.path = '{BENCH}/../codegen'"),
            ),
            // The least that lets it make a call without a driver.
            Toolkit::Rsbinder => (
                "rsbinder = { version = '*', default-features = false, features = ['rpc'] }".into(),
                "rsbinder-aidl = '*'".into(),
            ),
        };
        let manifest = format!(
            "package = {{ name = '{NAME}', edition = '2024' }}
            [workspace]
            [dependencies]
            {runtime}
            [build-dependencies]
            {generator}"
        );
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("Cargo.toml"), manifest)?;
        // So that the versions are those of the other rows.
        fs::copy(Path::new(BENCH).join("Cargo.lock"), folder.path().join("Cargo.lock"))?;
        fs::create_dir(folder.path().join("src"))?;
        Ok(Self { toolkit, folder })
    }

    pub(super) fn root_module(&self) -> PathBuf {
        self.folder.path().join("src/lib.rs")
    }

    /// A toolkit's packages share a target folder, which is kept from run to run.
    pub(super) fn cargo(&self, arguments: &[&str]) -> Command {
        let target = Path::new(BENCH).join("target/packages").join(self.toolkit.name());
        let mut cargo = Command::new("cargo");
        cargo.args(arguments).current_dir(&self.folder).env("CARGO_TARGET_DIR", target);
        cargo
    }
}
