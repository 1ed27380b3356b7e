//! Which annotations there are, where each may stand, and which parameters it takes.

use std::collections::BTreeMap;

use super::checker::Checker;
use crate::diagnostic::{Diagnostic, wording};
use crate::model::{Annotation, AnnotationKind, Annotations, Type, TypeKind, Value};
use crate::resolve::Scope;
use crate::syntax::ast;

/// The names that `@SuppressWarnings` accepts: the lints of Android's compiler.
const WARNINGS: [&str; 14] = [
    "const-name",
    "enum-explicit-default",
    "file-descriptor",
    "inout-parameter",
    "interface-name",
    "missing-permission-annotation",
    "mixed-oneway",
    "out-array",
    "out-nullable",
    "redundant-name",
    "redundant-oneway",
    "unique-import",
    "unknown-warning",
    "untyped-collection",
];

/// What an annotation stands before.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Interface,
    Parcelable,
    Union,
    Enum,
    Declared,
    Method,
    Field,
    Constant,
    /// An argument or a type argument.
    Type,
}

impl Place {
    pub(super) fn of(kind: &ast::Kind) -> Self {
        match kind {
            ast::Kind::Interface { .. } => Self::Interface,
            ast::Kind::Parcelable => Self::Parcelable,
            ast::Kind::Union => Self::Union,
            ast::Kind::Enum | ast::Kind::UnionTag => Self::Enum,
            ast::Kind::Declared(_) => Self::Declared,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Interface => "an interface",
            Self::Parcelable => "a parcelable with a body",
            Self::Union => "a union",
            Self::Enum => "an enum",
            Self::Declared => "a parcelable without a body",
            Self::Method => "a method",
            Self::Field => "a field",
            Self::Constant => "a constant",
            Self::Type => "an argument",
        }
    }
}

fn places(kind: AnnotationKind) -> &'static [Place] {
    use {AnnotationKind as A, Place::*};
    match kind {
        A::Nullable | A::Utf8InCpp => &[Method, Field, Constant, Type],
        A::SensitiveData | A::JavaDefault | A::JavaDelegator | A::Descriptor => &[Interface],
        A::VintfStability => &[Interface, Parcelable, Union, Enum, Declared],
        A::UnsupportedAppUsage | A::SuppressWarnings => {
            &[Interface, Parcelable, Union, Enum, Declared, Method, Field, Constant]
        }
        A::JavaPassthrough | A::JavaSuppressLint => {
            &[Interface, Parcelable, Union, Enum, Declared, Method, Field, Constant, Type]
        }
        A::JavaOnlyStableParcelable | A::NdkOnlyStableParcelable | A::RustOnlyStableParcelable => {
            &[Declared]
        }
        A::Backing => &[Enum],
        A::JavaDerive => &[Parcelable, Union, Enum],
        A::JavaOnlyImmutable => &[Parcelable, Union, Declared],
        A::FixedSize | A::RustDerive => &[Parcelable, Union],
        A::EnforcePermission | A::PermissionManuallyEnforced | A::RequiresNoPermission => {
            &[Interface, Method]
        }
        A::PropagateAllowBlocking => &[Method],
    }
}

#[derive(Clone, Copy)]
enum Parameter {
    Flag,
    Int,
    Long,
    Text,
    Texts,
}

impl Parameter {
    fn ty(self) -> Type {
        Type::from(match self {
            Self::Flag => TypeKind::Boolean,
            Self::Int => TypeKind::Int,
            Self::Long => TypeKind::Long,
            Self::Text => TypeKind::String,
            Self::Texts => TypeKind::Array { element: Box::new(TypeKind::String.into()) },
        })
    }
}

fn parameters(kind: AnnotationKind) -> &'static [(&'static str, Parameter)] {
    use {AnnotationKind as A, Parameter::*};
    match kind {
        A::Nullable => &[("heap", Flag)],
        A::Backing => &[("type", Text)],
        A::Descriptor => &[("value", Text)],
        A::JavaPassthrough => &[("annotation", Text)],
        A::JavaSuppressLint | A::SuppressWarnings => &[("value", Texts)],
        A::JavaDerive => &[("toString", Flag), ("equals", Flag)],
        A::EnforcePermission => &[("value", Text), ("anyOf", Texts), ("allOf", Texts)],
        A::UnsupportedAppUsage => &[
            ("expectedSignature", Text),
            ("implicitMember", Text),
            ("maxTargetSdk", Int),
            ("publicAlternatives", Text),
            ("trackingBug", Long),
        ],
        A::RustDerive => &[
            ("Copy", Flag),
            ("Clone", Flag),
            ("PartialOrd", Flag),
            ("Ord", Flag),
            ("PartialEq", Flag),
            ("Eq", Flag),
            ("Hash", Flag),
        ],
        _ => &[],
    }
}

