//! Printing text that came from files and peers, which must not steer the terminal.

use std::fmt::Display;
use std::io::{self, Write};

/// Prints a line. Unlike `println!`, it fails rather than panics when the reader has gone.
pub(crate) fn print_line(text: impl Display) -> io::Result<()> {
    writeln!(io::stdout(), "{}", escape_lines(&text.to_string()))
}

/// Keeps line breaks and tabs. The escapes are JSON's, so JSON stays valid and means the same.
pub(crate) fn escape_lines(text: &str) -> String {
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
