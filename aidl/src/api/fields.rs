//! How the fields of a parcelable or a union may change: new ones may be added at the end.

use std::collections::HashMap;

use super::change::{Item, removed};
use crate::diagnostic::{Diagnostic, Report};
use crate::model::{AnnotationKind, Definition, Enum, Field, Kind, Model, Type, TypeKind, Value};

/// Android's own code reads this parcelable by hand, so its compiler lets it gain no field.
const SEALED: &str = "android.net.UidRangeParcel";

/// Fields that Android released without a default before that became a rule.
const RELEASED_WITHOUT_DEFAULT: [(&str, &str); 2] = [
    ("android.net.DhcpResultsParcelable", "serverHostName"),
    ("android.net.ResolverParamsParcel", "resolverOptions"),
];

/// `model` is the one that holds `new`.
pub(super) fn compare(old: &Definition, new: &Definition, model: &Model, report: &mut Report) {
    let is_union = matches!(new.kind, Kind::Union(_));
    let positions = |ty: &'_ Definition| -> HashMap<String, usize> {
        ty.fields()
            .iter()
            .enumerate()
            .map(|(position, field)| (field.name.clone(), position))
            .collect()
    };
    let (old_positions, new_positions) = (positions(old), positions(new));
    let is_new = |field: &&Field| !old_positions.contains_key(&field.name);
    let why = "fields are sent by position and without names, so an old peer would mistake one for another";

    for (position, before) in old.fields().iter().enumerate() {
        let subject = format!("the field `{}.{}`", old.name, before.name);
        let same_name = new_positions.get(&before.name).copied();
        // A field may be renamed in place, unless its name is also that of a union's tag.
        let renamed = new.fields().get(position).filter(is_new).filter(|_| !is_union);
        let Some(after) = same_name.map(|position| &new.fields()[position]).or(renamed) else {
            report.push(removed(
                &subject,
                &before.location,
                "an old peer still writes and reads it",
            ));
            continue;
        };
        let item = Item { subject, old: &before.location, new: &after.location };
        if let Some(now) = same_name.filter(|now| *now != position) {
            let error =
                item.changed(format!("moved from position {} to {}", position + 1, now + 1), why);
            report.push(error.with_help("keep the order of fields, and add new ones at the end"));
        }
        field(&item, before, after, report);
    }
    for added in new.fields().iter().skip(old.fields().len()).filter(is_new) {
        report.extend(addition(new, added, model).map(|error| error.at(added.location.clone())));
    }
}

fn field(item: &Item<'_>, old: &Field, new: &Field, report: &mut Report) {
    item.compare_annotations(&old.annotations, &new.annotations, report);
    if !item.compare_types(Some(&old.ty), Some(&new.ty), report) {
        return;
    }
    let spells_out_zero =
        old.default.is_none() && matches!(new.default, Some(Value::Enumerator { value: 0, .. }));
    let [before, after] =
        [old, new].map(|field| default(field).map_or("none".into(), |value| format!("`{value}`")));
    if before != after && !spells_out_zero {
        let why = "old and new peers would assume different values where it is not set";
        report.push(item.changed(format!("changed its default from {before} to {after}"), why));
    }
}

/// Why `owner` cannot gain this field at its end.
fn addition(owner: &Definition, field: &Field, model: &Model) -> Option<Diagnostic> {
    let name = format!("`{}.{}`", owner.name, field.name);
    if owner.annotations.has(AnnotationKind::FixedSize) || owner.qualified_name == SEALED {
        let error = Diagnostic::new(format!("the field {name} was added to a type of fixed size"));
        return Some(
            error
                .with_note("an old peer relies on the old size")
                .with_help("define a new type instead"),
        );
    }
    let needs_no_more = matches!(owner.kind, Kind::Union(_))
        || default(field).is_some()
        || field.ty.is_nullable()
        || RELEASED_WITHOUT_DEFAULT.contains(&(&owner.qualified_name, &field.name));
    let help = match enumeration(field.ty.base(), model) {
        _ if needs_no_more => return None,
        Some(values) if values.enumerators.iter().any(|enumerator| enumerator.value == 0) => {
            return None;
        }
        Some(_) => "give it a default, or give its enum an enumerator of value 0",
        None => "give it a default, or make it `@nullable`",
    };
    let error = Diagnostic::new(format!("the new field {name} has no default"));
    Some(
        error
            .with_note("an old peer does not send it, so it needs a value to fall back on")
            .with_help(help),
    )
}

fn enumeration<'a>(ty: &Type, model: &'a Model) -> Option<&'a Enum> {
    let TypeKind::Named(named) = &ty.kind else { return None };
    let Kind::Enum(enumeration) = &model[named.id].kind else { return None };
    Some(enumeration)
}

/// The default that is written, or else a primitive's zero.
fn default(field: &Field) -> Option<Value> {
    field.default.clone().or(match field.ty.kind {
        TypeKind::Boolean => Some(Value::Boolean(false)),
        TypeKind::Byte => Some(Value::Byte(0)),
        TypeKind::Char => Some(Value::Char(0)),
        TypeKind::Int => Some(Value::Int(0)),
        TypeKind::Long => Some(Value::Long(0)),
        TypeKind::Float => Some(Value::Float(0.0)),
        TypeKind::Double => Some(Value::Double(0.0)),
        _ => None,
    })
}
