//! What a field holds when nobody says.

use binderkit::Parcelable;
use binderkit::java::{Bundle, PersistableBundle};
use binderkit_aidl::Model;
use binderkit_aidl::model::{Field, Kind, Type, TypeKind, Value};
use serde_json::{Value as Json, json};

use super::{DEEPEST, Fault, Result};

/// Elements that a fixed array's default may have: more could not be sent.
const LONGEST: usize = 16 << 20;

/// A parcelable's default is `{}`, whose own fields are then filled in their turn.
pub(super) fn of_field(model: &Model, field: &Field) -> Result<Json> {
    field
        .default
        .as_ref()
        .map_or_else(|| of_type(model, &field.ty, 1, 0), |value| Ok(literal(value)))
}

/// `copies` is how many times the enclosing fixed arrays repeat the value.
fn of_type(model: &Model, ty: &Type, copies: usize, depth: usize) -> Result<Json> {
    Ok(match &ty.kind {
        _ if depth > DEEPEST => return Err(Fault::too_deep()),
        _ if ty.is_nullable() => Json::Null,
        TypeKind::Boolean => json!(false),
        TypeKind::Byte | TypeKind::Char | TypeKind::Int | TypeKind::Long => json!(0),
        TypeKind::Float | TypeKind::Double => json!(0.0),
        TypeKind::String | TypeKind::CharSequence => json!(""),
        TypeKind::Array { .. } | TypeKind::List { .. } => json!([]),
        TypeKind::Map { .. } => json!({}),
        TypeKind::FixedArray { element, length, .. } => {
            match copies.saturating_mul(*length as usize) {
                0 => json!([]),
                copies @ ..=LONGEST => {
                    vec![of_type(model, element, copies, depth + 1)?; *length as usize].into()
                }
                _ => return Err(Fault::new(format!("{ty} is too large for a message"))),
            }
        }
        TypeKind::Named(named) => match &model[named.id].kind {
            Kind::Enum(_) => json!(0),
            Kind::Parcelable(_) => json!({}),
            Kind::Declared(_) if matches!(&*named.name, Bundle::NAME | PersistableBundle::NAME) => {
                json!({})
            }
            Kind::Union(union) => {
                let first = &union.fields[0];
                let value = match &first.default {
                    Some(value) => literal(value),
                    None => of_type(model, &first.ty, copies, depth + 1)?,
                };
                json!({ &first.name: value })
            }
            _ => Json::Null,
        },
        _ => Json::Null,
    })
}

fn literal(value: &Value) -> Json {
    match value {
        Value::Boolean(value) => json!(value),
        Value::Byte(value) => json!(value),
        Value::Char(value) => json!(value),
        Value::Int(value) => json!(value),
        Value::Long(value) | Value::Enumerator { value, .. } => json!(value),
        Value::Float(value) => json!(value),
        Value::Double(value) => json!(value),
        Value::String(value) => json!(value),
        Value::Array(elements) => elements.iter().map(literal).collect(),
        _ => Json::Null,
    }
}
