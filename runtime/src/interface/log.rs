//! `BINDERKIT_LOG`: a line on standard error as each call begins and ends.
//!
//! It is not a `tracing` subscriber, since a process has one and the program may want its own.

use std::io::{self, Write};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;
use std::{env, fmt};

use super::method::{Method, Side, Table};
use crate::{Error, Pid};

/// In characters. The rest of an error's message, which a peer chose, is left out.
const LONGEST_MESSAGE: usize = 200;

static FILTER: LazyLock<Option<Filter>> =
    LazyLock::new(|| Filter::parse(&env::var_os("BINDERKIT_LOG")?.to_string_lossy()));

#[inline]
pub(super) fn is_on() -> bool {
    FILTER.is_some()
}

#[derive(Debug, PartialEq)]
enum Filter {
    All,
    /// The calls whose `interface.method` contains one of these.
    Containing(Vec<String>),
}

impl Filter {
    fn parse(text: &str) -> Option<Self> {
        let words = text.split(',').map(str::trim).filter(|word| !word.is_empty());
        match &Vec::from_iter(words)[..] {
            [] | ["0"] => None,
            ["1"] => Some(Self::All),
            words => Some(Self::Containing(words.iter().map(|&word| word.into()).collect())),
        }
    }

    fn admits(&self, name: &str) -> bool {
        match self {
            Self::All => true,
            Self::Containing(words) => words.iter().any(|word| name.contains(word)),
        }
    }
}

/// A call whose beginning has been logged.
pub(super) struct Entry {
    /// How both of its lines start.
    title: String,
    sensitive: bool,
    began: Instant,
    has_ended: AtomicBool,
}

impl Entry {
    pub(super) fn begin(side: Side, table: &Table, method: &Method, size: usize) -> Option<Self> {
        static CALLS: AtomicU64 = AtomicU64::new(1);
        let name = format!("{}.{}", table.descriptor, method.name);
        if !FILTER.as_ref()?.admits(&name) {
            return None;
        }
        let side = match side {
            Side::Call => "call",
            Side::Serve => "serve",
        };
        let (pid, number) = (Pid::current(), CALLS.fetch_add(1, Relaxed));
        let title = format!("binderkit[{pid}] #{number} {side} {}", name.escape_debug());
        let oneway = if method.oneway { ", oneway" } else { "" };
        print(&title, format_args!("{size} bytes{oneway}"));
        let (sensitive, began) = (table.sensitive, Instant::now());
        Some(Self { title, sensitive, began, has_ended: AtomicBool::new(false) })
    }

    #[cold]
    pub(super) fn end(&self, error: Option<&Error>, peer: Option<Pid>) {
        self.has_ended.store(true, Relaxed);
        let outcome = match error {
            None => "ok".into(),
            // A message may well quote an argument.
            Some(error) if self.sensitive || error.message().is_empty() => error.kind().to_string(),
            Some(error) => format!("{} {}", error.kind(), quoted(error.message())),
        };
        let peer = peer.map(|pid| format!(", peer {pid}")).unwrap_or_default();
        print(&self.title, format_args!("{outcome} after {:.1?}{peer}", self.began.elapsed()));
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        if !*self.has_ended.get_mut() {
            print(&self.title, format_args!("abandoned after {:.1?}", self.began.elapsed()));
        }
    }
}

fn quoted(message: &str) -> String {
    match message.char_indices().nth(LONGEST_MESSAGE) {
        Some((end, _)) => format!("{:?}...", &message[..end]),
        None => format!("{message:?}"),
    }
}

/// In one write, so that processes which share a terminal keep their lines whole.
fn print(title: &str, news: fmt::Arguments<'_>) {
    // A call must not fail because nobody reads the log.
    let _ = io::stderr().write_all(format!("{title}: {news}\n").as_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_and_zero_are_off_and_one_is_everything() {
        assert_eq!(["", " , ", "0", "1"].map(Filter::parse), [None, None, None, Some(Filter::All)]);
    }

    #[test]
    fn a_long_message_is_cut_between_characters() {
        let kept = "é".repeat(LONGEST_MESSAGE);
        assert_eq!(quoted(&kept), format!("\"{kept}\""));
        assert_eq!(quoted(&format!("{kept}é")), format!("\"{kept}\"..."));
    }
}
