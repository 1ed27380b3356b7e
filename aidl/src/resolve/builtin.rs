//! The types that need no file.

/// A type that the language defines.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Builtin {
    Void,
    Boolean,
    Byte,
    Char,
    Int,
    Long,
    Float,
    Double,
    String,
    CharSequence,
    List,
    Map,
    Binder,
    FileDescriptor,
    ParcelFileDescriptor,
    ParcelableHolder,
}

const NAMES: [(&str, Builtin); 19] = [
    ("void", Builtin::Void),
    ("boolean", Builtin::Boolean),
    ("byte", Builtin::Byte),
    ("char", Builtin::Char),
    ("int", Builtin::Int),
    ("long", Builtin::Long),
    ("float", Builtin::Float),
    ("double", Builtin::Double),
    ("String", Builtin::String),
    ("CharSequence", Builtin::CharSequence),
    ("List", Builtin::List),
    ("Map", Builtin::Map),
    ("IBinder", Builtin::Binder),
    ("FileDescriptor", Builtin::FileDescriptor),
    ("ParcelFileDescriptor", Builtin::ParcelFileDescriptor),
    ("ParcelableHolder", Builtin::ParcelableHolder),
    ("java.util.List", Builtin::List),
    ("java.util.Map", Builtin::Map),
    ("android.os.ParcelFileDescriptor", Builtin::ParcelFileDescriptor),
];

/// Java classes that old files import although no file defines them.
const JAVA_IMPORTS: [&str; 7] = [
    "android.content.Context",
    "android.os.IBinder",
    "android.os.IInterface",
    "android.os.Parcel",
    "android.os.Parcelable",
    "java.lang.CharSequence",
    "java.lang.String",
];

impl Builtin {
    pub(crate) fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(known, _)| *known == name).map(|(_, builtin)| *builtin)
    }

    pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
        NAMES.iter().map(|(name, _)| *name)
    }
}

pub(super) fn import_needs_no_file(name: &str) -> bool {
    Builtin::named(name).is_some() || JAVA_IMPORTS.contains(&name)
}

/// What AIDL calls a type of another language.
pub(super) fn counterpart(foreign: &str) -> Option<&'static str> {
    Some(match foreign {
        "bool" | "Boolean" => "boolean",
        "i8" | "u8" | "int8_t" | "uint8_t" | "Byte" => "byte",
        "short" | "Short" | "Integer" | "i16" | "i32" | "u32" | "int32_t" | "uint32_t" => "int",
        "i64" | "u64" | "int64_t" | "uint64_t" | "size_t" | "Long" => "long",
        "f32" => "float",
        "f64" => "double",
        "str" | "java.lang.String" => "String",
        "ArrayList" | "Vec" | "vector" | "Set" => "List",
        "HashMap" => "Map",
        "IInterface" | "android.os.IBinder" => "IBinder",
        _ => return None,
    })
}
