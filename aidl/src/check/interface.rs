//! The rules for methods and their arguments.

use std::collections::HashMap;

use super::annotation::{self, Place};
use super::checker::Checker;
use super::stability;
use super::ty::{has_raw_collection, is_void};
use crate::diagnostic::{Diagnostic, wording};
use crate::model::{
    AnnotationKind, Annotations, Argument, Direction, Interface, Method, Origin, Permission, Type,
    TypeKind, Value,
};
use crate::resolve::Scope;
use crate::syntax::{self, ast};

/// The hundred ids above this one are kept for methods such as `getInterfaceVersion`.
const MAX_METHOD_ID: u32 = 16_777_114;

const PERMISSION_ANNOTATIONS: [AnnotationKind; 3] = [
    AnnotationKind::EnforcePermission,
    AnnotationKind::PermissionManuallyEnforced,
    AnnotationKind::RequiresNoPermission,
];

#[rustfmt::skip]
const JAVA_KEYWORDS: [&str; 46] = [
    "abstract", "assert", "boolean", "break", "byte", "case", "catch", "char", "class", "continue",
    "default", "do", "double", "else", "extends", "final", "finally", "float", "for", "goto", "if",
    "implements", "instanceof", "int", "long", "native", "new", "null", "private", "protected",
    "public", "return", "short", "static", "strictfp", "super", "switch", "synchronized", "this",
    "throw", "throws", "transient", "try", "void", "volatile", "while",
];

