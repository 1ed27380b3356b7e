//! Refuses, in one quick pass before the grammar runs, input that is past a limit or on which the
//! grammar would search too far.

use std::mem;
use std::sync::Arc;

use super::token::{Token, tokens};
use crate::diagnostic::Diagnostic;
use crate::limits::{MAX_NAME_BYTES, MAX_NESTING, MAX_TYPE_DEPTH};
use crate::source::{Source, Span};

pub(super) fn check(source: &Arc<Source>) -> Result<(), Diagnostic> {
    let (mut nesting, mut name) = (Nesting::default(), DottedName::default());
    for (token, span) in tokens(&source.text, 0) {
        let error = |message: &str, length| {
            Diagnostic::new(message).at(source.at(Span::new(span.start(), span.start() + length)))
        };
        match token {
            Token::UnclosedComment => {
                return Err(error("this comment is never closed", 2).with_help("end it with `*/`"));
            }
            Token::UnclosedString => {
                // In some code pages, the second byte of a character can be a backslash.
                if let Some(message) = source.undecodable(span) {
                    return Err(Diagnostic::new(message).at(source.at(span)));
                }
                return Err(
                    error("this string is not closed on its line", 1).with_help("end it with `\"`")
                );
            }
            Token::LineComment | Token::BlockComment => continue,
            Token::Symbol(symbol) => nesting.symbol(symbol),
            Token::Word => nesting.word(),
            Token::Literal => {}
        }
        if let Some(message) = nesting.excess() {
            return Err(error(&message, 1));
        }
        name.step(token, source, span);
        if name.length > MAX_NAME_BYTES {
            let message =
                format!("this name is longer than the limit of {MAX_NAME_BYTES} characters");
            return Err(Diagnostic::new(message).at(source.at(name.first.to(span))));
        }
    }
    Ok(())
}

/// The name that is being read, between whose parts there may be spaces and comments.
#[derive(Default)]
struct DottedName {
    first: Span,
    length: usize,
    after_dot: bool,
}

impl DottedName {
    fn step(&mut self, token: Token, source: &Source, span: Span) {
        let continues = mem::replace(&mut self.after_dot, token == Token::Symbol('.'));
        match token {
            Token::Symbol('.') => {}
            Token::Word if !source.text.as_bytes()[span.start()].is_ascii_digit() => {
                if continues && self.length > 0 {
                    self.length += 1 + span.range().len();
                } else {
                    (self.first, self.length) = (span, span.range().len());
                }
            }
            _ => self.length = 0,
        }
    }
}

#[derive(Default)]
struct Nesting {
    open: Vec<Bracket>,
    /// How many type arguments and dimensions lie on the longest way into the type just read.
    type_depth: usize,
}

struct Bracket {
    opener: char,
    /// Whether it holds nothing but expressions.
    holds_values: bool,
    /// Whether an expression is being read, in which `<` is an operator and opens nothing.
    in_value: bool,
    /// How many definitions' bodies are open, up to and including this bracket.
    bodies: usize,
    /// The depth of the deepest type argument before the last comma.
    deepest_argument: usize,
}

impl Nesting {
    fn excess(&self) -> Option<String> {
        let (what, limit) = if self.open.len() > MAX_NESTING {
            ("brackets are", MAX_NESTING)
        } else if self.open.last().is_some_and(|bracket| bracket.bodies > MAX_TYPE_DEPTH) {
            ("types are", MAX_TYPE_DEPTH)
        } else if self.type_depth > MAX_TYPE_DEPTH {
            ("this type is", MAX_TYPE_DEPTH)
        } else {
            return None;
        };
        Some(format!("{what} nested deeper than the limit of {limit}"))
    }

    fn in_value(&self) -> bool {
        self.open.last().is_some_and(|bracket| bracket.in_value)
    }

    fn word(&mut self) {
        if !self.in_value() {
            self.type_depth = 0;
        }
    }

    /// Never counts fewer levels than the grammar has open, even where it is recovering from a fault.
    fn symbol(&mut self, symbol: char) {
        match symbol {
            '<' | '>' if self.in_value() => {}
            '<' | '(' | '{' | '[' => self.push(symbol),
            '>' => {
                if let Some(arguments) = self.close('<') {
                    self.type_depth = 1 + self.type_depth.max(arguments.deepest_argument);
                }
            }
            ']' => self.type_depth += usize::from(self.close('[').is_some()),
            ')' => {
                while self.close('<').is_some() {}
                self.close('(');
            }
            ';' | '}' => {
                while self.open.pop_if(|bracket| bracket.opener != '{').is_some() {}
                self.open.pop_if(|_| symbol == '}');
                // A new member may start here, unless this ends a row of an array.
                if let Some(bracket) = self.open.last_mut() {
                    bracket.holds_values &= symbol == '}' && bracket.opener == '{';
                    bracket.in_value = false;
                }
            }
            '=' | ',' => {
                if let Some(bracket) = self.open.last_mut() {
                    bracket.in_value = symbol == '=' || bracket.holds_values;
                    bracket.deepest_argument = bracket.deepest_argument.max(self.type_depth);
                }
            }
            _ => {}
        }
    }

    fn push(&mut self, opener: char) {
        let (outer, holds_values) = (self.open.last(), self.in_value() || opener == '[');
        let is_body =
            opener == '{' && !holds_values && outer.is_none_or(|outer| outer.opener == '{');
        let bodies = outer.map_or(0, |outer| outer.bodies) + usize::from(is_body);
        let (in_value, deepest_argument) = (holds_values, 0);
        self.open.push(Bracket { opener, holds_values, in_value, bodies, deepest_argument });
    }

    fn close(&mut self, opener: char) -> Option<Bracket> {
        self.open.pop_if(|bracket| bracket.opener == opener)
    }
}
