//! Operators, with C's promotions and none of its undefined behaviour.

use super::folded::{Folded, Width};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Binary, Unary};

/// `symbol` is the operator as written.
pub(super) fn unary(operator: Unary, symbol: &str, operand: Folded) -> Result<Folded, Diagnostic> {
    match (operator, operand) {
        (Unary::Plus, integer @ Folded::Integer(..)) => Ok(integer),
        (Unary::Not, Folded::Integer(width, value)) => {
            Ok(Folded::Integer(width, (value == 0).into()))
        }
        (Unary::Complement, Folded::Integer(width, value)) if width != Width::Boolean => {
            Ok(Folded::Integer(width, !value))
        }
        // Android's compiler negates in C++'s `bool`, where `true` stays `true`.
        (Unary::Minus, Folded::Integer(Width::Boolean, 1)) => Ok(Folded::boolean(true)),
        (Unary::Minus, Folded::Integer(width, value)) if width != Width::Boolean => {
            fit(width, -i128::from(value))
        }
        (Unary::Plus | Unary::Minus, Folded::Float(text)) if text.starts_with(['+', '-']) => {
            Err(Diagnostic::new("a floating-point number can have only one sign"))
        }
        (Unary::Plus | Unary::Minus, Folded::Float(text)) => {
            Ok(Folded::Float([symbol, &text].concat()))
        }
        (_, operand) => {
            Err(Diagnostic::new(format!("cannot apply `{symbol}` to {}", operand.noun())))
        }
    }
}

/// `symbol` is the operator as written.
pub(super) fn binary(
    operator: Binary,
    symbol: &str,
    left: Folded,
    right: Folded,
) -> Result<Folded, Diagnostic> {
    match (left, right) {
        (Folded::Integer(left_width, left), Folded::Integer(right_width, right)) => integers(
            operator,
            left_width.max(right_width).max(Width::Int),
            left.into(),
            right.into(),
        ),
        (Folded::Text(left), Folded::Text(right)) if operator == Binary::Add => {
            Ok(Folded::Text(left + &right))
        }
        (left, right) => {
            let message =
                format!("cannot apply `{symbol}` to {} and {}", left.noun(), right.noun());
            Err(Diagnostic::new(message).with_note(
                "operators work on integers and booleans, and `+` also joins two strings",
            ))
        }
    }
}

fn integers(operator: Binary, width: Width, left: i128, right: i128) -> Result<Folded, Diagnostic> {
    let truth = |value| Ok(Folded::boolean(value));
    match operator {
        Binary::Or => truth(left != 0 || right != 0),
        Binary::And => truth(left != 0 && right != 0),
        Binary::Equal => truth(left == right),
        Binary::NotEqual => truth(left != right),
        Binary::Less => truth(left < right),
        Binary::Greater => truth(left > right),
        Binary::LessOrEqual => truth(left <= right),
        Binary::GreaterOrEqual => truth(left >= right),
        Binary::BitOr => fit(width, left | right),
        Binary::BitXor => fit(width, left ^ right),
        Binary::BitAnd => fit(width, left & right),
        Binary::Add => fit(width, left + right),
        Binary::Subtract => fit(width, left - right),
        Binary::Multiply => fit(width, left * right),
        Binary::Divide | Binary::Remainder if right == 0 => {
            Err(Diagnostic::new("this divides by zero"))
        }
        Binary::Divide => fit(width, left / right),
        // As in C, a remainder is undefined where its quotient overflows.
        Binary::Remainder => fit(width, left / right).and_then(|_| fit(width, left % right)),
        Binary::ShiftLeft => shift_left(width, left, right),
        Binary::ShiftRight => shift_left(width, left, -right),
    }
}

/// A negative distance shifts right. A bit may move into the sign, but not past it.
fn shift_left(width: Width, value: i128, distance: i128) -> Result<Folded, Diagnostic> {
    let bits = if width == Width::Long { 64 } else { 32 };
    if value < 0 {
        return Err(Diagnostic::new(format!("cannot shift the negative value {value}")));
    }
    if distance.abs() >= bits {
        let error =
            Diagnostic::new(format!("cannot shift {} by {} bits", width.noun(), distance.abs()));
        return Err(error.with_any_help(widening(width)));
    }
    let shifted = if distance < 0 { value >> -distance } else { value << distance };
    fit(width, if shifted >> (bits - 1) == 1 { shifted - (1 << bits) } else { shifted })
}

fn fit(width: Width, value: i128) -> Result<Folded, Diagnostic> {
    match i64::try_from(value) {
        Ok(fitted) if width.holds(value) => Ok(Folded::Integer(width, fitted)),
        _ => {
            let error = Diagnostic::new(format!("the result, {value}, overflows {}", width.noun()));
            Err(error.with_any_help(widening(width)))
        }
    }
}

fn widening(width: Width) -> Option<String> {
    (width == Width::Int).then(|| "to compute in 64 bits, end one of the numbers in `L`".into())
}
