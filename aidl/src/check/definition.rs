//! What every kind of type has in common.

use super::checker::Checker;
use super::stability;
use crate::diagnostic::Diagnostic;
use crate::model::{Declared, Definition, Kind, Origin, Parcelable};
use crate::resolve::Scope;
use crate::syntax::{self, ast};

impl<'a> Checker<'a> {
    pub(super) fn definition(&mut self, scope: Scope<'a>) -> Definition {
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
}
