//! The value of an expression before it is given a type.

use crate::source::Span;

/// The type that an integer has within an expression. It comes from how the value was written, not
/// from the constant that holds it: after `const long A = 1`, `A << 40` overflows an `int`.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
pub(crate) enum Width {
    Boolean,
    Byte,
    Int,
    Long,
}

impl Width {
    pub(super) fn holds(self, value: i128) -> bool {
        match self {
            Self::Boolean => matches!(value, 0 | 1),
            Self::Byte => i8::try_from(value).is_ok(),
            Self::Int => i32::try_from(value).is_ok(),
            Self::Long => i64::try_from(value).is_ok(),
        }
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Boolean => "a `boolean`",
            Self::Byte => "a `byte`",
            Self::Int => "an `int`",
            Self::Long => "a `long`",
        }
    }
}

#[derive(Clone)]
pub(crate) enum Folded {
    Integer(Width, i64),
    /// As written, with any sign. It is parsed once it is known to be a `float` or a `double`.
    Float(String),
    Char(u8),
    Text(String),
    Array(Vec<Operand>),
}

impl Folded {
    pub(super) fn boolean(value: bool) -> Self {
        Self::Integer(Width::Boolean, value.into())
    }

    pub(super) fn noun(&self) -> &'static str {
        match self {
            Self::Integer(Width::Boolean, _) => "a boolean",
            Self::Integer(..) => "an integer",
            Self::Float(_) => "a floating-point number",
            Self::Char(_) => "a character",
            Self::Text(_) => "a string",
            Self::Array(_) => "an array",
        }
    }
}

/// A folded value and where it came from.
#[derive(Clone)]
pub(crate) struct Operand {
    pub(crate) value: Folded,
    pub(crate) span: Span,
    /// The `NAME` of an expression that is nothing but `NAME` or `Type.NAME`.
    pub(super) member: Option<Span>,
}

impl Operand {
    pub(super) fn new(value: Folded, span: Span) -> Self {
        Self { value, span, member: None }
    }
}
