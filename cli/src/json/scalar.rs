//! Numbers and characters, from JSON and to it.

use serde_json::{Value as Json, json};

use super::{Fault, Result};

/// Stands for a binder, which JSON cannot hold.
pub(super) const OBJECT: &str = "<object>";

pub(super) fn integer<T: TryFrom<i64>>(ty: impl std::fmt::Display, json: &Json) -> Result<T> {
    let whole = json.as_i64().ok_or_else(|| Fault::expected(&ty, json))?;
    T::try_from(whole).map_err(|_| Fault::new(format!("{whole} does not fit in {ty}")))
}

pub(super) fn unit(json: &Json) -> Result<u16> {
    match json.as_str().map(|text| text.encode_utf16().collect::<Vec<_>>()).as_deref() {
        Some(&[unit]) => Ok(unit),
        Some(_) => Err(Fault::expected("char, a single UTF-16 unit", json)),
        None => integer("char", json),
    }
}

/// JSON has no numbers for NaN and the infinities, so those are strings.
pub(super) fn double(json: &Json) -> Option<f64> {
    let special = || json.as_str()?.parse().ok().filter(|value: &f64| !value.is_finite());
    json.as_f64().or_else(special)
}

pub(super) fn single(json: &Json) -> Option<f32> {
    let wide = double(json)?;
    Some(wide as f32).filter(|narrow| narrow.is_finite() == wide.is_finite())
}

/// Half of a surrogate pair is no character, and stays a number.
pub(super) fn unit_to_json(unit: u16) -> Json {
    char::from_u32(unit.into()).map_or(json!(unit), |character| json!(character))
}

/// By way of its shortest decimal, so that 0.1 does not become 0.10000000149011612.
pub(super) fn single_to_json(value: f32) -> Json {
    double_to_json(value.to_string().parse().unwrap_or(value.into()))
}

pub(super) fn double_to_json(value: f64) -> Json {
    match value {
        f64::INFINITY => json!("Infinity"),
        f64::NEG_INFINITY => json!("-Infinity"),
        _ if value.is_nan() => json!("NaN"),
        _ => json!(value),
    }
}
