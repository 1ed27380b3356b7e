//! A parcel into JSON. Null is taken wherever the layout has one, since Java sends it unannounced.

use binderkit::java::{self as types, CharSequence, FileDescriptor};
use binderkit::{Binder, Fd, Parcel, Reader};
use binderkit_aidl::Model;
use binderkit_aidl::model::{Backing, Definition, Enum, Field, Kind, Type, TypeKind};
use serde_json::{Value as Json, json};

use super::encode::{Encoder, Nulls};
use super::scalar::{OBJECT, double_to_json, single_to_json, unit_to_json};
use super::{DEEPEST, Fault, Result, is_packed, java, null_word};

const DESCRIPTOR: &str = "<descriptor>";

#[derive(Clone, Copy)]
pub(super) struct Decoder<'a> {
    model: &'a Model,
    depth: usize,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        Self { model, depth: 0 }
    }

    pub(super) fn value(mut self, reader: &mut Reader<'_>, ty: &Type) -> Result<Json> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(Fault::too_deep());
        }
        if null_word(self.model, ty) == Some(reader.clone().read()?) {
            reader.read::<i32>()?;
            return Ok(Json::Null);
        }
        Ok(match &ty.kind {
            TypeKind::Boolean => json!(reader.read::<bool>()?),
            TypeKind::Byte => json!(reader.read::<i8>()?),
            TypeKind::Char => unit_to_json(reader.read()?),
            TypeKind::Int => json!(reader.read::<i32>()?),
            TypeKind::Long => json!(reader.read::<i64>()?),
            TypeKind::Float => single_to_json(reader.read()?),
            TypeKind::Double => double_to_json(reader.read()?),
            TypeKind::String => json!(reader.read::<String>()?),
            TypeKind::CharSequence => json!(reader.read::<CharSequence>()?.to_string()),
            TypeKind::Binder => object(reader)?,
            TypeKind::FileDescriptor => json!(reader.read::<FileDescriptor>().and(Ok(DESCRIPTOR))?),
            TypeKind::ParcelFileDescriptor => json!(reader.read::<Fd>().and(Ok(DESCRIPTOR))?),
            TypeKind::ParcelableHolder => self.holder(reader)?,
            TypeKind::List { element: None, .. } => {
                java::to_json(&types::Value::List(reader.read()?))
            }
            TypeKind::Map { value: None, .. } => java::to_json(&types::Value::Map(reader.read()?)),
            TypeKind::Array { element, .. } | TypeKind::List { element: Some(element), .. } => {
                self.array(reader, element)?.into()
            }
            TypeKind::FixedArray { element, length, .. } => match self.array(reader, element)? {
                all if all.len() == *length as usize => all.into(),
                all => return Err(Fault::new(format!("{ty} has {} elements", all.len()))),
            },
            TypeKind::Map { value: Some(value), .. } => self.map(reader, value)?,
            TypeKind::Named(named) => match &self.model[named.id].kind {
                Kind::Interface(_) => object(reader)?,
                Kind::Enum(body) if body.backing == Backing::Long => {
                    enumerator(body, reader.read()?)
                }
                Kind::Enum(body) => enumerator(body, reader.read::<i32>()?.into()),
                Kind::Declared(_) => java::read_declared(reader, &named.name)?,
                _ => {
                    presence(reader)?;
                    self.contents(reader, &self.model[named.id])?
                }
            },
            _ => return Err(Fault::new(format!("{ty} cannot be shown as JSON"))),
        })
    }

    fn array(self, reader: &mut Reader<'_>, element: &Type) -> Result<Vec<Json>> {
        if !is_packed(self.model, element) {
            let indices = 0..count(reader)?;
            return indices
                .map(|i| self.value(reader, element).map_err(|f| f.in_element(i)))
                .collect();
        }
        let show = |&byte: &u8| match &element.kind {
            TypeKind::Named(named) if let Kind::Enum(body) = &self.model[named.id].kind => {
                enumerator(body, byte.cast_signed().into())
            }
            _ => json!(byte),
        };
        Ok(reader.read_bytes()?.iter().map(show).collect())
    }

    fn map(self, reader: &mut Reader<'_>, ty: &Type) -> Result<Json> {
        let entries = 0..count(reader)?;
        let entry = |_| {
            let key: String = reader.read()?;
            let value = self.value(reader, ty).map_err(|fault| fault.in_field(&key))?;
            Ok((key, value))
        };
        entries.map(entry).collect()
    }

    /// A parcelable or a union, after its presence flag.
    fn contents(self, reader: &mut Reader<'_>, ty: &Definition) -> Result<Json> {
        let named = |reader: &mut Reader<'_>, field: &Field| {
            let value =
                self.value(reader, &field.ty).map_err(|fault| fault.in_field(&field.name))?;
            Ok((field.name.clone(), value))
        };
        if let Kind::Union(union) = &ty.kind {
            let tag = count(reader)?;
            let newer = || Fault::new(format!("{} has no field with tag {tag}", ty.qualified_name));
            return Ok(Json::from_iter([named(reader, union.fields.get(tag).ok_or_else(newer)?)?]));
        }
        let mut fields = reader.read_sized()?;
        let read = |field: &Field| {
            if fields.remaining() > 0 {
                return named(&mut fields, field);
            }
            // An older peer left it out. Sending the default through a parcel spells it in full.
            let mut default = Parcel::new();
            Encoder::new(self.model, None, Nulls::Anywhere).field(&mut default, field, None)?;
            named(&mut default.reader(), field)
        };
        ty.fields().iter().map(read).collect()
    }

    fn holder(self, reader: &mut Reader<'_>) -> Result<Json> {
        presence(reader)?;
        let _stability: i32 = reader.read()?;
        let mut held = reader.read_measured()?;
        if held.remaining() == 0 {
            return Ok(Json::Null);
        }
        let name: String = held.read()?;
        let value = match self.model.find(&name) {
            Some(ty) if matches!(ty.kind, Kind::Parcelable(_) | Kind::Union(_)) => {
                self.contents(&mut held, ty).map_err(|fault| fault.in_field(&name))?
            }
            _ => json!(format!(
                "<{} bytes of a type that the AIDL does not define>",
                held.remaining()
            )),
        };
        Ok(json!({ name: value }))
    }
}

fn count(reader: &mut Reader<'_>) -> Result<usize> {
    let word: i32 = reader.read()?;
    word.try_into().map_err(|_| Fault::new(format!("{word} stands where a count or a tag should")))
}

fn presence(reader: &mut Reader<'_>) -> Result<()> {
    match reader.read::<i32>()? {
        1 => Ok(()),
        flag => Err(Fault::new(format!("{flag} stands where a presence flag should"))),
    }
}

fn object(reader: &mut Reader<'_>) -> Result<Json> {
    Ok(json!(reader.read::<Option<Binder>>()?.map(|_| OBJECT)))
}

fn enumerator(body: &Enum, value: i64) -> Json {
    let known = body.enumerators.iter().find(|enumerator| enumerator.value == value);
    known.map_or(json!(value), |enumerator| json!(enumerator.name))
}
