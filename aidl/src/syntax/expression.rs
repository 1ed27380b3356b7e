//! Puts the terms of a constant expression in postfix order, by C's precedence.

use super::ast::{Binary, Expression, Literal, Name, Reference, Term, Unary};
use super::grammar::{Children, Node, Rule, span};
use super::tree::Builder;
use crate::source::Span;

/// Prefix operators bind tighter than any other.
const PREFIX: u8 = u8::MAX;

impl Builder<'_> {
    pub(super) fn expression(&mut self, node: Node<'_>) -> Expression {
        let mut terms = Vec::with_capacity(1);
        self.terms(node, &mut terms);
        Expression { terms }
    }

    fn terms(&mut self, expression: Node<'_>, terms: &mut Vec<(Term, Span)>) {
        let mut waiting: Vec<(u8, (Term, Span))> = Vec::new();
        for node in expression.into_inner() {
            let span = span(&node);
            match node.as_rule() {
                Rule::prefix => waiting.push((PREFIX, (Term::Unary(unary(node.as_str())), span))),
                Rule::infix => {
                    let (precedence, operator) = binary(node.as_str());
                    while let Some((_, term)) =
                        waiting.pop_if(|(earlier, _)| *earlier >= precedence)
                    {
                        terms.push(term);
                    }
                    waiting.push((precedence, (Term::Binary(operator), span)));
                }
                rule @ (Rule::group | Rule::array) => {
                    let inner =
                        Children::of(node).filter(|node| node.as_rule() == Rule::expression);
                    let count = inner.map(|node| self.terms(node, terms)).count();
                    terms.push((
                        if rule == Rule::group { Term::Group } else { Term::Array(count) },
                        span,
                    ));
                }
                Rule::path => terms.push(self.reference(node)),
                Rule::string => terms.push((Term::Literal(Literal::String), span)),
                Rule::character => terms.push((Term::Literal(Literal::Character), span)),
                Rule::boolean => terms.push((Term::Literal(Literal::Boolean), span)),
                _ => terms.push((Term::Literal(Literal::Number), span)),
            }
        }
        terms.extend(waiting.into_iter().rev().map(|(_, term)| term));
    }

    fn reference(&mut self, node: Node<'_>) -> (Term, Span) {
        let mut parts = node.clone().into_inner().rev().map(|part| span(&part));
        let (member_span, owner_end) = (parts.next(), parts.next());
        let path = self.path(node);
        let whole = path.span;
        let reference = match (path.text.rsplit_once('.'), member_span, owner_end) {
            (Some((owner, member)), Some(span), Some(owner_end)) => Reference {
                owner: Some(self.mention(Name { text: owner.into(), span: whole.to(owner_end) })),
                member: Name { text: member.into(), span },
            },
            _ => Reference { owner: None, member: path },
        };
        (Term::Reference(Box::new(reference)), whole)
    }
}

fn unary(operator: &str) -> Unary {
    match operator {
        "+" => Unary::Plus,
        "-" => Unary::Minus,
        "!" => Unary::Not,
        _ => Unary::Complement,
    }
}

/// The operator and its precedence: the higher, the tighter it binds.
fn binary(operator: &str) -> (u8, Binary) {
    match operator {
        "||" => (1, Binary::Or),
        "&&" => (2, Binary::And),
        "|" => (3, Binary::BitOr),
        "^" => (4, Binary::BitXor),
        "&" => (5, Binary::BitAnd),
        "==" => (6, Binary::Equal),
        "!=" => (6, Binary::NotEqual),
        "<" => (7, Binary::Less),
        ">" => (7, Binary::Greater),
        "<=" => (7, Binary::LessOrEqual),
        ">=" => (7, Binary::GreaterOrEqual),
        "<<" => (8, Binary::ShiftLeft),
        ">>" => (8, Binary::ShiftRight),
        "+" => (9, Binary::Add),
        "-" => (9, Binary::Subtract),
        "*" => (10, Binary::Multiply),
        "/" => (10, Binary::Divide),
        _ => (10, Binary::Remainder),
    }
}
