//! What the rules for every kind of type share: how a breaking change is reported, and when a type
//! or its annotations count as changed.

use std::collections::{BTreeSet, HashMap};

use crate::diagnostic::{Diagnostic, Report};
use crate::model::{AnnotationKind, Annotations, Location, Type};

/// One item in both versions.
pub(super) struct Item<'a> {
    /// Such as "the method `IFoo.bar`".
    pub(super) subject: String,
    pub(super) old: &'a Location,
    pub(super) new: &'a Location,
}

impl Item<'_> {
    /// `what` goes on from the subject, and `why` says how a peer of the old version would suffer.
    pub(super) fn changed(&self, what: impl AsRef<str>, why: &str) -> Diagnostic {
        Diagnostic::new(format!("{} {}", self.subject, what.as_ref()))
            .at(self.new.clone())
            .with_note(why)
            .with_related(self.old.clone(), "in the old version")
    }

    /// `None` is `void`. Returns whether it is the same type.
    pub(super) fn compare_types(
        &self,
        old: Option<&Type>,
        new: Option<&Type>,
        report: &mut Report,
    ) -> bool {
        let [before, after] = [old, new].map(|ty| ty.map_or("void".into(), Type::to_string));
        if before != after {
            let why = "a parcel does not name its types, so an old peer would misread the value";
            report.push(self.changed(format!("changed from `{before}` to `{after}`"), why));
        } else if let Some((old, new)) = old.zip(new) {
            self.compare_annotations(&old.annotations, &new.annotations, report);
        }
        before == after
    }

    pub(super) fn compare_annotations(
        &self,
        old: &Annotations,
        new: &Annotations,
        report: &mut Report,
    ) {
        let kinds: BTreeSet<_> =
            old.iter().chain(new.iter()).map(|annotation| annotation.kind).collect();
        for (kind, why) in kinds.into_iter().filter_map(|kind| Some((kind, why_it_matters(kind)?)))
        {
            let what = match (old.get(kind), new.get(kind)) {
                (Some(old), Some(new)) if old != new => format!("changed from `{old}` to `{new}`"),
                (Some(old), None) => format!("lost `{old}`"),
                (None, Some(new)) => format!("gained `{new}`"),
                _ => continue,
            };
            report.push(self.changed(what, why));
        }
    }
}

/// `None` for the annotations that may come and go.
fn why_it_matters(kind: AnnotationKind) -> Option<&'static str> {
    use AnnotationKind::*;
    match kind {
        Nullable | SensitiveData | RustDerive | SuppressWarnings | JavaDefault | JavaDelegator
        | JavaDerive | JavaOnlyImmutable | JavaPassthrough | JavaSuppressLint => None,
        Backing => {
            Some("it sets the size of the enum in a parcel, so an old peer could misread it")
        }
        Descriptor => Some("an old peer checks the descriptor on every call, and refuses another"),
        FixedSize => Some("old peers may rely on the layout of the type in shared memory"),
        VintfStability => {
            Some("it decides which partitions may use the type, so an old peer could refuse it")
        }
        EnforcePermission | PermissionManuallyEnforced | RequiresNoPermission => {
            Some("old and new peers would disagree on who may call")
        }
        Utf8InCpp => {
            Some("it changes the type in C++, so code written for the old version would not build")
        }
        PropagateAllowBlocking
        | UnsupportedAppUsage
        | JavaOnlyStableParcelable
        | NdkOnlyStableParcelable
        | RustOnlyStableParcelable => {
            Some("it changes the code that Android generates, which old users were built against")
        }
    }
}

pub(super) fn removed(subject: &str, old: &Location, why: &str) -> Diagnostic {
    let error = Diagnostic::new(format!("{subject} was removed")).at(old.clone()).with_note(why);
    error.with_help("keep it, and mark it `@deprecated` in its comment")
}

pub(super) fn by_name<'a, T>(
    members: &'a [T],
    name: impl Fn(&'a T) -> &'a String,
) -> HashMap<&'a String, &'a T> {
    members.iter().map(|member| (name(member), member)).collect()
}
