//! Types where they are used.

use std::fmt;

use super::{AnnotationKind, Annotations, TypeId, Value};

/// The type of an argument, a result, a field or a constant, or a part of one.
///
/// It displays as AIDL with qualified names and no annotations: `List<com.example.Foo>`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Type {
    /// Which type it is.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub kind: TypeKind,
    /// `@nullable` and `@utf8InCpp`, and whatever else is written on an argument. Those before
    /// `T[]` or `List<T>` belong to the whole, and the element has none.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Annotations::is_empty"))]
    pub annotations: Annotations,
}

impl Type {
    /// Whether it is `@nullable`.
    pub fn is_nullable(&self) -> bool {
        self.annotations.has(AnnotationKind::Nullable)
    }

    /// Whether it is `@nullable(heap=true)`, which lets a parcelable contain itself.
    pub fn is_on_heap(&self) -> bool {
        self.annotations.parameter(AnnotationKind::Nullable, "heap") == Some(&Value::Boolean(true))
    }

    pub(crate) fn is_primitive(&self) -> bool {
        use TypeKind::*;
        matches!(self.kind, Boolean | Byte | Char | Int | Long | Float | Double)
    }

    pub(crate) fn is_array(&self) -> bool {
        matches!(self.kind, TypeKind::Array { .. } | TypeKind::FixedArray { .. })
    }

    /// The `T` of `T`, `T[]` or `T[2][3]`.
    pub(crate) fn base(&self) -> &Self {
        if self.is_array() { self.parts()[0].base() } else { self }
    }

    /// The types directly within this one: an element, a map's value, or type arguments.
    pub fn parts(&self) -> &[Type] {
        match &self.kind {
            TypeKind::Array { element }
            | TypeKind::FixedArray { element, .. }
            | TypeKind::List { element: Some(element) }
            | TypeKind::Map { value: Some(element) } => std::slice::from_ref(element),
            TypeKind::Named(named) => &named.arguments,
            _ => &[],
        }
    }
}

impl From<TypeKind> for Type {
    fn from(kind: TypeKind) -> Self {
        Self { kind, annotations: Annotations::default() }
    }
}

/// AIDL's built-in types, and those that files define.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(feature = "serde", serde(tag = "kind", rename_all = "snake_case"))]
#[non_exhaustive]
pub enum TypeKind {
    /// `boolean`
    Boolean,
    /// `byte`, which is signed.
    Byte,
    /// `char`, a UTF-16 code unit.
    Char,
    /// `int`
    Int,
    /// `long`
    Long,
    /// `float`
    Float,
    /// `double`
    Double,
    /// `String`
    String,
    /// `CharSequence`
    CharSequence,
    /// `IBinder`
    Binder,
    /// `FileDescriptor`
    FileDescriptor,
    /// `ParcelFileDescriptor`
    ParcelFileDescriptor,
    /// `ParcelableHolder`
    ParcelableHolder,
    /// `T[]`
    #[non_exhaustive]
    Array {
        /// `T`, which is never an array.
        element: Box<Type>,
    },
    /// `T[N]`. `T[2][3]` is two of `T[3]`.
    #[non_exhaustive]
    FixedArray {
        /// `T`, or the remaining dimensions.
        element: Box<Type>,
        /// `N`, at most `i32::MAX`.
        length: u32,
    },
    /// `List<T>`, or a raw `List`.
    #[non_exhaustive]
    List {
        /// `T`, or `None` when the list is raw.
        element: Option<Box<Type>>,
    },
    /// `Map<String, T>`, or a raw `Map`.
    #[non_exhaustive]
    Map {
        /// `T`, or `None` when the map is raw.
        value: Option<Box<Type>>,
    },
    /// An interface, a parcelable, a union or an enum.
    Named(Named),
    /// `void`, as an argument of a generic parcelable. A method that returns it has no result.
    Void,
}

/// A use of a type that a file defines.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Named {
    /// The definition.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub id: TypeId,
    /// The definition's qualified name.
    pub name: String,
    /// One for each of the definition's type parameters, or none: a generic type may be used raw.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    pub arguments: Vec<Type>,
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            TypeKind::Void => f.write_str("void"),
            TypeKind::Boolean => f.write_str("boolean"),
            TypeKind::Byte => f.write_str("byte"),
            TypeKind::Char => f.write_str("char"),
            TypeKind::Int => f.write_str("int"),
            TypeKind::Long => f.write_str("long"),
            TypeKind::Float => f.write_str("float"),
            TypeKind::Double => f.write_str("double"),
            TypeKind::String => f.write_str("String"),
            TypeKind::CharSequence => f.write_str("CharSequence"),
            TypeKind::Binder => f.write_str("IBinder"),
            TypeKind::FileDescriptor => f.write_str("FileDescriptor"),
            TypeKind::ParcelFileDescriptor => f.write_str("ParcelFileDescriptor"),
            TypeKind::ParcelableHolder => f.write_str("ParcelableHolder"),
            TypeKind::Array { element } => write!(f, "{element}[]"),
            TypeKind::FixedArray { .. } => {
                let (mut element, mut dimensions) = (self, String::new());
                while let TypeKind::FixedArray { element: inner, length } = &element.kind {
                    dimensions += &format!("[{length}]");
                    element = inner;
                }
                write!(f, "{element}{dimensions}")
            }
            TypeKind::List { element: None } => f.write_str("List"),
            TypeKind::List { element: Some(element) } => write!(f, "List<{element}>"),
            TypeKind::Map { value: None } => f.write_str("Map"),
            TypeKind::Map { value: Some(value) } => write!(f, "Map<String, {value}>"),
            TypeKind::Named(Named { name, arguments, .. }) if arguments.is_empty() => {
                f.write_str(name)
            }
            TypeKind::Named(Named { name, arguments, .. }) => {
                let arguments: Vec<_> = arguments.iter().map(Type::to_string).collect();
                write!(f, "{name}<{}>", arguments.join(", "))
            }
        }
    }
}
