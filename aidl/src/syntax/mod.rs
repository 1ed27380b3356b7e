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
pub(crate) use tree::{Dialect, Parsed};

use crate::source::Source;

/// The stack that [`parse`] needs for the deepest nesting allowed, with room to spare.
pub(crate) const STACK_BYTES: usize = 16 << 20;

pub(crate) fn parse(source: &Arc<Source>, dialect: Dialect) -> Parsed {
    match nesting::check(source) {
        Ok(()) => tree::Builder::new(source, dialect).document(),
        Err(error) => error.into(),
    }
}
