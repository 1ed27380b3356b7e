//! Which changes between two versions break a peer, by the rules of Android's `--checkapi`.

use super::change::{Item, by_name, removed};
use super::{fields, methods};
use crate::diagnostic::{Diagnostics, Report};
use crate::model::{Definition, Enum, Kind, Model, Origin};
use crate::{Options, compile};

/// Compiles two versions as structured interfaces, and [`compare`]s them.
pub fn check(old: &Options, new: &Options) -> Result<(), Diagnostics> {
    match (compile_version(old), compile_version(new)) {
        (Ok(old), Ok(new)) => compare(&old, &new),
        (Err(errors), Ok(_)) | (Ok(_), Err(errors)) => Err(errors),
        (Err(old), Err(new)) => Err(old.followed_by(new)),
    }
}

pub(super) fn compile_version(options: &Options) -> Result<Model, Diagnostics> {
    let options = Options { structured: true, inputs_hide_imports: true, ..options.clone() };
    Ok(compile(&options)?.model)
}

/// Names each change to the inputs' types that would break a peer built from `old`, and why.
pub fn compare(old: &Model, new: &Model) -> Result<(), Diagnostics> {
    let mut report = Report::default();
    let successor =
        |ty: &Definition| new.find(&ty.qualified_name).filter(|ty| ty.origin == Origin::Input);
    for before in old.types().filter(|ty| ty.origin == Origin::Input && !ty.is_union_tag()) {
        match successor(before) {
            Some(after) => definition(before, after, new, &mut report),
            None if before.parent.is_some_and(|parent| successor(&old[parent]).is_none()) => {}
            None => report.push(removed(
                &subject(before),
                &before.location,
                "an old peer may still use it",
            )),
        }
    }
    report.finish()
}

fn subject(ty: &Definition) -> String {
    format!("the {} `{}`", ty.kind.keyword(), ty.qualified_name)
}

fn definition(old: &Definition, new: &Definition, model: &Model, report: &mut Report) {
    let item = Item { subject: subject(old), old: &old.location, new: &new.location };
    match (&old.kind, &new.kind) {
        (Kind::Interface(before), Kind::Interface(after)) => {
            methods::compare(&old.name, before, after, report)
        }
        (Kind::Parcelable(_), Kind::Parcelable(_)) | (Kind::Union(_), Kind::Union(_)) => {
            fields::compare(old, new, model, report);
        }
        (Kind::Enum(before), Kind::Enum(after)) => enumerators(&old.name, before, after, report),
        // Its layout is written by hand, so only its author can say whether it changed.
        (Kind::Declared(_), _) => {}
        (_, kind) => {
            let now =
                if matches!(kind, Kind::Declared(_)) { "parcelable Name;" } else { kind.keyword() };
            let why = "each kind of type has its own layout, so an old peer would misread it";
            return report.push(item.changed(format!("changed its kind to `{now}`"), why));
        }
    }
    item.compare_annotations(&old.annotations, &new.annotations, report);
    constants(old, new, report);
}

fn enumerators(owner: &str, old: &Enum, new: &Enum, report: &mut Report) {
    let successors = by_name(&new.enumerators, |enumerator| &enumerator.name);
    // Of several enumerators with one name, Android compares only the last.
    let last = by_name(&old.enumerators, |enumerator| &enumerator.name);
    for before in old.enumerators.iter().filter(|it| std::ptr::eq(last[&it.name], *it)) {
        let subject = format!("the enumerator `{owner}.{}`", before.name);
        match successors.get(&before.name) {
            None => {
                report.push(removed(&subject, &before.location, "an old peer may still send it"))
            }
            Some(after) if after.value != before.value => {
                let item = Item { subject, old: &before.location, new: &after.location };
                let why =
                    "only the number is sent, so an old peer would take it for another enumerator";
                report.push(
                    item.changed(format!("changed from {} to {}", before.value, after.value), why),
                );
            }
            Some(_) => {}
        }
    }
}

fn constants(old: &Definition, new: &Definition, report: &mut Report) {
    let why = "an old peer has the old value compiled in";
    let successors = by_name(&new.constants, |constant| &constant.name);
    for before in &old.constants {
        let subject = format!("the constant `{}.{}`", old.name, before.name);
        let Some(after) = successors.get(&before.name) else {
            report.push(removed(&subject, &before.location, why));
            continue;
        };
        let item = Item { subject, old: &before.location, new: &after.location };
        item.compare_annotations(&before.annotations, &after.annotations, report);
        if item.compare_types(Some(&before.ty), Some(&after.ty), report)
            && before.value != after.value
        {
            report.push(
                item.changed(format!("changed from {} to {}", before.value, after.value), why),
            );
        }
    }
}
