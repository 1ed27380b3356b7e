//! The rules for enums.

use super::annotation;
use super::checker::Checker;
use crate::diagnostic::{Diagnostic, wording};
use crate::model::{AnnotationKind, Backing, Enum, Enumerator, Type, TypeKind, Value};
use crate::resolve::Scope;
use crate::syntax::{self, ast};

impl Checker<'_> {
    pub(super) fn enumeration(&mut self, scope: Scope<'_>) -> Enum {
        let written = &scope.declaration.enumerators;
        let union_tag = scope.declaration.kind == ast::Kind::UnionTag;
        if written.is_empty() && !scope.declaration.lacks_members {
            self.error(
                scope,
                scope.declaration.name.span,
                Diagnostic::new("an enum needs at least one enumerator"),
            );
        }
        // A faulty `@Backing` has its error, and the widest type adds no more.
        let backing = self.backing(scope).unwrap_or(Backing::Long);
        let ty = Type::from(match backing {
            Backing::Byte => TypeKind::Byte,
            Backing::Int => TypeKind::Int,
            Backing::Long => TypeKind::Long,
        });

        let mut enumerators = Vec::with_capacity(written.len());
        let mut previous_failed = false;
        for (position, enumerator) in written.iter().enumerate() {
            let follows_a_failure = previous_failed && enumerator.value.is_none();
            let value =
                if follows_a_failure { None } else { self.enumerator_value(scope, position, &ty) };
            previous_failed = value.is_none();
            enumerators.extend(value.map(|value| Enumerator {
                name: enumerator.name.text.clone(),
                value,
                docs: syntax::docs(scope.source, enumerator.comments),
                location: scope.at(enumerator.name.span),
            }));
        }
        Enum { backing, union_tag, enumerators }
    }

    fn backing(&mut self, scope: Scope<'_>) -> Option<Backing> {
        if scope.declaration.kind == ast::Kind::UnionTag {
            let is_fixed = self.has_annotation(scope.parent()?.id, AnnotationKind::FixedSize);
            return Some(if is_fixed { Backing::Byte } else { Backing::Int });
        }
        let Some(written) =
            annotation::find(&scope.declaration.annotations, AnnotationKind::Backing)
        else {
            return Some(Backing::Byte);
        };
        match self.type_annotations[scope.id.index()]
            .parameter(AnnotationKind::Backing, "type")?
            .as_str()?
        {
            "byte" => Some(Backing::Byte),
            "int" => Some(Backing::Int),
            "long" => Some(Backing::Long),
            other => {
                let error = Diagnostic::new(format!(
                    "an enum cannot be backed by `{}`",
                    wording::brief(other)
                ));
                self.fail(scope, written.span, error.with_help("use \"byte\", \"int\" or \"long\""))
            }
        }
    }

    fn enumerator_value(
        &mut self,
        scope: Scope<'_>,
        position: usize,
        backing: &Type,
    ) -> Option<i64> {
        let value =
            self.constants.convert(scope, self.constants.member(scope.id, position)?, backing);
        let note = match scope.declaration.kind {
            ast::Kind::UnionTag => "a `@FixedSize` union numbers its fields in a `byte`",
            _ => {
                "an enum's values are `byte`s, unless `@Backing(type=\"int\")` or \"long\" says otherwise"
            }
        };
        let explain = |error: Diagnostic| {
            if backing.kind == TypeKind::Byte { error.with_note(note) } else { error }
        };
        match self.report.keep(value.map_err(explain))? {
            Value::Byte(value) => Some(value.into()),
            Value::Int(value) => Some(value.into()),
            Value::Long(value) => Some(value),
            _ => None,
        }
    }
}