fn needs_a_parameter(kind: AnnotationKind) -> bool {
    use AnnotationKind as A;
    matches!(
        kind,
        A::Backing
            | A::Descriptor
            | A::JavaPassthrough
            | A::JavaSuppressLint
            | A::SuppressWarnings
            | A::EnforcePermission
    )
}

/// Where an annotation of this kind is written.
pub(super) fn find(annotations: &[ast::Annotation], kind: AnnotationKind) -> Option<&ast::Name> {
    annotations.iter().map(|annotation| &annotation.name).find(|name| name.text == kind.name())
}

impl Checker<'_> {
    /// Those of the annotations that are valid.
    pub(super) fn annotations(
        &mut self,
        scope: Scope<'_>,
        written: &[ast::Annotation],
        place: Place,
    ) -> Annotations {
        let names = written.iter().map(|annotation| &annotation.name);
        self.unique(
            scope,
            "annotation",
            names.filter(|name| name.text != AnnotationKind::JavaPassthrough.name()),
        );
        let mut valid: Vec<_> =
            written.iter().filter_map(|one| self.annotation(scope, one, place)).collect();
        valid.sort_by_key(|annotation| annotation.kind);
        Annotations(valid)
    }

    /// The annotations before a member: its own, and those of its type.
    pub(super) fn member_annotations(
        &mut self,
        scope: Scope<'_>,
        ty: &ast::Type,
        place: Place,
    ) -> (Annotations, Annotations) {
        let (of_type, own) = (self.annotations(scope, &ty.annotations, place).0.into_iter())
            .partition(|annotation| {
                matches!(annotation.kind, AnnotationKind::Nullable | AnnotationKind::Utf8InCpp)
            });
        (Annotations(own), Annotations(of_type))
    }

    fn annotation(
        &mut self,
        scope: Scope<'_>,
        written: &ast::Annotation,
        place: Place,
    ) -> Option<Annotation> {
        let ast::Name { text: name, span } = &written.name;
        let Some(&kind) = AnnotationKind::ALL.iter().find(|kind| kind.name() == name) else {
            let known = AnnotationKind::ALL.iter().map(|kind| kind.name());
            let help = match wording::nearest(name, known) {
                Some(nearest) => format!("did you mean `@{nearest}`?"),
                None => format!(
                    "to pass one on to Java, write `@JavaPassthrough(annotation=\"@{name}\")`"
                ),
            };
            return self.fail(
                scope,
                *span,
                Diagnostic::new(format!("AIDL has no annotation `@{name}`")).with_help(help),
            );
        };
        if !places(kind).contains(&place) {
            let allowed = wording::either(places(kind).iter().map(|place| place.noun()));
            let error = Diagnostic::new(format!("`@{name}` cannot be used on {}", place.noun()));
            return self.fail(
                scope,
                *span,
                error.with_note(format!("it can be used on {allowed}")),
            );
        }
        if written.parameters.is_empty() && needs_a_parameter(kind) {
            let error =
                Diagnostic::new(format!("`@{name}` needs the parameter {}", parameter_names(kind)));
            return self.fail(scope, *span, error);
        }

        self.unique(scope, "parameter", written.parameters.iter().map(|(name, _)| name));
        let values: Vec<_> = written
            .parameters
            .iter()
            .map(|(name, value)| self.parameter(scope, kind, name, value))
            .collect();
        let parameters: BTreeMap<_, _> = values.into_iter().collect::<Option<_>>()?;
        // Android's compiler reads the names only where it has lints to suppress.
        if let (AnnotationKind::SuppressWarnings, Some(Value::Array(names))) =
            (kind, parameters.get("value"))
            && !matches!(place, Place::Field | Place::Constant)
        {
            for unknown in
                names.iter().filter_map(Value::as_str).filter(|name| !WARNINGS.contains(name))
            {
                let error = Diagnostic::new(format!(
                    "there is no warning called `{}`",
                    wording::brief(unknown)
                ));
                self.error(
                    scope,
                    *span,
                    error.with_any_help(wording::did_you_mean(unknown, WARNINGS)),
                );
            }
        }
        Some(Annotation { kind, parameters })
    }

    fn parameter(
        &mut self,
        scope: Scope<'_>,
        kind: AnnotationKind,
        name: &ast::Name,
        value: &ast::Expression,
    ) -> Option<(&'static str, Value)> {
        let Some((known, parameter)) =
            parameters(kind).iter().find(|(known, _)| *known == name.text)
        else {
            let error =
                Diagnostic::new(format!("`@{}` has no parameter `{}`", kind.name(), name.text));
            let allowed =
                if parameters(kind).is_empty() { "none".into() } else { parameter_names(kind) };
            return self.fail(scope, name.span, error.with_note(format!("it takes {allowed}")));
        };
        Some((known, self.value(scope, value, &parameter.ty())?))
    }
}

fn parameter_names(kind: AnnotationKind) -> String {
    wording::either(parameters(kind).iter().map(|(name, _)| format!("`{name}`")))
}
