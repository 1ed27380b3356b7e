//! The parser that pest derives from `aidl.pest`, and a cursor over what it gives.

use pest::iterators::Pairs;

use crate::source::Span;

pub(super) use derived::{Grammar, Rule};

// The derive makes `Rule` public.
#[allow(unreachable_pub)]
mod derived {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/aidl.pest"]
    pub struct Grammar;
}

pub(super) type Node<'a> = pest::iterators::Pair<'a, Rule>;

pub(super) fn span(node: &Node<'_>) -> Span {
    let span = node.as_span();
    Span::new(span.start(), span.end())
}

/// The children of a node, taken from the front.
pub(super) struct Children<'a>(std::iter::Peekable<Pairs<'a, Rule>>);

impl<'a> Children<'a> {
    pub(super) fn of(node: Node<'a>) -> Self {
        Self(node.into_inner().peekable())
    }

    /// The next child, if it is of this rule.
    pub(super) fn optional(&mut self, rule: Rule) -> Option<Node<'a>> {
        self.0.next_if(|node| node.as_rule() == rule)
    }

    /// The next child of this rule, which the grammar guarantees. Punctuation before it is dropped.
    pub(super) fn required(&mut self, rule: Rule) -> Node<'a> {
        self.later(rule).unwrap_or_else(|| unreachable!("the grammar puts {rule:?} here"))
    }

    /// The next child of this rule, however far on it is.
    pub(super) fn later(&mut self, rule: Rule) -> Option<Node<'a>> {
        self.0.find(|node| node.as_rule() == rule)
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Node<'a>;

    fn next(&mut self) -> Option<Node<'a>> {
        self.0.next()
    }
}
