//! Interfaces, parcelables, unions and enums.

use super::{Annotations, Constant, Docs, Enumerator, Field, Location, Method, TypeId};

/// A type that a file defines or declares.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Definition {
    /// How other types refer to this one.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub id: TypeId,
    /// Package, enclosing types and name, joined by dots: `com.example.Outer.Inner`.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub qualified_name: String,
    /// The dotted package, which is empty when the file states none.
    pub package: String,
    /// The last part of the qualified name.
    pub name: String,
    /// The type in whose body this one stands.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub parent: Option<TypeId>,
    /// The types in this one's body, in source order. A union's `Tag` comes last.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub nested: Vec<TypeId>,
    /// Whether the type was asked for or merely needed.
    pub origin: Origin,
    /// Where the type's name stands.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub location: Location,
    /// The comment before the type.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub docs: Docs,
    /// The annotations written on the type.
    pub annotations: Annotations,
    /// Whether the type, or one that encloses it, is `@VintfStability`.
    pub vintf: bool,
    /// The `T` and `U` of `parcelable Foo<T, U>`. AIDL lets no member use them.
    pub type_parameters: Vec<String>,
    /// What kind of type this is, with the members of that kind.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub kind: Kind,
    /// The `const` members, in source order.
    pub constants: Vec<Constant>,
}

impl Definition {
    /// The parts of the package: `com`, `example`.
    pub fn package_parts(&self) -> impl Iterator<Item = &str> {
        self.package.split('.').filter(|part| !part.is_empty())
    }

    /// The names between the package and this type's own, outermost first.
    ///
    /// These are its parents' names, except that `parcelable A.B;` has the outer name `A` and no
    /// [`parent`](Self::parent), whether or not a type `A` exists.
    pub fn outer_names(&self) -> impl Iterator<Item = &str> {
        let between = self.package.len()..self.qualified_name.len() - self.name.len();
        self.qualified_name[between].split('.').filter(|part| !part.is_empty())
    }

    pub(crate) fn is_union_tag(&self) -> bool {
        matches!(self.kind, Kind::Enum(Enum { union_tag: true, .. }))
    }

    /// The fields of a parcelable or a union. Other types have none.
    pub fn fields(&self) -> &[Field] {
        match &self.kind {
            Kind::Parcelable(Parcelable { fields }) | Kind::Union(Union { fields, .. }) => fields,
            Kind::Interface(_) | Kind::Enum(_) | Kind::Declared(_) => &[],
        }
    }
}

/// Why a type is in the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Origin {
    /// It stands in an input file.
    Input,
    /// An input needs it, and it was found under an import root.
    Import,
    /// An input needs it, and it was found in a preprocessed file, which may leave out its members.
    Preprocessed,
}

/// The kinds of type that a file can hold.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(feature = "serde", serde(tag = "kind", rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Kind {
    /// `interface IFoo { ... }`, or `interface IFoo;`, which has no methods.
    Interface(Interface),
    /// `parcelable Foo { ... }`
    Parcelable(Parcelable),
    /// `union Foo { ... }`
    Union(Union),
    /// `enum Foo { ... }`, or the `Tag` that each union is given.
    Enum(Enum),
    /// `parcelable Foo;`, whose layout is written by hand elsewhere.
    Declared(Declared),
}

impl Kind {
    /// The word that starts such a type in AIDL.
    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Interface(_) => "interface",
            Self::Parcelable(_) | Self::Declared(_) => "parcelable",
            Self::Union(_) => "union",
            Self::Enum(_) => "enum",
        }
    }
}

/// A set of methods that can be called across processes.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Interface {
    /// The name on the wire: `@Descriptor`'s value, or else the qualified name.
    pub descriptor: String,
    /// Whether it is written `oneway interface`. Each of its methods then says so too.
    pub oneway: bool,
    /// What `getInterfaceVersion` answers. Only the inputs of a compilation with a version have one.
    pub version: Option<i32>,
    /// What `getInterfaceHash` answers. Only the inputs of a compilation with a hash have one.
    pub hash: Option<String>,
    /// The methods, in source order.
    pub methods: Vec<Method>,
}

impl Interface {
    /// The transaction code of `getInterfaceVersion`.
    pub const GET_VERSION_CODE: u32 = 0x00ff_ffff;
    /// The transaction code of `getInterfaceHash`.
    pub const GET_HASH_CODE: u32 = 0x00ff_fffe;
}

/// A record whose layout AIDL defines.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Parcelable {
    /// The fields, in wire order.
    pub fields: Vec<Field>,
}

/// A value that holds one of its fields at a time.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Union {
    /// At least one field. A field's position is its tag, and the first is the default.
    pub fields: Vec<Field>,
    /// The nested enum `Tag`, which has an enumerator for each field.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub tag: TypeId,
}

/// Named values of an integer type.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Enum {
    /// The integer type on the wire.
    pub backing: Backing,
    /// Whether this is the `Tag` that its parent, a union, was given.
    pub union_tag: bool,
    /// At least one enumerator, in source order. Several may have one value.
    pub enumerators: Vec<Enumerator>,
}

/// The integer type behind an enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Backing {
    /// 8 bits, the default.
    Byte,
    /// 32 bits.
    Int,
    /// 64 bits.
    Long,
}

/// A parcelable that AIDL only knows by name.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Declared {
    /// The header that defines it for Android's C++ backend.
    pub cpp_header: Option<String>,
    /// The header that defines it for Android's NDK backend.
    pub ndk_header: Option<String>,
    /// The path of the Rust type that defines it, as written.
    pub rust_type: Option<String>,
}
