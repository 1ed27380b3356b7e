//! What the rules for every construct share. Each of their files adds its methods.

use std::collections::HashMap;

use crate::Options;
use crate::constant::Constants;
use crate::diagnostic::{Diagnostic, Report};
use crate::model::{AnnotationKind, Annotations, TypeId};
use crate::resolve::{Program, Scope};
use crate::source::Span;
use crate::syntax::ast;

pub(super) struct Checker<'a> {
    pub(super) program: &'a Program,
    pub(super) options: &'a Options,
    pub(super) constants: Constants<'a>,
    /// The annotations on each type, which the rules for its users depend on.
    pub(super) type_annotations: Vec<Annotations>,
    pub(super) report: &'a mut Report,
}

impl Checker<'_> {
    pub(super) fn unique<'n>(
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

    pub(super) fn has_annotation(&self, id: TypeId, kind: AnnotationKind) -> bool {
        self.type_annotations[id.index()].has(kind)
    }

    pub(super) fn error(&mut self, scope: Scope<'_>, span: Span, error: Diagnostic) {
        self.report.push(error.at(scope.at(span)));
    }

    /// Reports an error that leaves no value.
    pub(super) fn fail<T>(&mut self, scope: Scope<'_>, span: Span, error: Diagnostic) -> Option<T> {
        self.error(scope, span, error);
        None
    }
}
