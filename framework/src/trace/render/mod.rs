//! A trace as text, for Perfetto, for Mermaid and as a page.

mod chrome;
mod html;
mod mermaid;
#[cfg(test)]
mod tests;
mod text;
mod view;

use std::fs::Permissions;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::NamedTempFile;

use super::Trace;

/// The forms that a [`Trace`] can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A line for each event: `.txt`.
    Text,
    /// Chrome's trace format, which Perfetto opens: `.json`.
    Chrome,
    /// A Mermaid sequence diagram: `.mmd`.
    Mermaid,
    /// A self-contained page: `.html`.
    Html,
}

impl Format {
    /// The form that the extension of `path` stands for.
    pub fn of(path: &Path) -> io::Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("txt") => Ok(Self::Text),
            Some("json") => Ok(Self::Chrome),
            Some("mmd") => Ok(Self::Mermaid),
            Some("html") => Ok(Self::Html),
            _ => Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "a trace's name ends in .html, .json, .mmd or .txt",
            )),
        }
    }
}

impl Trace {
    /// The trace in one of its forms.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => text::Text(self).to_string(),
            Format::Chrome => chrome::render(self),
            Format::Mermaid => mermaid::Diagram(self).to_string(),
            Format::Html => html::Page(self).to_string(),
        }
    }

    /// Writes the form that the extension picks. The file is replaced whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let save = || {
            let mut file = file_beside(path)?;
            file.write_all(self.render(Format::of(path)?).as_bytes())?;
            file.persist(path).map(drop).map_err(|failure| failure.error)
        };
        save().map_err(|error| cannot_write(path, &error))
    }

    /// Fails as [`save`](Self::save) would, so that a long run need not end in a lost trace.
    #[doc(hidden)]
    pub fn check_destination(path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        Format::of(path)
            .and_then(|_| file_beside(path))
            .map(drop)
            .map_err(|error| cannot_write(path, &error))
    }
}

fn file_beside(path: &Path) -> io::Result<NamedTempFile> {
    if path.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let folder = path.parent().unwrap_or(path);
    // The error would otherwise name the temporary file, which means nothing to the user.
    tempfile::Builder::new()
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder)
        .map_err(|it| it.kind().into())
}

fn cannot_write(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}
