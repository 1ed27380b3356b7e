//! Java's untyped values and hand-written parcelables, to and from JSON.

use binderkit::java::{Bundle, ComponentName, Map, PersistableBundle, Value};
use binderkit::{Parcel, Parcelable, Reader};
use serde_json::{Value as Json, json};

use super::{Fault, Result, scalar, unknown};

pub(super) fn write_declared(parcel: &mut Parcel, name: &str, json: &Json) -> Result<()> {
    match name {
        Bundle::NAME => parcel.write(&bundle(json)?),
        PersistableBundle::NAME => parcel.write(&PersistableBundle::try_from(bundle(json)?)?),
        ComponentName::NAME => parcel.write(&component(json)?),
        // As in generated code, an opaque type travels as null.
        _ if json.is_null() => parcel.write(&false),
        _ => {
            return Err(Fault::new(format!(
                "the AIDL gives no layout for {name}, so it must be null"
            )));
        }
    }?;
    Ok(())
}

pub(super) fn read_declared(reader: &mut Reader<'_>, name: &str) -> Result<Json> {
    Ok(match name {
        Bundle::NAME => bundle_to_json(&reader.read()?),
        PersistableBundle::NAME => bundle_to_json(&reader.read::<PersistableBundle>()?.into()),
        ComponentName::NAME => json!(reader.read::<ComponentName>()?.to_string()),
        _ => return Err(Fault::new(format!("the AIDL gives no layout for {name}"))),
    })
}

pub(super) fn list(json: &Json) -> Result<Vec<Value>> {
    elements(json, value)
}

pub(super) fn map(json: &Json) -> Result<Map> {
    entries(json)
}

fn bundle(json: &Json) -> Result<Bundle> {
    entries(json)
}

fn entries<T: FromIterator<(String, Value)>>(json: &Json) -> Result<T> {
    let all = json.as_object().ok_or_else(|| Fault::expected("an object", json))?;
    all.iter()
        .map(|(key, json)| Ok((key.clone(), value(json).map_err(|f| f.in_field(key))?)))
        .collect()
}

fn elements<T>(json: &Json, element: impl Fn(&Json) -> Result<T>) -> Result<Vec<T>> {
    let all = json.as_array().ok_or_else(|| Fault::expected("an array", json))?;
    all.iter().enumerate().map(|(i, json)| element(json).map_err(|f| f.in_element(i))).collect()
}

fn component(json: &Json) -> Result<ComponentName> {
    Ok(json.as_str().ok_or_else(|| Fault::expected("PACKAGE/CLASS", json))?.parse()?)
}

fn value(json: &Json) -> Result<Value> {
    Ok(match json {
        Json::Null => Value::Null,
        Json::Bool(value) => Value::Boolean(*value),
        Json::Number(number) => match number.as_i64() {
            Some(whole) => i32::try_from(whole).map_or(Value::Long(whole), Value::Int),
            None if number.is_f64() => cast("$double", json)?,
            None => cast("$long", json)?,
        },
        Json::String(text) => Value::String(text.clone()),
        Json::Array(_) => Value::List(list(json)?),
        Json::Object(all) => match all.iter().next() {
            Some((name, json)) if all.len() == 1 && name.starts_with('$') => cast(name, json)?,
            _ => Value::Bundle(bundle(json)?),
        },
    })
}

type Cast = fn(&Json) -> Result<Value>;

/// The types that JSON cannot tell apart, written `{"$long": 5}`.
const CASTS: [(&str, Cast); 9] = [
    ("$long", |json| scalar::integer("long", json).map(Value::Long)),
    ("$float", |json| {
        scalar::single(json).map(Value::Float).ok_or_else(|| Fault::expected("float", json))
    }),
    ("$double", |json| {
        scalar::double(json).map(Value::Double).ok_or_else(|| Fault::expected("double", json))
    }),
    ("$bytes", |json| elements(json, |json| scalar::integer("byte", json)).map(Value::ByteArray)),
    ("$ints", |json| elements(json, |json| scalar::integer("int", json)).map(Value::IntArray)),
    ("$longs", |json| elements(json, |json| scalar::integer("long", json)).map(Value::LongArray)),
    ("$strings", |json| {
        serde_json::from_value(json.clone()).map(Value::StringArray).map_err(Fault::new)
    }),
    ("$map", |json| map(json).map(Value::Map)),
    ("$component", |json| component(json).map(Value::from)),
];

fn cast(name: &str, json: &Json) -> Result<Value> {
    let found = CASTS.iter().find(|cast| cast.0 == name);
    found.ok_or_else(|| Fault::new(unknown("type", name, CASTS.iter().map(|cast| cast.0))))?.1(json)
}

fn bundle_to_json(bundle: &Bundle) -> Json {
    bundle.iter().map(|(key, value)| (key.clone(), to_json(value))).collect()
}

pub(super) fn to_json(value: &Value) -> Json {
    let key = |key: &Value| {
        <&str>::try_from(key).map_or_else(|_| to_json(key).to_string(), str::to_owned)
    };
    match value {
        Value::Null => Json::Null,
        Value::String(text) => json!(text),
        Value::CharSequence(text) => json!(text.to_string()),
        Value::Boolean(value) => json!(value),
        Value::Byte(value) => json!(value),
        Value::Short(value) => json!(value),
        Value::Int(value) => json!(value),
        Value::Long(value) => json!(value),
        Value::Char(unit) => scalar::unit_to_json(*unit),
        Value::Float(value) => scalar::single_to_json(*value),
        Value::Double(value) => scalar::double_to_json(*value),
        Value::Binder(_) => json!(scalar::OBJECT),
        Value::Bundle(bundle) => bundle_to_json(bundle),
        Value::PersistableBundle(bundle) => bundle_to_json(bundle),
        Value::Map(map) => map.iter().map(|(name, value)| (key(name), to_json(value))).collect(),
        Value::SparseArray(all) => {
            all.iter().map(|(i, value)| (i.to_string(), to_json(value))).collect()
        }
        Value::SparseBooleanArray(all) => json!(all),
        Value::List(all) | Value::ObjectArray(all) => all.iter().map(to_json).collect(),
        Value::StringArray(all) => json!(all),
        Value::BooleanArray(all) => json!(all),
        Value::ByteArray(all) => json!(all),
        Value::ShortArray(all) => json!(all),
        Value::IntArray(all) => json!(all),
        Value::LongArray(all) => json!(all),
        Value::Size(both) => json!(both),
        Value::CharArray(all) => all.iter().copied().map(scalar::unit_to_json).collect(),
        Value::FloatArray(all) => all.iter().copied().map(scalar::single_to_json).collect(),
        Value::SizeF(both) => both.map(scalar::single_to_json).into_iter().collect(),
        Value::DoubleArray(all) => all.iter().copied().map(scalar::double_to_json).collect(),
        Value::CharSequenceArray(all) => {
            all.iter().map(|text| text.as_ref().map(ToString::to_string)).collect()
        }
        Value::ParcelableArray(all) => {
            all.iter().map(|any| any.clone().map(|any| to_json(&Value::Parcelable(any)))).collect()
        }
        Value::Parcelable(any) => match any.get::<ComponentName>() {
            Ok(component) => json!(component.to_string()),
            Err(_) => json!(format!("<{}>", any.name())),
        },
        Value::Serializable(object) => json!(format!("<{}>", object.class)),
        other => json!(format!("<{other:?}>")),
    }
}
