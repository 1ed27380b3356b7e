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

/// The file's tree, or all of its syntax errors.
pub(crate) fn parse(
    source: &Arc<Source>,
    dialect: Dialect,
) -> Result<ast::Document, Vec<Diagnostic>> {
    nesting::check(source).map_err(|error| vec![error])?;
    tree::Builder::new(source, dialect).document()
}
