//! Calls made from the model alone, with JSON for arguments and results.

mod decode;
mod default;
mod encode;
mod java;
mod scalar;
mod signature;

use std::fmt;

use binderkit_aidl::Model;
use binderkit_aidl::model::{Backing, Kind, Type, TypeKind};

pub(crate) use encode::Nulls;
pub(crate) use signature::{Answer, Signature};

/// How deeply values may nest, as in the JSON parser.
const DEEPEST: usize = 128;

/// What is wrong with a value, and where inside it.
#[derive(Debug)]
struct Fault {
    /// Such as `.corners[2].x`.
    path: String,
    cause: String,
}

type Result<T> = std::result::Result<T, Fault>;

impl Fault {
    fn new(cause: impl fmt::Display) -> Self {
        Self { path: String::new(), cause: cause.to_string() }
    }

    fn expected(what: impl fmt::Display, found: &serde_json::Value) -> Self {
        const SHOWN: usize = 60;
        let found = found.to_string();
        let more = if found.chars().count() > SHOWN { "..." } else { "" };
        Self::new(format!("expected {what}, found {found:.SHOWN$}{more}"))
    }

    fn too_deep() -> Self {
        Self::new(format!("values nest more than {DEEPEST} deep"))
    }

    fn in_field(self, name: &str) -> Self {
        Self { path: format!(".{name}{}", self.path), ..self }
    }

    fn in_element(self, index: usize) -> Self {
        Self { path: format!("[{index}]{}", self.path), ..self }
    }
}

impl From<binderkit::Error> for Fault {
    fn from(error: binderkit::Error) -> Self {
        Self::new(error)
    }
}

/// The word for null in the place of a `ty`, if it has one. An object's null is more than a word.
fn null_word(model: &Model, ty: &Type) -> Option<i32> {
    match &ty.kind {
        TypeKind::String
        | TypeKind::Array { .. }
        | TypeKind::FixedArray { .. }
        | TypeKind::List { .. }
        | TypeKind::Map { .. } => Some(-1),
        TypeKind::CharSequence | TypeKind::ParcelFileDescriptor => Some(0),
        TypeKind::Named(named) => match model[named.id].kind {
            Kind::Parcelable(_) | Kind::Union(_) | Kind::Declared(_) => Some(0),
            _ => None,
        },
        _ => None,
    }
}

/// Whether an array of `element` is packed, one to a byte.
fn is_packed(model: &Model, element: &Type) -> bool {
    match &element.kind {
        TypeKind::Named(named) => {
            matches!(&model[named.id].kind, Kind::Enum(body) if body.backing == Backing::Byte)
        }
        kind => matches!(kind, TypeKind::Byte),
    }
}

/// Says that `word` is no `what`, and names the nearest that is.
fn unknown<'a>(what: &str, word: &str, known: impl Iterator<Item = &'a str>) -> String {
    let plain = |name: &str| name.to_lowercase().replace('_', "");
    let distance = |name: &&str| strsim::damerau_levenshtein(&plain(name), &plain(word));
    match known.min_by_key(distance) {
        Some(nearest) => format!("there is no {what} `{word}`; the nearest is `{nearest}`"),
        None => format!("there is no {what} `{word}`, nor any other"),
    }
}
