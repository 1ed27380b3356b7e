//! `#[serde(with)]` for a fixed array, since serde's own support ends at 32 elements.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Writes the array as a sequence.
pub fn serialize<T: Serialize, S: Serializer>(array: &[T], to: S) -> Result<S::Ok, S::Error> {
    array.serialize(to)
}

/// Reads a sequence of exactly `N` elements.
pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>, const N: usize>(
    from: D,
) -> Result<[T; N], D::Error> {
    let wrong = |all: Vec<T>| D::Error::invalid_length(all.len(), &&*format!("{N} elements"));
    Vec::deserialize(from)?.try_into().map_err(wrong)
}
