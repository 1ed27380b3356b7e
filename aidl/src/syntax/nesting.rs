//! Refuses, in one quick pass, the input on which the grammar would recurse or search too far.

use std::sync::Arc;

use super::token::{Token, tokens};
use crate::diagnostic::Diagnostic;
use crate::limits::MAX_NESTING;
use crate::source::{Source, Span};

/// An open bracket.
struct Level {
    opener: char,
    /// Whether it holds nothing but expressions.
    holds_values: bool,
    /// Whether an expression is being read, in which `<` is an operator and opens nothing.
    in_value: bool,
}

pub(super) fn check(source: &Arc<Source>) -> Result<(), Diagnostic> {
    let mut open: Vec<Level> = Vec::new();
    for (token, span) in tokens(&source.text, 0) {
        let error = |message: String, length| {
            Diagnostic::new(message).at(source.at(Span::new(span.start(), span.start() + length)))
        };
        match token {
            Token::UnclosedComment => {
                return Err(
                    error("this comment is never closed".into(), 2).with_help("end it with `*/`")
                );
            }
            Token::UnclosedString => {
                // In some code pages, the second byte of a character can be a backslash.
                if let Some(message) = source.undecodable(span) {
                    return Err(Diagnostic::new(message).at(source.at(span)));
                }
                return Err(error("this string is not closed on its line".into(), 1)
                    .with_help("end it with `\"`"));
            }
            Token::Symbol(symbol) => step(&mut open, symbol),
            _ => {}
        }
        if open.len() > MAX_NESTING {
            return Err(error(
                format!("brackets are nested deeper than the limit of {MAX_NESTING}"),
                1,
            ));
        }
    }
    Ok(())
}

/// Never counts fewer levels than the grammar has open, even where it is recovering from a fault.
fn step(open: &mut Vec<Level>, symbol: char) {
    let in_value = open.last().is_some_and(|level| level.in_value);
    match symbol {
        '<' | '>' if in_value => {}
        '<' | '(' | '{' | '[' => {
            let holds_values = in_value || symbol == '[';
            open.push(Level { opener: symbol, holds_values, in_value: holds_values });
        }
        '>' => drop(open.pop_if(|level| level.opener == '<')),
        ']' => drop(open.pop_if(|level| level.opener == '[')),
        ')' => {
            while open.pop_if(|level| level.opener == '<').is_some() {}
            open.pop_if(|level| level.opener == '(');
        }
        ';' | '}' => {
            while open.pop_if(|level| level.opener != '{').is_some() {}
            open.pop_if(|_| symbol == '}');
            // A new member may start here, unless this ends a row of an array.
            if let Some(level) = open.last_mut() {
                level.holds_values &= symbol == '}' && level.opener == '{';
                level.in_value = false;
            }
        }
        '=' | ',' => {
            if let Some(level) = open.last_mut() {
                level.in_value = symbol == '=' || level.holds_values;
            }
        }
        _ => {}
    }
}
