//! JSON into a parcel.

use std::fs::File;

use binderkit::java::{CharSequence, FileDescriptor};
use binderkit::{Binder, Fd, Parcel, Services};
use binderkit_aidl::Model;
use binderkit_aidl::model::{Backing, Definition, Enum, Field, Kind, Type, TypeKind};
use serde_json::{Map, Value as Json};

use super::scalar::{double, integer, single, unit};
use super::{DEEPEST, Fault, Result, default, is_packed, java, null_word, unknown};

#[derive(Clone, Copy)]
pub(super) struct Encoder<'a> {
    model: &'a Model,
    /// Where an object that is given by name is found.
    services: Option<&'a Services>,
    /// Whether null is allowed without `@nullable` on the type itself.
    nulls: Nulls,
    /// Whether the enclosing type is `@VintfStability`, which its holders declare.
    vintf: bool,
    depth: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Nulls {
    /// Where the AIDL says `@nullable`.
    Declared,
    /// For the elements of a `@nullable` array.
    Elements,
    /// For any reference, as in Java.
    Anywhere,
}

impl<'a> Encoder<'a> {
    pub(super) fn new(model: &'a Model, services: Option<&'a Services>, nulls: Nulls) -> Self {
        Self { model, services, nulls, vintf: false, depth: 0 }
    }

