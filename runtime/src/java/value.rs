//! A value that carries its own type, and conversions to and from Rust's.

use std::collections::BTreeMap;

use super::{Bundle, CharSequence, ComponentName, Map, PersistableBundle, Serializable};
use crate::{AnyParcelable, Binder, Error, ErrorKind, Result};

macro_rules! values {
    ($($(#[$doc:meta])* $variant:ident($type:ty),)*) => {
        /// What Java's `Parcel.writeValue` can write: the contents of bundles, raw lists and raw maps.
        ///
        /// Rust's own types convert to it with `From`, and back with `TryFrom<&Value>`.
        ///
        /// ```
        /// use binderkit::java::Value;
        ///
        /// let list: Vec<Value> = vec![7.into(), "seven".into(), Value::Null];
        /// assert_eq!(i32::try_from(&list[0]), Ok(7));
        /// assert_eq!(<&str>::try_from(&list[1]), Ok("seven"));
        /// assert!(i32::try_from(&list[2]).is_err());
        /// ```
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub enum Value {
            /// `null`
            #[default]
            Null,
            $($(#[$doc])* $variant($type),)*
        }

        impl Value {
            /// The name of the variant, for messages.
            pub(super) fn type_name(&self) -> &'static str {
                match self {
                    Self::Null => "Null",
                    $(Self::$variant(_) => stringify!($variant),)*
                }
            }
        }
    };
}

values! {
    /// `String`
    String(String),
    /// `Integer`
    Int(i32),
    /// `Map`
    Map(Map),
    /// `Bundle`
    Bundle(Bundle),
    /// Any other `Parcelable`. Before Android 13 it has no length, so only a [`ComponentName`] can
    /// be read.
    Parcelable(AnyParcelable),
    /// `Short`
    Short(i16),
    /// `Long`
    Long(i64),
    /// `Float`
    Float(f32),
    /// `Double`
    Double(f64),
    /// `Boolean`
    Boolean(bool),
    /// A `CharSequence` that is not a `String`.
    CharSequence(CharSequence),
    /// `List`
    List(Vec<Value>),
    /// `SparseArray`
    SparseArray(BTreeMap<i32, Value>),
    /// `byte[]`
    ByteArray(Vec<u8>),
    /// `String[]`
    StringArray(Vec<Option<String>>),
    /// `IBinder`
    Binder(Binder),
    /// `Parcelable[]`. Its elements have no lengths, so only [`ComponentName`]s and bundles can be read.
    ParcelableArray(Vec<Option<AnyParcelable>>),
    /// `Object[]`
    ObjectArray(Vec<Value>),
    /// `int[]`
    IntArray(Vec<i32>),
    /// `long[]`
    LongArray(Vec<i64>),
    /// `Byte`
    Byte(i8),
    /// `Serializable`
    Serializable(Serializable),
    /// `SparseBooleanArray`
    SparseBooleanArray(BTreeMap<i32, bool>),
    /// `boolean[]`
    BooleanArray(Vec<bool>),
    /// `CharSequence[]`
    CharSequenceArray(Vec<Option<CharSequence>>),
    /// `PersistableBundle`
    PersistableBundle(PersistableBundle),
    /// `Size`: width and height.
    Size([i32; 2]),
    /// `SizeF`: width and height.
    SizeF([f32; 2]),
    /// `double[]`
    DoubleArray(Vec<f64>),
    /// `Character`, from Android 13.
    Char(u16),
    /// `short[]`, from Android 13.
    ShortArray(Vec<i16>),
    /// `char[]`, from Android 13.
    CharArray(Vec<u16>),
    /// `float[]`, from Android 13.
    FloatArray(Vec<f32>),
}

/// `From<$owned> for Value`, and `TryFrom<&Value> for $lent`.
macro_rules! conversions {
    ($lend:expr; $($variant:ident: $owned:ty => $lent:ty,)*) => {$(
        impl From<$owned> for Value {
            fn from(value: $owned) -> Self {
                Self::$variant(value)
            }
        }

        impl<'a> TryFrom<&'a Value> for $lent {
            type Error = Error;

            fn try_from(value: &'a Value) -> Result<Self> {
                match value {
                    Value::$variant(inner) => Ok($lend(inner)),
                    other => Err(other.is_not(stringify!($variant))),
                }
            }
        }
    )*};
}

conversions! { Clone::clone;
    Boolean: bool => bool,
    Byte: i8 => i8,
    Char: u16 => u16,
    Short: i16 => i16,
    Int: i32 => i32,
    Long: i64 => i64,
    Float: f32 => f32,
    Double: f64 => f64,
}

conversions! { std::borrow::Borrow::borrow;
    String: String => &'a str,
    CharSequence: CharSequence => &'a CharSequence,
    Binder: Binder => &'a Binder,
    Bundle: Bundle => &'a Bundle,
    PersistableBundle: PersistableBundle => &'a PersistableBundle,
    Parcelable: AnyParcelable => &'a AnyParcelable,
    Map: Map => &'a Map,
    List: Vec<Value> => &'a [Value],
    BooleanArray: Vec<bool> => &'a [bool],
    ByteArray: Vec<u8> => &'a [u8],
    CharArray: Vec<u16> => &'a [u16],
    ShortArray: Vec<i16> => &'a [i16],
    IntArray: Vec<i32> => &'a [i32],
    LongArray: Vec<i64> => &'a [i64],
    FloatArray: Vec<f32> => &'a [f32],
    DoubleArray: Vec<f64> => &'a [f64],
    StringArray: Vec<Option<String>> => &'a [Option<String>],
}

impl Value {
    fn is_not(&self, expected: &str) -> Error {
        let cause = format!("the value is of type {}, not {expected}", self.type_name());
        Error::new(ErrorKind::IllegalArgument, cause)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::String(text.to_owned())
    }
}

impl From<Vec<String>> for Value {
    fn from(texts: Vec<String>) -> Self {
        Self::StringArray(texts.into_iter().map(Some).collect())
    }
}

impl From<ComponentName> for Value {
    fn from(name: ComponentName) -> Self {
        Self::Parcelable(AnyParcelable::new(name))
    }
}

impl TryFrom<&Value> for ComponentName {
    type Error = Error;

    fn try_from(value: &Value) -> Result<Self> {
        <&AnyParcelable>::try_from(value)?.get()
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
