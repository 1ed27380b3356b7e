//! Printing text that came from files and peers, which must not steer the terminal.

use std::fmt::Display;
use std::io::{self, Write};

/// Prints to stdout. A reader that has seen enough, such as `head`, neither cuts a command short nor
/// changes its exit status.
pub(crate) fn print(text: impl Display) -> io::Result<()> {
    print_verbatim(&escape_lines(&text.to_string()))
}

pub(crate) fn print_line(text: impl Display) -> io::Result<()> {
    print(format_args!("{text}\n"))
}

/// As [`print`], for source code, which JSON's escapes would change.
pub(crate) fn print_verbatim(text: &str) -> io::Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}

/// Prints a line to stderr. If that is closed, the exit status is all that is left to say it.
pub(crate) fn eprint_line(text: impl Display) {
    let _ = writeln!(io::stderr(), "{}", escape_lines(&text.to_string()));
}

/// Keeps line breaks and tabs. The escapes are JSON's, so JSON stays valid and means the same.
fn escape_lines(text: &str) -> String {
    escape_unless(text, |character| matches!(character, '\n' | '\t'))
}

/// For text that must stay on one line.
pub(crate) fn escape(text: &str) -> String {
    escape_unless(text, |_| false)
}

fn escape_unless(text: &str, keep: impl Fn(char) -> bool) -> String {
    let reorders = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if (character.is_control() || reorders(character)) && !keep(character) {
            escaped += &format!("\\u{:04x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped
}
