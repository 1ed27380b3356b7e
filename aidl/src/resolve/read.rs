//! Reads and parses files, several at a time.

use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::diagnostic::Diagnostic;
use crate::source::{self, Source, Span};
use crate::syntax::{self, Dialect, Parsed};

/// A thread is worth starting for about this many files.
const FILES_PER_THREAD: usize = 8;

/// The outcome for each path, in order.
pub(super) fn parse_all(paths: &[&Path], dialect: Dialect) -> Vec<Parsed> {
    let outcomes: Vec<OnceLock<Parsed>> = paths.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while let index = next.fetch_add(1, Ordering::Relaxed)
            && let Some(path) = paths.get(index)
        {
            outcomes[index].get_or_init(|| parse(path, dialect));
        }
    };
    let threads = match paths.len().div_ceil(FILES_PER_THREAD) {
        few @ (0 | 1) => few,
        many => many.min(thread::available_parallelism().map_or(1, usize::from)),
    };
    // Even one file gets a thread, as the caller's stack may be too small for the deepest nesting.
    thread::scope(|scope| {
        for _ in 0..threads {
            if thread::Builder::new()
                .stack_size(syntax::STACK_BYTES)
                .spawn_scoped(scope, work)
                .is_err()
            {
                work();
            }
        }
    });
    outcomes.into_iter().filter_map(OnceLock::into_inner).collect()
}

fn parse(path: &Path, dialect: Dialect) -> Parsed {
    match source::read(path) {
        Ok(bytes) => syntax::parse(&Source::new(path, bytes), dialect),
        Err(error) => {
            let start = Source::new(path, Vec::new()).at(Span::default());
            Diagnostic::new(format!("cannot read this file: {error}")).at(start).into()
        }
    }
}
