//! AndroidManifest.xml, read by the rules of Android 11's package parser.

mod activity;
mod application;
mod element;
mod filter;
mod model;
mod names;
mod package;
#[cfg(test)]
mod tests;
mod xml;

use std::path::Path;

pub use model::Manifest;
pub(crate) use model::{Declared, Protection};

use super::{InputError, input};

impl Manifest {
    /// Parses a manifest that names its package.
    pub fn parse(source: impl AsRef<[u8]>) -> Result<Self, InputError> {
        Self::parse_as(source, None)
    }

    /// Parses a manifest as Gradle would with `package` as the `applicationId`.
    pub fn parse_as(source: impl AsRef<[u8]>, package: Option<&str>) -> Result<Self, InputError> {
        let text = xml::decode(source.as_ref())?;
        package::parse(xml::parse(&text)?.root_element(), package, source.as_ref().into())
    }

    /// Reads a file. `package` is as for [`parse_as`](Self::parse_as).
    pub fn read(path: impl AsRef<Path>, package: Option<&str>) -> Result<Self, InputError> {
        let path = path.as_ref();
        let manifest = Self::parse_as(input::read(path)?, package)
            .map_err(|error| error.in_file(Some(path)))?;
        Ok(Self { file: Some(path.to_owned()), ..manifest })
    }
}
