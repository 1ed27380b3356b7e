//! The rules for constants, and for the fields of parcelables and unions.

use std::collections::HashMap;

use super::annotation::Place;
use super::checker::Checker;
use super::stability;
use super::ty::has_raw_collection;
use crate::diagnostic::Diagnostic;
use crate::model::{AnnotationKind, Constant, Field, Type, TypeKind, Union};
use crate::resolve::Scope;
use crate::syntax::{self, ast};

impl Checker<'_> {
    pub(super) fn constant_members(&mut self, scope: Scope<'_>) -> Vec<Constant> {
        let written = &scope.declaration.constants;
        self.unique(scope, "constant", written.iter().map(|constant| &constant.name));
        written
            .iter()
            .enumerate()
            .filter_map(|(position, constant)| self.constant(scope, position, constant))
            .collect()
    }

    fn constant(
        &mut self,
        scope: Scope<'_>,
        position: usize,
        written: &ast::Variable,
    ) -> Option<Constant> {
        use TypeKind::*;
        let (annotations, of_type) = self.member_annotations(scope, &written.ty, Place::Constant);
        let ty = self.ty(scope, &written.ty, of_type)?;
        if !matches!(ty.kind, Byte | Int | Long | Float | Double | String) {
            let error = Diagnostic::new(format!("a constant cannot have the type `{ty}`"))
                .with_note("it can be a `byte`, `int`, `long`, `float`, `double` or `String`");
            return self.fail(scope, written.ty.span, error);
        }
        let value = self.report.keep(self.constants.convert(
            scope,
            self.constants.member(scope.id, position)?,
            &ty,
        ))?;
        let docs = syntax::docs(scope.source, written.comments);
        Some(Constant {
            name: written.name.text.clone(),
            ty,
            value,
            annotations,
            docs,
            location: scope.at(written.name.span),
        })
    }

    pub(super) fn fields(&mut self, scope: Scope<'_>) -> Vec<Field> {
        let written = &scope.declaration.fields;
        self.unique(scope, "field", written.iter().map(|field| &field.name));
        if scope.declaration.kind == ast::Kind::Union
            || self.has_annotation(scope.id, AnnotationKind::JavaOnlyImmutable)
        {
            self.distinct_getters(scope);
        }
        written.iter().filter_map(|field| self.field(scope, field)).collect()
    }

    pub(super) fn union(&mut self, scope: Scope<'_>) -> Union {
        let fields = self.fields(scope);
        let tag = scope.nested().last().copied().unwrap_or(scope.id);
        if scope.declaration.lacks_members {
            return Union { fields, tag };
        }
        let Some(first) = scope.declaration.fields.first() else {
            self.error(
                scope,
                scope.declaration.name.span,
                Diagnostic::new("a union needs at least one field"),
            );
            return Union { fields, tag };
        };
        if let Some(Field { ty, default: None, .. }) =
            fields.first().filter(|field| field.name == first.name.text)
            && !ty.is_nullable()
            && (ty.is_array() || self.is_enum(ty))
        {
            let help = if ty.is_array() {
                "add `= {}`, or make it `@nullable`"
            } else {
                "add `=` and one of its enumerators"
            };
            let error = Diagnostic::new(format!(
                "the first field of a union needs a default when its type is `{ty}`"
            ));
            self.error(
                scope,
                first.name.span,
                error.with_note("a new union holds its first field").with_help(help),
            );
        }
        Union { fields, tag }
    }

    /// Java's getters capitalise the first letter of a field.
    fn distinct_getters(&mut self, scope: Scope<'_>) {
        let mut getters = HashMap::new();
        for name in scope.declaration.fields.iter().map(|field| &field.name) {
            let (initial, rest) = name.text.split_at(1);
            let first = *getters.entry((initial.to_ascii_uppercase(), rest)).or_insert(name);
            if first.text != name.text {
                let error = Diagnostic::new(format!(
                    "`{}` and `{}` differ only in the case of their first letter",
                    first.text, name.text
                ))
                .with_note("they would have the same getter in Java");
                self.error(
                    scope,
                    name.span,
                    error.with_related(scope.at(first.span), "the other field"),
                );
            }
        }
    }

    fn field(&mut self, scope: Scope<'_>, written: &ast::Variable) -> Option<Field> {
        let (annotations, of_type) = self.member_annotations(scope, &written.ty, Place::Field);
        let ty = self.ty(scope, &written.ty, of_type)?;
        for error in self.field_faults(scope, &ty) {
            self.error(scope, written.ty.span, error);
        }
        let default = match &written.value {
            Some(_) if !written.ty.arguments.is_empty() => {
                return self.fail(
                    scope,
                    written.name.span,
                    Diagnostic::new(format!("a field of type `{ty}` cannot have a default")),
                );
            }
            Some(expression) => Some(self.value(scope, expression, &ty)?),
            None => None,
        };
        let docs = syntax::docs(scope.source, written.comments);
        Some(Field {
            name: written.name.text.clone(),
            ty,
            default,
            annotations,
            docs,
            location: scope.at(written.name.span),
        })
    }

    /// Why the type `scope` cannot have a field of type `ty`.
    fn field_faults(&self, scope: Scope<'_>, ty: &Type) -> Vec<Diagnostic> {
        let promises = &self.type_annotations[scope.id.index()];
        let mut faults = Vec::new();
        if has_raw_collection(ty) {
            faults.push(stability::raw_collection("a field"));
        }
        if ty.kind == TypeKind::ParcelableHolder && scope.declaration.kind == ast::Kind::Union {
            faults.push(Diagnostic::new("a union cannot hold a `ParcelableHolder`"));
        }
        if promises.has(AnnotationKind::FixedSize) && !self.has_fixed_size(ty) {
            let nullable = if ty.is_nullable() { "@nullable " } else { "" };
            let error = Diagnostic::new(format!(
                "`{}` is `@FixedSize`, but the size of `{nullable}{ty}` can vary",
                scope.name()
            ));
            faults.push(error.with_note(
                "it can hold primitives, enums, `@FixedSize` types and fixed-size arrays of them",
            ));
        }
        if promises.has(AnnotationKind::JavaOnlyImmutable) && !self.is_immutable(ty) {
            let error = Diagnostic::new(format!(
                "`{}` is `@JavaOnlyImmutable`, but `{ty}` is not immutable",
                scope.name()
            ));
            faults.push(error.with_note("it can hold primitives, strings, enums, `@JavaOnlyImmutable` types and collections of them"));
        }
        if let Some(held) = self.named(ty.base()).filter(|held| held.declaration.kind.has_fields())
        {
            let derived = &self.type_annotations[held.id.index()];
            for missing in promises
                .rust_derives()
                .filter(|wanted| !derived.rust_derives().any(|has| has == *wanted))
            {
                let error = Diagnostic::new(format!(
                    "`{}` derives `{missing}`, but `{}` does not",
                    scope.name(),
                    held.name()
                ));
                faults.push(error.with_related(
                    held.location(),
                    format!("add `{missing}=true` to a `@RustDerive` here"),
                ));
            }
        }
        faults
    }

    fn has_fixed_size(&self, ty: &Type) -> bool {
        match &ty.kind {
            _ if ty.is_nullable() => false,
            TypeKind::FixedArray { element, .. } => self.has_fixed_size(element),
            TypeKind::Named(named) => {
                self.is_enum(ty)
                    || (named.arguments.is_empty()
                        && self.has_annotation(named.id, AnnotationKind::FixedSize))
            }
            _ => ty.is_primitive(),
        }
    }

    fn is_immutable(&self, ty: &Type) -> bool {
        match (&ty.kind, ty.parts()) {
            (TypeKind::Named(named), []) => {
                self.is_enum(ty) || self.has_annotation(named.id, AnnotationKind::JavaOnlyImmutable)
            }
            (TypeKind::Named(_), _) => false,
            (_, [element]) => self.is_immutable(element),
            (kind, _) => ty.is_primitive() || *kind == TypeKind::String,
        }
    }
}
