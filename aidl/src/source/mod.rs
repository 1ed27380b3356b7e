//! Files as text, and places in them.

mod decode;

use std::fs::{self, File};
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{fmt, iter};

use crate::limits::MAX_FILE_BYTES;

/// The text of one file, in UTF-8 and with `\n` line ends however it was saved.
pub(crate) struct Source {
    pub(crate) path: PathBuf,
    pub(crate) text: String,
    /// The encoding that the file should have been in, if some of its bytes were not.
    broken_encoding: Option<&'static str>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub(crate) fn new(path: &Path, bytes: Vec<u8>) -> Arc<Self> {
        let (text, broken_encoding) = decode::decode(bytes);
        Arc::new(Self { path: path.into(), text, broken_encoding, line_starts: OnceLock::new() })
    }

    pub(crate) fn at(self: &Arc<Self>, span: Span) -> Location {
        Location { source: Arc::clone(self), span }
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The message for a span that may hold bytes which could not be decoded.
    pub(crate) fn undecodable(&self, span: Span) -> Option<String> {
        let encoding = self.broken_encoding.filter(|_| !self.slice(span).is_ascii())?;
        Some(format!(
            "these bytes are not valid {encoding}, and only a comment may be in another encoding"
        ))
    }

    /// The number of the line that holds `offset`, and the offset at which that line starts.
    pub(crate) fn line_at(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line, starts[line - 1])
    }

    pub(crate) fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let (line, start) = self.line_at(offset);
        (line, self.text[start..offset].chars().count() + 1)
    }
}

/// Reads a whole file, unless it is too large or, like a pipe, might never end.
pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let limit = MAX_FILE_BYTES as u64;
    if metadata.len() <= limit {
        let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
        if File::open(path)?.take(limit + 1).read_to_end(&mut bytes)? <= MAX_FILE_BYTES {
            return Ok(bytes);
        }
    }
    Err(io::Error::other(format!("it is larger than the limit of {} MiB", limit >> 20)))
}

/// A range of bytes in a [`Source`]. The limit on a file's size keeps offsets within 32 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub(crate) fn start(self) -> usize {
        self.start as usize
    }

    pub(crate) fn end(self) -> usize {
        self.end as usize
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    /// From the start of this span to the end of a later one.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

/// A place in a file. It displays as `path:line:column`.
///
/// Any two locations are equal, so that comparing models compares their meaning and not their layout.
#[derive(Clone)]
pub struct Location {
    pub(crate) source: Arc<Source>,
    pub(crate) span: Span,
}

impl Location {
    /// The file, spelt as it was found.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.source.line_at(self.span.start()).0
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.source.line_and_column(self.span.start()).1
    }

    /// How many bytes precede it, once the file is UTF-8 with `\n` line ends. To order places, this
    /// is quicker than the column, which is counted each time.
    pub fn offset(&self) -> usize {
        self.span.start()
    }
}

impl PartialEq for Location {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.path().display(), self.line(), self.column())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
