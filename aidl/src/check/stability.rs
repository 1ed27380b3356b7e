//! Structured and VINTF interfaces may use only types that make the same promise.
//!
//! Android's compiler demands `--structured --stability=vintf` for a `@VintfStability` type. Here
//! the annotation itself turns those rules on, for that type.

use super::annotation;
use crate::diagnostic::{Diagnostic, Report};
use crate::model::{AnnotationKind, Origin};
use crate::resolve::{Program, Scope};
use crate::syntax::ast::Declaration;
use crate::{Options, Stability};

/// What a type is held to. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Structured,
    Vintf,
}

impl Level {
    fn of_flags(options: &Options) -> Self {
        match options.stability {
            Some(Stability::Vintf) => Self::Vintf,
            None if options.structured => Self::Structured,
            None => Self::Any,
        }
    }

    fn of(scope: Scope<'_>, options: &Options) -> Self {
        if is_vintf(scope.outermost()) { Self::Vintf } else { Self::of_flags(options) }
    }
}

pub(super) fn is_vintf(scope: Scope<'_>) -> bool {
    scope.lineage().any(|scope| has(scope.declaration, AnnotationKind::VintfStability))
}

pub(super) fn must_be_structured(scope: Scope<'_>, options: &Options) -> bool {
    Level::of(scope, options) >= Level::Structured
}

pub(super) fn raw_collection(place: &str) -> Diagnostic {
    Diagnostic::new(format!("a `List` or `Map` in {place} needs type arguments"))
        .with_note("without them, the receiver may not know the types of the elements")
        .with_help("write `List<T>` or `Map<String, T>`, or use an array")
}

pub(super) fn check(program: &Program, options: &Options, report: &mut Report) {
    let flags = Level::of_flags(options);
    for scope in program.types() {
        let level = Level::of(scope, options);
        if scope.origin == Origin::Input && scope.parent().is_none() {
            report.extend(
                fault(scope.declaration, is_vintf(scope), level)
                    .map(|error| error.at(scope.location())),
            );
        }
        // What the flags demand of an input has been reported where it is defined.
        for (used, span) in
            scope.uses().filter(|(used, _)| used.origin != Origin::Input || level > flags)
        {
            let error = fault(used.declaration, is_vintf(used.outermost()), level);
            report.extend(error.map(|error| {
                error.at(scope.at(span)).with_related(used.location(), "it is defined here")
            }));
        }
    }
    for document in program.inputs().map(|file| &file.document) {
        for import in &document.imports {
            if let Some((unused, location)) = program.unused(&import.text)
                && let Some(error) =
                    fault(unused, has(unused, AnnotationKind::VintfStability), flags)
            {
                report.push(
                    error
                        .at(document.source.at(import.span))
                        .with_related(location, "it is defined here"),
                );
            }
        }
    }
}

fn fault(ty: &Declaration, is_vintf: bool, level: Level) -> Option<Diagnostic> {
    use AnnotationKind::*;
    let name = &ty.qualified_name;
    let stable = [JavaOnlyStableParcelable, NdkOnlyStableParcelable, RustOnlyStableParcelable];
    if level == Level::Any || stable.into_iter().any(|kind| has(ty, kind)) {
        None
    } else if ty.kind.is_declared() {
        let error =
            Diagnostic::new(format!("`{name}` is not structured: AIDL does not define its fields"))
                .with_note(
                    "structured and VINTF interfaces need the layout of every type that they use",
                );
        Some(error.with_help(
            "give it a body, or mark it `@RustOnlyStableParcelable` if its layout never changes",
        ))
    } else {
        let error = Diagnostic::new(format!("`{name}` is not `@VintfStability`"))
            .with_note("a VINTF interface can hold only types that make the same promise");
        (level == Level::Vintf && !is_vintf).then_some(error)
    }
}

fn has(ty: &Declaration, kind: AnnotationKind) -> bool {
    annotation::find(&ty.annotations, kind).is_some()
}
