//! Text to a syntax tree.

pub(crate) mod ast;
mod comment;
mod declaration;
mod expression;
mod fault;
mod grammar;
mod member;
mod nesting;
mod token;
mod tree;

use std::sync::Arc;

pub(crate) use comment::docs;

use crate::diagnostic::Diagnostic;
use crate::source::Source;

/// The two forms of file.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    Source,
    /// Many types, each with its package in its name.
    Preprocessed,
}

/// The stack that [`parse`] needs for the deepest nesting allowed, with room to spare.
pub(crate) const STACK_BYTES: usize = 16 << 20;

/// What a file gave.
pub(crate) struct Parsed {
    /// The tree, unless an error leaves its shape in doubt.
    pub(crate) document: Option<ast::Document>,
    pub(crate) errors: Vec<Diagnostic>,
}

impl From<Diagnostic> for Parsed {
    fn from(error: Diagnostic) -> Self {
        Self { document: None, errors: vec![error] }
    }
}

pub(crate) fn parse(source: &Arc<Source>, dialect: Dialect) -> Parsed {
    match nesting::check(source) {
        Ok(()) => tree::Builder::new(source, dialect).document(),
        Err(error) => error.into(),
    }
}
