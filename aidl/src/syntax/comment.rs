//! Documentation and tags in the comments before an item.

use super::token::{Token, tokens};
use crate::model::Docs;
use crate::source::{Source, Span};

/// Reads the block comments within `span`. As in Android's compiler, `//` comments carry no tags.
pub(crate) fn docs(source: &Source, span: Span) -> Docs {
    let mut docs = Docs::default();
    for (token, span) in tokens(&source.text[..span.end()], span.start()) {
        if token != Token::BlockComment {
            continue;
        }
        let comment = source.slice(span);
        let inside = &comment[2..comment.len() - 2];
        docs.hidden |= has_hide_tag(inside);
        if docs.deprecated.is_none() && inside.contains("@deprecated") {
            docs.deprecated = deprecation(inside);
        }
        if inside.starts_with('*') {
            let text = lines(inside.trim_matches('*')).collect::<Vec<_>>().join("\n");
            let text = text.trim_matches('\n');
            docs.text = (!text.is_empty()).then(|| text.to_owned());
        }
    }
    docs
}

/// Each line without its margin of spaces and a star.
fn lines(inside: &str) -> impl Iterator<Item = &str> {
    inside.lines().map(|line| {
        let line = line.trim();
        line.strip_prefix('*').map_or(line, |rest| rest.strip_prefix(' ').unwrap_or(rest))
    })
}

fn has_hide_tag(inside: &str) -> bool {
    let continues_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    inside.split("@hide").skip(1).any(|rest| !rest.starts_with(continues_word))
}

/// The words from a `@deprecated` that starts a line up to the next tag.
fn deprecation(inside: &str) -> Option<String> {
    let mut lines = lines(inside).map(str::trim_start);
    let first = lines.find_map(|line| {
        line.strip_prefix("@deprecated").filter(|rest| !rest.starts_with(char::is_alphabetic))
    })?;
    let note = std::iter::once(first).chain(lines.take_while(|line| !line.starts_with('@')));
    Some(note.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" "))
}
