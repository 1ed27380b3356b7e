//! Holds each construct to the rules of Android's compiler, and gives its part of the model.
//!
//! A part with an error is `None`, and whatever depends on it says nothing more.

mod annotation;
mod cycle;
mod enumeration;
mod field;
mod file;
mod interface;
mod stability;
mod ty;

use std::collections::HashMap;

use self::annotation::Place;
use crate::Options;
use crate::constant::Constants;
use crate::diagnostic::{Diagnostic, Report};
use crate::model::{
    AnnotationKind, Annotations, Declared, Definition, Kind, Model, Origin, Parcelable, TypeId,
};
use crate::resolve::{Program, Scope};
use crate::source::Span;
use crate::syntax::{self, ast};

struct Checker<'a> {
    program: &'a Program,
    options: &'a Options,
    constants: Constants<'a>,
    /// The annotations on each type, which the rules for its users depend on.
    type_annotations: Vec<Annotations>,
    report: &'a mut Report,
}

/// The model, which is whole only if nothing was reported.
pub(crate) fn check(program: &Program, options: &Options, report: &mut Report) -> Model {
    let constants = Constants::fold_all(program, report);
    let mut checker = Checker { program, options, constants, type_annotations: Vec::new(), report };
    for scope in program.types() {
        let place = Place::of(&scope.declaration.kind);
        let annotations = checker.annotations(scope, &scope.declaration.annotations, place);
        checker.type_annotations.push(annotations);
    }
    let types: Vec<_> = program.types().map(|scope| checker.definition(scope)).collect();
    file::check(program, report);
    stability::check(program, options, report);
    cycle::check(program, &types, report);
    Model { types }
}

impl<'a> Checker<'a> {
    fn definition(&mut self, scope: Scope<'a>) -> Definition {
        let declaration = scope.declaration;
        self.shape(scope);
        let kind = match &declaration.kind {
            ast::Kind::Interface { oneway } => Kind::Interface(self.interface(scope, *oneway)),
            ast::Kind::Enum | ast::Kind::UnionTag => Kind::Enum(self.enumeration(scope)),
            ast::Kind::Declared(declared) => Kind::Declared(declared.clone()),
            // Preprocessing drops fields, so their absence says nothing of the layout.
            _ if scope.origin == Origin::Preprocessed && declaration.fields.is_empty() => {
                Kind::Declared(Declared::default())
            }
            ast::Kind::Parcelable => Kind::Parcelable(Parcelable { fields: self.fields(scope) }),
            ast::Kind::Union => Kind::Union(self.union(scope)),
        };
        Definition {
            id: scope.id,
            qualified_name: declaration.qualified_name.clone(),
            package: declaration.package.clone(),
            name: declaration.simple_name().to_owned(),
            parent: scope.parent().map(|parent| parent.id),
            nested: scope.nested().to_vec(),
            origin: scope.origin,
            location: scope.location(),
            docs: syntax::docs(scope.source, declaration.comments),
            annotations: self.type_annotations[scope.id.index()].clone(),
            vintf: stability::is_vintf(scope),
            type_parameters: declaration
                .type_parameters
                .iter()
                .map(|name| name.text.clone())
                .collect(),
            kind,
            constants: self.constant_members(scope),
        }
    }

    /// Which members a type may have, and where it may stand.
    fn shape(&mut self, scope: Scope<'a>) {
        let declaration = scope.declaration;
        if declaration.kind.has_fields() {
            for method in &declaration.methods {
                let error = Diagnostic::new("only an interface can have methods");
                self.error(scope, method.name.span, error);
            }
        } else {
            for field in &declaration.fields {
                let error = Diagnostic::new("an interface cannot have fields");
                let help = "start a constant with `const`, or give a method its parentheses";
                self.error(scope, field.name.span, error.with_help(help));
            }
        }
        self.unique(scope, "type parameter", &declaration.type_parameters);

        let Some(parent) = scope.parent() else { return };
        let is_tag = declaration.kind == ast::Kind::UnionTag;
        let message = if declaration.kind.is_declared() {
            "a parcelable without a body cannot be nested"
        } else if !parent.declaration.type_parameters.is_empty() {
            if is_tag {
                "a union cannot be generic"
            } else {
                "a generic type cannot have nested types"
            }
        } else if declaration.simple_name() == parent.declaration.simple_name() {
            if is_tag {
                "a union cannot be called `Tag`"
            } else {
                "a nested type cannot have the name of its parent"
            }
        } else {
            return;
        };
        let error = Diagnostic::new(message);
        let error = if is_tag {
            error.with_note("every union is given a nested enum called `Tag`")
        } else {
            error
        };
        self.error(scope, declaration.name.span, error);
    }

    fn unique<'n>(
        &mut self,
        scope: Scope<'_>,
        noun: &str,
        names: impl IntoIterator<Item = &'n ast::Name>,
    ) {
        let mut seen = HashMap::new();
        for name in names {
            let first = *seen.entry(name.text.as_str()).or_insert(name.span);
            if first != name.span {
                let error = Diagnostic::new(format!("the {noun} `{}` appears twice", name.text));
                let error = if noun == "method" {
                    error.with_note("AIDL has no overloading")
                } else {
                    error
                };
                self.error(scope, name.span, error.with_related(scope.at(first), "the first one"));
            }
        }
    }

    fn has_annotation(&self, id: TypeId, kind: AnnotationKind) -> bool {
        self.type_annotations[id.index()].has(kind)
    }

    fn error(&mut self, scope: Scope<'_>, span: Span, error: Diagnostic) {
        self.report.push(error.at(scope.at(span)));
    }

    /// Reports an error that leaves no value.
    fn fail<T>(&mut self, scope: Scope<'_>, span: Span, error: Diagnostic) -> Option<T> {
        self.error(scope, span, error);
        None
    }
}
