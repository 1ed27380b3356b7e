//! A rough split into tokens, for the jobs that are done without the grammar: bounding its depth,
//! finding comments, and naming what it stumbled on. Comments and literals end where `aidl.pest`
//! ends them.

use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token {
    Word,
    Literal,
    LineComment,
    BlockComment,
    UnclosedComment,
    UnclosedString,
    Symbol(char),
}

/// The tokens of `text` from the offset `from`.
pub(super) fn tokens(text: &str, mut from: usize) -> impl Iterator<Item = (Token, Span)> {
    std::iter::from_fn(move || {
        let start = from + text.as_bytes()[from..].iter().position(|b| !b" \n\t".contains(b))?;
        let (token, length) = first(&text[start..])?;
        from = start + length;
        Some((token, Span::new(start, from)))
    })
}

fn first(text: &str) -> Option<(Token, usize)> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    Some(match text.as_bytes() {
        bytes @ [byte, ..] if is_word(byte) => {
            (Token::Word, bytes.iter().take_while(|byte| is_word(byte)).count())
        }
        [b'/', b'/', ..] => (Token::LineComment, text.find('\n').unwrap_or(text.len())),
        [b'/', b'*', ..] => match text[2..].find("*/") {
            Some(end) => (Token::BlockComment, end + 4),
            None => (Token::UnclosedComment, text.len()),
        },
        [b'"', ..] => string(text),
        [b'\'', ..] => {
            character(text).map_or((Token::Symbol('\''), 1), |end| (Token::Literal, end))
        }
        _ => text.chars().next().map(|symbol| (Token::Symbol(symbol), symbol.len_utf8()))?,
    })
}

fn string(text: &str) -> (Token, usize) {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return (Token::Literal, at + 1),
            b'\n' => return (Token::UnclosedString, at),
            b'\\' => drop(bytes.next()),
            _ => {}
        }
    }
    (Token::UnclosedString, text.len())
}

fn character(text: &str) -> Option<usize> {
    let closed_after = |opening: &str| {
        let mut rest = text.strip_prefix(opening)?.chars();
        let length = opening.len() + rest.next()?.len_utf8() + 1;
        (rest.next()? == '\'').then_some(length)
    };
    closed_after("'\\").or_else(|| closed_after("'"))
}
