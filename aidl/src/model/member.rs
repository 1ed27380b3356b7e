//! What stands in the body of a type.

use super::{Annotations, Location, Permission, Type, Value};

/// What the comment before an item says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Docs {
    /// The text of a `/** */` comment, without its stars and indentation. Lines end in `\n`, and
    /// tags such as `@param` are kept as written.
    #[cfg_attr(feature = "serde", serde(rename = "doc", skip_serializing_if = "Option::is_none"))]
    pub text: Option<String>,
    /// The note after a `@deprecated` tag, which may be empty.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub deprecated: Option<String>,
    /// Whether there is a `@hide` tag.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub hidden: bool,
}

/// A method of an interface.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Method {
    /// The name, which no other method of the interface has.
    pub name: String,
    /// The transaction code on the wire: one more than the method's position or its `= id`.
    pub code: u32,
    /// Whether the method or its interface is `oneway`.
    pub oneway: bool,
    /// The arguments, in wire order.
    pub arguments: Vec<Argument>,
    /// The type of the result, or `None` for `void`.
    pub result: Option<Type>,
    /// What `@EnforcePermission`, on the method or on its interface, demands of a caller.
    pub permission: Option<Permission>,
    /// The method's annotations, less those that belong to its result, such as `@nullable`.
    pub annotations: Annotations,
    /// The comment before the method.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub docs: Docs,
    /// Where the name stands.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub location: Location,
}

/// An argument of a method.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Argument {
    /// The name, which no other argument of the method has.
    pub name: String,
    /// Which way the value travels. It is `In` where none is written.
    pub direction: Direction,
    /// The argument's type.
    #[cfg_attr(feature = "serde", serde(rename = "type"))]
    pub ty: Type,
    /// Where the name stands.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub location: Location,
}

/// Which way an argument travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "lowercase"))]
pub enum Direction {
    /// In the request.
    In,
    /// In the reply.
    Out,
    /// In both.
    InOut,
}

impl std::fmt::Display for Direction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::In => "in",
            Self::Out => "out",
            Self::InOut => "inout",
        })
    }
}

/// A field of a parcelable or a union.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Field {
    /// The name, which no other field of the type has.
    pub name: String,
    /// The field's type.
    #[cfg_attr(feature = "serde", serde(rename = "type"))]
    pub ty: Type,
    /// The value after `=`, if there is one. It has the field's type.
    pub default: Option<Value>,
    /// The field's annotations, less those that belong to its type, such as `@nullable`.
    pub annotations: Annotations,
    /// The comment before the field.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub docs: Docs,
    /// Where the name stands.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub location: Location,
}

/// A `const` member: a `byte`, `int`, `long`, `float`, `double` or `String`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Constant {
    /// The name, which no other constant of the type has.
    pub name: String,
    /// The constant's type.
    #[cfg_attr(feature = "serde", serde(rename = "type"))]
    pub ty: Type,
    /// The folded value, which has the constant's type.
    pub value: Value,
    /// The constant's annotations, less those that belong to its type, such as `@utf8InCpp`.
    pub annotations: Annotations,
    /// The comment before the constant.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub docs: Docs,
    /// Where the name stands.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub location: Location,
}

/// A named value of an enum.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Enumerator {
    /// The name, which no other enumerator of the enum has.
    pub name: String,
    /// The folded value, which fits the enum's backing type.
    pub value: i64,
    /// The comment before the enumerator.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub docs: Docs,
    /// Where the name stands.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub location: Location,
}
