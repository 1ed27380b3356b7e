//! Folded constant expressions.

use super::TypeId;

/// The value of a constant, a default or an annotation's parameter, in the type that holds it.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(untagged))]
#[non_exhaustive]
pub enum Value {
    /// A `boolean`.
    Boolean(bool),
    /// A `byte`.
    Byte(i8),
    /// A `char`.
    Char(u16),
    /// An `int`.
    Int(i32),
    /// A `long`.
    Long(i64),
    /// A `float`.
    Float(f32),
    /// A `double`.
    Double(f64),
    /// A `String`, which is printable ASCII.
    String(String),
    /// A value of an enum type.
    #[non_exhaustive]
    Enumerator {
        /// The enum.
        #[cfg_attr(feature = "serde", serde(skip))]
        id: TypeId,
        /// The position among the enum's enumerators.
        #[cfg_attr(feature = "serde", serde(skip))]
        index: usize,
        /// The enumerator's name.
        name: String,
        /// The enumerator's value.
        value: i64,
    },
    /// The elements of an array, fixed or not.
    Array(Vec<Value>),
}

impl Value {
    /// The text of a `String`.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }
}