impl Checker<'_> {
    pub(super) fn interface(&mut self, scope: Scope<'_>, oneway: bool) -> Interface {
        let written = &scope.declaration.methods;
        self.unique(scope, "method", written.iter().map(|method| &method.name));
        let codes = self.codes(scope);
        let methods = written.iter().zip(codes);
        let methods = methods
            .filter_map(|(method, code)| self.method(scope, method, code, oneway || method.oneway))
            .collect();
        let descriptor =
            self.type_annotations[scope.id.index()].parameter(AnnotationKind::Descriptor, "value");
        let descriptor =
            descriptor.and_then(Value::as_str).filter(|descriptor| !descriptor.is_empty());
        let is_input = scope.origin == Origin::Input;
        let hash = self.options.hash.as_deref().map(str::trim);
        Interface {
            descriptor: descriptor.unwrap_or(&scope.declaration.qualified_name).to_owned(),
            oneway,
            version: self.options.version.filter(|_| is_input),
            hash: hash.filter(|hash| is_input && !hash.is_empty()).map(String::from),
            methods,
        }
    }

    /// The transaction code of each method.
    fn codes(&mut self, scope: Scope<'_>) -> Vec<u32> {
        let methods = &scope.declaration.methods;
        let numbered = methods.iter().find_map(|method| method.id);
        if let Some((id, plain)) = numbered.zip(methods.iter().find(|method| method.id.is_none())) {
            let error = Diagnostic::new(format!(
                "`{}` has no id, although other methods do",
                plain.name.text
            ))
            .with_help("give an id to every method of the interface, or to none")
            .with_related(scope.at(id), "this method has one");
            self.error(scope, plain.name.span, error);
        }
        let mut taken = HashMap::new();
        let mut codes: Vec<u32> = (1..).take(methods.len()).collect();
        for (code, span) in
            codes.iter_mut().zip(methods).filter_map(|(code, method)| Some((code, method.id?)))
        {
            let Some(id) =
                scope.source.slice(span).parse::<u32>().ok().filter(|id| *id <= MAX_METHOD_ID)
            else {
                self.error(
                    scope,
                    span,
                    Diagnostic::new(format!("a method's id must be at most {MAX_METHOD_ID}")),
                );
                continue;
            };
            if let Some(first) = taken.insert(id, span) {
                let error = Diagnostic::new(format!("two methods have the id {id}"));
                self.error(scope, span, error.with_related(scope.at(first), "the other one"));
            }
            *code = id + 1;
        }
        codes
    }

    fn method(
        &mut self,
        scope: Scope<'_>,
        written: &ast::Method,
        code: u32,
        oneway: bool,
    ) -> Option<Method> {
        let name = &written.name;
        let (annotations, of_result) =
            self.member_annotations(scope, &written.result, Place::Method);
        let permission = self.permission(scope, written, &annotations);
        let result = self.result(scope, &written.result, of_result, oneway);
        self.unique(scope, "argument", written.arguments.iter().map(|argument| &argument.name));
        let arguments: Vec<_> = written
            .arguments
            .iter()
            .map(|argument| self.argument(scope, argument, oneway))
            .collect();
        let arguments: Vec<_> = arguments.into_iter().collect::<Option<_>>()?;

        let is_reserved = match (name.text.as_str(), arguments.as_slice()) {
            ("asBinder" | "getInterfaceVersion" | "getInterfaceHash", []) => true,
            ("getTransactionName", [code]) => code.ty.kind == TypeKind::Int,
            _ => false,
        };
        if is_reserved {
            let error = Diagnostic::new(format!("the method `{}` is reserved", name.text));
            self.error(scope, name.span, error.with_note("generated code defines it"));
        }
        Some(Method {
            name: name.text.clone(),
            code,
            oneway,
            arguments,
            result: result?,
            permission,
            annotations,
            docs: syntax::docs(scope.source, written.comments),
            location: scope.at(name.span),
        })
    }

    /// `Some(None)` is `void`.
    fn result(
        &mut self,
        scope: Scope<'_>,
        written: &ast::Type,
        annotations: Annotations,
        oneway: bool,
    ) -> Option<Option<Type>> {
        if is_void(scope, written) {
            for kind in annotations.iter().map(|annotation| annotation.kind) {
                let span = annotation::find(&written.annotations, kind)
                    .map_or(written.span, |name| name.span);
                self.error(
                    scope,
                    span,
                    Diagnostic::new(format!("`void` cannot be `@{}`", kind.name())),
                );
            }
            return Some(None);
        }
        let ty = self.ty(scope, written, annotations)?;
        self.travels_in_call(scope, written, &ty)?;
        if oneway {
            let error = Diagnostic::new("a oneway method cannot return a value")
                .with_note("its caller gets no reply");
            self.error(scope, written.span, error.with_help("return `void`, or remove `oneway`"));
        }
        Some(Some(ty))
    }

    fn argument(
        &mut self,
        scope: Scope<'_>,
        written: &ast::Argument,
        oneway: bool,
    ) -> Option<Argument> {
        let name = &written.name;
        if JAVA_KEYWORDS.contains(&name.text.as_str()) {
            let error = Diagnostic::new(format!("an argument cannot be called `{}`", name.text));
            self.error(scope, name.span, error.with_note("it is a keyword in Java"));
        } else if name.text.starts_with("_aidl") {
            let error = Diagnostic::new("an argument's name cannot start with `_aidl`");
            self.error(
                scope,
                name.span,
                error.with_note("Android's generated code uses such names"),
            );
        }
        let ty = self.annotated_type(scope, &written.ty)?;
        self.travels_in_call(scope, &written.ty, &ty)?;

        let allowed = self.directions(&ty);
        let choices = || wording::either(allowed.iter().map(|direction| format!("`{direction}`")));
        let direction = match written.direction {
            None if allowed.len() > 1 => {
                let error =
                    Diagnostic::new(format!("the argument `{}` needs a direction", name.text));
                let help = format!("write {} before its type", choices());
                return self.fail(scope, written.ty.span.to(name.span), error.with_help(help));
            }
            Some((direction, span)) if !allowed.contains(&direction) => {
                let error = Diagnostic::new(format!(
                    "the argument `{}` cannot be `{direction}`",
                    name.text
                ));
                return self.fail(
                    scope,
                    span,
                    error.with_note(format!("`{ty}` can only be {}", choices())),
                );
            }
            Some((direction, span)) if oneway && direction != Direction::In => {
                let error = Diagnostic::new(format!(
                    "a oneway method cannot have an `{direction}` argument"
                ));
                let error = error
                    .with_note("its caller gets no reply")
                    .with_help("make it `in`, or remove `oneway`");
                return self.fail(scope, span, error);
            }
            Some((direction, _)) => direction,
            None => Direction::In,
        };
        Some(Argument { name: name.text.clone(), direction, ty, location: scope.at(name.span) })
    }

    /// Only what the callee can fill in or change may travel back.
    fn directions(&self, ty: &Type) -> &'static [Direction] {
        let is_mutable_parcelable = self.named(ty).is_some_and(|named| {
            named.declaration.kind.is_parcelable()
                && !self.has_annotation(named.id, AnnotationKind::JavaOnlyImmutable)
        });
        match ty.kind {
            TypeKind::ParcelFileDescriptor => &[Direction::In, Direction::InOut],
            TypeKind::List { .. } | TypeKind::Map { .. } => {
                &[Direction::In, Direction::Out, Direction::InOut]
            }
            _ if ty.is_array() || is_mutable_parcelable => {
                &[Direction::In, Direction::Out, Direction::InOut]
            }
            _ => &[Direction::In],
        }
    }

    fn travels_in_call(&mut self, scope: Scope<'_>, written: &ast::Type, ty: &Type) -> Option<()> {
        if ty.kind == TypeKind::ParcelableHolder {
            let error = Diagnostic::new("a `ParcelableHolder` can only be a field of a parcelable");
            return self.fail(scope, written.span, error);
        }
        if has_raw_collection(ty) && stability::must_be_structured(scope, self.options) {
            self.error(scope, written.span, stability::raw_collection("a structured interface"));
        }
        Some(())
    }

    fn permission(
        &mut self,
        scope: Scope<'_>,
        method: &ast::Method,
        own: &Annotations,
    ) -> Option<Permission> {
        let first = |written| {
            PERMISSION_ANNOTATIONS.iter().find_map(|kind| annotation::find(written, *kind))
        };
        if let Some((inner, outer)) =
            first(&method.result.annotations).zip(first(&scope.declaration.annotations))
        {
            let error = Diagnostic::new(
                "a method and its interface cannot both have a permission annotation",
            )
            .with_help("move the interface's annotation to each of its other methods")
            .with_related(scope.at(outer.span), "the interface's annotation");
            self.error(scope, inner.span, error);
        }
        let kind = AnnotationKind::EnforcePermission;
        let parameters =
            &own.get(kind).or(self.type_annotations[scope.id.index()].get(kind))?.parameters;
        let names = |parameter| match parameters.get(parameter)? {
            Value::Array(names) => {
                Some(names.iter().filter_map(Value::as_str).map(String::from).collect())
            }
            name => Some(vec![name.as_str()?.to_owned()]),
        };
        (names("value").map(Permission::AllOf))
            .or_else(|| names("anyOf").map(Permission::AnyOf))
            .or_else(|| names("allOf").map(Permission::AllOf))
    }
}