    pub(super) fn value(mut self, parcel: &mut Parcel, ty: &Type, json: &Json) -> Result<()> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(Fault::too_deep());
        }
        let nullable = ty.is_nullable() || self.nulls != Nulls::Declared;
        if json.is_null()
            && nullable
            && let Some(null) = null_word(self.model, ty)
        {
            return Ok(parcel.write(&null)?);
        }
        let wrong = || Fault::expected(ty, json);
        let text = || json.as_str().ok_or_else(wrong);
        match &ty.kind {
            TypeKind::Boolean => parcel.write(&json.as_bool().ok_or_else(wrong)?),
            TypeKind::Byte => parcel.write(&integer::<i8>(ty, json)?),
            TypeKind::Char => parcel.write(&unit(json)?),
            TypeKind::Int => parcel.write(&integer::<i32>(ty, json)?),
            TypeKind::Long => parcel.write(&integer::<i64>(ty, json)?),
            TypeKind::Float => parcel.write(&single(json).ok_or_else(wrong)?),
            TypeKind::Double => parcel.write(&double(json).ok_or_else(wrong)?),
            TypeKind::String => parcel.write(text()?),
            TypeKind::CharSequence => parcel.write(&CharSequence::from(text()?)),
            TypeKind::Binder => parcel.write(&self.object(nullable, json)?),
            TypeKind::FileDescriptor => parcel.write(&FileDescriptor(descriptor(json)?)),
            TypeKind::ParcelFileDescriptor => parcel.write(&descriptor(json)?),
            TypeKind::ParcelableHolder => return self.holder(parcel, json),
            TypeKind::List { element: None, .. } => parcel.write(&java::list(json)?),
            TypeKind::Map { value: None, .. } => parcel.write(&java::map(json)?),
            TypeKind::Array { element, .. }
            | TypeKind::List { element: Some(element), .. }
            | TypeKind::FixedArray { element, .. } => {
                let fits = |all: &&Vec<Json>| match ty.kind {
                    TypeKind::FixedArray { length, .. } => all.len() == length as usize,
                    _ => true,
                };
                let all = json.as_array().filter(fits).ok_or_else(wrong)?;
                return self.inside(nullable).array(parcel, element, all);
            }
            TypeKind::Map { value: Some(value), .. } => {
                return self.inside(false).map(parcel, value, json.as_object().ok_or_else(wrong)?);
            }
            TypeKind::Named(named) => match &self.model[named.id].kind {
                Kind::Interface(_) => parcel.write(&self.object(nullable, json)?),
                Kind::Enum(body) => match (body.backing, enumerator(ty, body, json)?) {
                    (Backing::Long, value) => parcel.write(&value),
                    (_, value) => parcel.write(&(value as i32)),
                },
                Kind::Declared(_) => return java::write_declared(parcel, &named.name, json),
                _ => {
                    parcel.write(&true)?;
                    return self.contents(parcel, &self.model[named.id], json);
                }
            },
            _ => return Err(Fault::new(format!("{ty} cannot be given as JSON"))),
        }?;
        Ok(())
    }

    fn inside(self, nullable_array: bool) -> Self {
        match self.nulls {
            Nulls::Anywhere => self,
            _ if nullable_array => Self { nulls: Nulls::Elements, ..self },
            _ => Self { nulls: Nulls::Declared, ..self },
        }
    }

    fn array(self, parcel: &mut Parcel, element: &Type, all: &[Json]) -> Result<()> {
        let mut all = all.iter().enumerate();
        if is_packed(self.model, element) {
            let packed = all.map(|(i, json)| self.byte(element, json).map_err(|f| f.in_element(i)));
            return Ok(parcel.write(&packed.collect::<Result<Vec<u8>>>()?)?);
        }
        write_count(parcel, all.len())?;
        all.try_for_each(|(i, json)| self.value(parcel, element, json).map_err(|f| f.in_element(i)))
    }

    fn byte(self, ty: &Type, json: &Json) -> Result<u8> {
        if let TypeKind::Named(named) = &ty.kind
            && let Kind::Enum(body) = &self.model[named.id].kind
        {
            return Ok(enumerator(ty, body, json)? as u8);
        }
        let byte = json.as_i64().filter(|byte| (-128..=255).contains(byte));
        byte.map(|byte| byte as u8).ok_or_else(|| Fault::expected("a byte, from 0 to 255", json))
    }

    fn map(self, parcel: &mut Parcel, ty: &Type, entries: &Map<String, Json>) -> Result<()> {
        write_count(parcel, entries.len())?;
        entries.iter().try_for_each(|(key, json)| {
            parcel.write(key)?;
            self.value(parcel, ty, json).map_err(|fault| fault.in_field(key))
        })
    }

    /// A parcelable or a union, after its presence flag.
    fn contents(self, parcel: &mut Parcel, ty: &Definition, json: &Json) -> Result<()> {
        let given = json.as_object().ok_or_else(|| Fault::expected(&ty.qualified_name, json))?;
        let (fields, inner) = (ty.fields(), Self { vintf: ty.vintf, ..self.inside(false) });
        let position = |name: &String| {
            let names = || fields.iter().map(|field| field.name.as_str());
            let misspelt = || Fault::new(unknown("field", name, names()));
            names().position(|known| known == name).ok_or_else(misspelt)
        };
        let positions = given.keys().map(position).collect::<Result<Vec<_>>>()?;
        let write =
            |parcel: &mut Parcel, field: &Field| inner.field(parcel, field, given.get(&field.name));
        match (&ty.kind, &positions[..]) {
            (Kind::Union(_), &[tag]) => {
                write_count(parcel, tag)?;
                write(parcel, &fields[tag])
            }
            (Kind::Union(_), _) => Err(Fault::expected(format!("one field of {}", ty.name), json)),
            _ => sized(parcel, |parcel| fields.iter().try_for_each(|field| write(parcel, field))),
        }
    }

    pub(super) fn field(
        self,
        parcel: &mut Parcel,
        field: &Field,
        given: Option<&Json>,
    ) -> Result<()> {
        let written = match given {
            Some(json) => self.value(parcel, &field.ty, json),
            None => default::of_field(self.model, field)
                .and_then(|json| self.value(parcel, &field.ty, &json)),
        };
        written.map_err(|fault| fault.in_field(&field.name))
    }

    fn holder(self, parcel: &mut Parcel, json: &Json) -> Result<()> {
        parcel.write(&true)?;
        parcel.write(&self.vintf)?;
        if json.is_null() {
            return write_count(parcel, 0);
        }
        let lone =
            json.as_object().filter(|entries| entries.len() == 1).and_then(|one| one.iter().next());
        let (name, json) =
            lone.ok_or_else(|| Fault::expected(r#"{"TYPE": VALUE} or null"#, json))?;
        let holdable =
            self.model.types().filter(|ty| matches!(ty.kind, Kind::Parcelable(_) | Kind::Union(_)));
        let Some(ty) = holdable.clone().find(|ty| ty.qualified_name == *name) else {
            return Err(Fault::new(unknown(
                "parcelable",
                name,
                holdable.map(|ty| &*ty.qualified_name),
            )));
        };
        let mut contents = Ok(());
        parcel.write_measured(|parcel| {
            parcel.write(name)?;
            contents = self.contents(parcel, ty, json);
            Ok(())
        })?;
        contents.map_err(|fault| fault.in_field(name))
    }

    fn object(self, nullable: bool, json: &Json) -> Result<Option<Binder>> {
        match (json, self.services) {
            (Json::Null, _) if nullable => Ok(None),
            (Json::String(name), Some(services)) => Ok(Some(services.check(name)?)),
            _ => Err(Fault::expected("the name of a service", json)),
        }
    }
}

fn sized(parcel: &mut Parcel, contents: impl FnOnce(&mut Parcel) -> Result<()>) -> Result<()> {
    let mut outcome = Ok(());
    parcel.write_sized(|parcel| {
        outcome = contents(parcel);
        Ok(())
    })?;
    outcome
}

pub(super) fn write_count(parcel: &mut Parcel, count: usize) -> Result<()> {
    Ok(parcel.write(&i32::try_from(count).map_err(|_| Fault::new("too many elements"))?)?)
}

fn enumerator(ty: &Type, body: &Enum, json: &Json) -> Result<i64> {
    let Some(name) = json.as_str() else {
        return match body.backing {
            Backing::Byte => integer::<i8>(ty, json).map(i64::from),
            Backing::Int => integer::<i32>(ty, json).map(i64::from),
            _ => integer(ty, json),
        };
    };
    let found = body.enumerators.iter().find(|enumerator| enumerator.name == name);
    let names = body.enumerators.iter().map(|enumerator| enumerator.name.as_str());
    found
        .map(|enumerator| enumerator.value)
        .ok_or_else(|| Fault::new(unknown("enumerator", name, names)))
}

fn descriptor(json: &Json) -> Result<Fd> {
    let (path, file) = match (json.as_str(), json.get("append").and_then(Json::as_str)) {
        (Some(path), _) => (path, File::open(path)),
        (_, Some(path)) => (path, File::options().append(true).create(true).open(path)),
        _ => return Err(Fault::expected(r#"a path to read, or {"append": PATH}"#, json)),
    };
    file.map(Fd::from).map_err(|error| Fault::new(format!("cannot open {path}: {error}")))
}
