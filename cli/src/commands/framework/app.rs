//! An app as the command line names it.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use binderkit_framework::content::{InputError, Manifest};

pub(super) const HELP: &str = "MANIFEST[,package=NAME][,exec=PROGRAM]: an AndroidManifest.xml, the package if it \
    leaves that to Gradle, and the app's own executable. Without one, stand-ins run for its classes";

binderkit_framework::apps! {
    /// Apps come as manifests, and run as stand-ins or as executables of their own.
    pub(super) static NO_APPS = [];
}

#[derive(Clone, Debug, Default)]
pub(crate) struct AppArg {
    manifest: PathBuf,
    package: Option<String>,
    executable: Option<PathBuf>,
}

impl AppArg {
    pub(super) fn manifest(&self) -> Result<Manifest, InputError> {
        Manifest::read(&self.manifest, self.package.as_deref())
    }

    pub(super) fn executable(&self) -> Option<&Path> {
        self.executable.as_deref()
    }
}

impl FromStr for AppArg {
    type Err = String;

    /// Only a known key ends a path, so a path may hold commas.
    fn from_str(mut text: &str) -> Result<Self, String> {
        let mut app = Self::default();
        while let Some(start) =
            [",package=", ",exec="].into_iter().filter_map(|key| text.rfind(key)).max()
        {
            let (rest, option) = text.split_at(start);
            match option.split_once('=') {
                Some((",package", name)) if app.package.is_none() => {
                    app.package = Some(name.into())
                }
                Some((",exec", path)) if app.executable.is_none() => {
                    app.executable = Some(path.into())
                }
                _ => return Err(format!("{:?} is given twice", &option[1..])),
            }
            text = rest;
        }
        Ok(Self { manifest: text.into(), ..app })
    }
}
