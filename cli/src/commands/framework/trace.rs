//! `--trace`

use std::io;
use std::path::PathBuf;

use binderkit_framework::trace::{Format, Level, Recorder, Trace};
use clap::builder::{PathBufValueParser, TypedValueParser};

#[derive(clap::Args)]
pub(super) struct TraceOption {
    /// Record what happens in all processes: a page (.html), for Perfetto (.json), for Mermaid (.mmd) or as text (.txt)
    #[arg(long, value_name = "FILE")]
    #[arg(value_parser = PathBufValueParser::new().try_map(|path| Format::of(&path).map(|_| path)))]
    trace: Option<PathBuf>,
}

impl TraceOption {
    /// How much to record. It fails now if the file could not be written at the end.
    pub(super) fn prepare(&self) -> io::Result<Level> {
        self.trace.as_ref().map_or(Ok(Level::Callbacks), |path| {
            Trace::check_destination(path).map(|()| Level::Everything)
        })
    }

    pub(super) fn save(&self, recorder: &Recorder) -> io::Result<()> {
        self.trace.as_ref().map_or(Ok(()), |path| recorder.trace().save(path))
    }
}
