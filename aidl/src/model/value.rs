//! Folded constant expressions.

use std::fmt;

use super::TypeId;

/// The value of a constant, a default or an annotation's parameter, in the type that holds it.
///
/// It displays as an AIDL literal, and an enumerator by its bare name.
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

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean(value) => write!(f, "{value}"),
            Self::Byte(value) => write!(f, "{value}"),
            Self::Char(unit) => write!(f, "'{}'", String::from_utf16_lossy(&[*unit])),
            Self::Int(value) => write!(f, "{value}"),
            // In decimal, the digits alone would overflow before the sign was applied.
            Self::Long(i64::MIN) => f.write_str("0x8000000000000000"),
            Self::Long(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}f"),
            Self::Double(value) => write!(f, "{value:?}"),
            Self::String(text) => write!(f, "\"{text}\""),
            Self::Enumerator { name, .. } => f.write_str(name),
            Self::Array(elements) => {
                let elements: Vec<_> = elements.iter().map(Self::to_string).collect();
                write!(f, "{{{}}}", elements.join(", "))
            }
        }
    }
}
