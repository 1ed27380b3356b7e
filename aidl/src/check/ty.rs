//! The rules for a type where it is used, and for a value of that type.

use super::annotation::{self, Place};
use super::checker::Checker;
use crate::constant::{Folded, Width};
use crate::diagnostic::{Diagnostic, wording};
use crate::model::{AnnotationKind, Annotations, Named, Type, TypeId, TypeKind, Value};
use crate::resolve::{Builtin, Scope, Target};
use crate::syntax::ast;

/// Whether there is a `List` or a `Map` without type arguments anywhere in a type.
pub(super) fn has_raw_collection(ty: &Type) -> bool {
    matches!(ty.kind, TypeKind::List { element: None } | TypeKind::Map { value: None })
        || ty.parts().iter().any(has_raw_collection)
}

pub(super) fn is_void(scope: Scope<'_>, written: &ast::Type) -> bool {
    let is_bare = written.arguments.is_empty() && written.dimensions.is_empty();
    is_bare && scope.target(written.name) == Target::Builtin(Builtin::Void)
}

impl<'a> Checker<'a> {
    /// The definition of a type that a file defines.
    pub(super) fn named(&self, ty: &Type) -> Option<Scope<'a>> {
        match &ty.kind {
            TypeKind::Named(named) => Some(self.program.get(named.id)),
            _ => None,
        }
    }

    pub(super) fn is_enum(&self, ty: &Type) -> bool {
        self.named(ty).is_some_and(|named| named.declaration.kind.is_enum())
    }

    pub(super) fn value(
        &mut self,
        scope: Scope<'_>,
        expression: &ast::Expression,
        ty: &Type,
    ) -> Option<Value> {
        let operand = self.constants.fold(scope, expression, self.report)?;
        self.report.keep(self.constants.convert(scope, &operand, ty))
    }

    /// An argument or a type argument, all of whose annotations are its type's.
    pub(super) fn annotated_type(&mut self, scope: Scope<'_>, written: &ast::Type) -> Option<Type> {
        let annotations = self.annotations(scope, &written.annotations, Place::Type);
        self.ty(scope, written, annotations)
    }

    pub(super) fn ty(
        &mut self,
        scope: Scope<'_>,
        written: &ast::Type,
        annotations: Annotations,
    ) -> Option<Type> {
        let arguments = self.type_arguments(scope, written);
        let lengths: Vec<_> = written
            .dimensions
            .iter()
            .flatten()
            .map(|size| self.array_length(scope, size))
            .collect();
        let kind = match scope.target(written.name) {
            Target::Builtin(builtin) => self.builtin(builtin, arguments?),
            Target::Type(id) => self.generic(id, arguments?),
            Target::Missing => return None,
        };
        let lengths = lengths.into_iter().collect::<Option<Vec<_>>>()?;
        let kind = kind.and_then(|kind| array(kind, written.dimensions.len(), &lengths));
        let kind = self.report.keep(kind.map_err(|error| error.at(scope.at(written.span))))?;
        let ty = Type { kind, annotations };
        let faults = [
            (AnnotationKind::Nullable, self.nullable_fault(&ty)),
            (AnnotationKind::Utf8InCpp, utf8_fault(&ty)),
        ];
        for (kind, fault) in faults {
            if let Some((name, error)) = annotation::find(&written.annotations, kind).zip(fault) {
                self.error(scope, name.span, error);
            }
        }
        Some(ty)
    }

    fn type_arguments(&mut self, scope: Scope<'_>, written: &ast::Type) -> Option<Vec<Type>> {
        // Android's compiler lets an annotation pass on any type argument but the first.
        if let Some(annotation) =
            written.arguments.first().and_then(|first| first.annotations.first())
        {
            let error = Diagnostic::new("this type argument cannot have an annotation");
            return self.fail(
                scope,
                annotation.name.span,
                error.with_help("put it before the whole type"),
            );
        }
        let takes_void = !matches!(scope.target(written.name), Target::Builtin(_));
        let arguments = written.arguments.iter().map(|argument| {
            if takes_void && is_void(scope, argument) && argument.annotations.is_empty() {
                return Some(TypeKind::Void.into());
            }
            self.annotated_type(scope, argument)
        });
        let arguments: Vec<_> = arguments.collect();
        arguments.into_iter().collect()
    }

    fn array_length(&mut self, scope: Scope<'_>, size: &ast::Expression) -> Option<u32> {
        let size = self.constants.fold(scope, size, self.report)?;
        if let Folded::Integer(Width::Byte | Width::Int, value) = size.value
            && let Ok(length) = u32::try_from(value)
        {
            return Some(length);
        }
        self.fail(
            scope,
            size.span,
            Diagnostic::new("the size of an array must be an `int` that is not negative"),
        )
    }

    fn builtin(&self, builtin: Builtin, arguments: Vec<Type>) -> Result<TypeKind, Diagnostic> {
        let kind = match builtin {
            Builtin::Void => {
                return Err(Diagnostic::new("`void` can only be the whole result of a method"));
            }
            Builtin::List => return self.list(arguments),
            Builtin::Map => return self.map(arguments),
            Builtin::Boolean => TypeKind::Boolean,
            Builtin::Byte => TypeKind::Byte,
            Builtin::Char => TypeKind::Char,
            Builtin::Int => TypeKind::Int,
            Builtin::Long => TypeKind::Long,
            Builtin::Float => TypeKind::Float,
            Builtin::Double => TypeKind::Double,
            Builtin::String => TypeKind::String,
            Builtin::CharSequence => TypeKind::CharSequence,
            Builtin::Binder => TypeKind::Binder,
            Builtin::FileDescriptor => TypeKind::FileDescriptor,
            Builtin::ParcelFileDescriptor => TypeKind::ParcelFileDescriptor,
            Builtin::ParcelableHolder => TypeKind::ParcelableHolder,
        };
        if arguments.is_empty() {
            Ok(kind)
        } else {
            Err(argument_count(&Type::from(kind).to_string(), 0, arguments.len()))
        }
    }

    fn list(&self, arguments: Vec<Type>) -> Result<TypeKind, Diagnostic> {
        let element = match <[Type; 1]>::try_from(arguments) {
            Ok([element]) => element,
            Err(none) if none.is_empty() => return Ok(TypeKind::List { element: None }),
            Err(several) => return Err(argument_count("List", 1, several.len())),
        };
        let error = Diagnostic::new(format!("a `List` cannot hold `{element}`"));
        match element.kind {
            _ if element.is_primitive() || self.is_enum(&element) => Err(error.with_help(format!("use `{element}[]`"))),
            TypeKind::String | TypeKind::Binder | TypeKind::ParcelFileDescriptor | TypeKind::Named(_) => {
                Ok(TypeKind::List { element: Some(Box::new(element)) })
            }
            _ => Err(error.with_note(
                "it can hold interfaces, parcelables, unions, `String`, `IBinder` and `ParcelFileDescriptor`",
            )),
        }
    }

    fn map(&self, arguments: Vec<Type>) -> Result<TypeKind, Diagnostic> {
        match <[Type; 2]>::try_from(arguments) {
            Err(none) if none.is_empty() => Ok(TypeKind::Map { value: None }),
            Err(others) => Err(argument_count("Map", 2, others.len())),
            Ok([key, _]) if key.kind != TypeKind::String => {
                Err(Diagnostic::new(format!("the keys of a `Map` must be `String`, not `{key}`")))
            }
            Ok([_, value]) if value.is_primitive() || self.is_enum(&value) => {
                let error = Diagnostic::new(format!("the values of a `Map` cannot be `{value}`"));
                Err(error.with_help("wrap a primitive or an enum in a parcelable"))
            }
            Ok([_, value]) => Ok(TypeKind::Map { value: Some(Box::new(value)) }),
        }
    }

    fn generic(&self, id: TypeId, arguments: Vec<Type>) -> Result<TypeKind, Diagnostic> {
        let target = self.program.get(id);
        let expected = target.declaration.type_parameters.len();
        if !arguments.is_empty() && arguments.len() != expected {
            let error = argument_count(target.name(), expected, arguments.len());
            return Err(error.with_related(target.location(), "it is defined here"));
        }
        Ok(TypeKind::Named(Named {
            id,
            name: target.declaration.qualified_name.clone(),
            arguments,
        }))
    }

    fn nullable_fault(&self, ty: &Type) -> Option<Diagnostic> {
        let is_parcelable =
            || self.named(ty).is_some_and(|named| named.declaration.kind.is_parcelable());
        if ty.is_nullable()
            && (ty.is_primitive() || self.is_enum(ty) || ty.kind == TypeKind::ParcelableHolder)
        {
            Some(
                Diagnostic::new(format!("`{ty}` cannot be `@nullable`"))
                    .with_note("it always has a value"),
            )
        } else if ty.is_on_heap() && !is_parcelable() {
            Some(Diagnostic::new(format!("`heap=true` is for parcelables and unions, not `{ty}`")))
        } else {
            None
        }
    }
}

fn utf8_fault(ty: &Type) -> Option<Diagnostic> {
    let text = match &ty.kind {
        _ if !ty.annotations.has(AnnotationKind::Utf8InCpp) => return None,
        TypeKind::List { element: Some(element) } => element,
        _ => ty.base(),
    };
    (text.kind != TypeKind::String).then(|| {
        Diagnostic::new(format!(
            "`@utf8InCpp` is for `String`, its arrays and `List<String>`, not `{ty}`"
        ))
    })
}

/// Wraps a type in its `dimensions`, of which those with a size have these `lengths`.
fn array(kind: TypeKind, dimensions: usize, lengths: &[u32]) -> Result<TypeKind, Diagnostic> {
    use TypeKind::*;
    match kind {
        _ if dimensions == 0 => Ok(kind),
        List { .. } | Map { .. } | CharSequence | ParcelableHolder => {
            Err(Diagnostic::new(format!("an array cannot hold `{}`", Type::from(kind))))
        }
        _ if dimensions == lengths.len() => Ok(lengths
            .iter()
            .rfold(kind, |inner, &length| FixedArray { element: Box::new(inner.into()), length })),
        _ if dimensions == 1 => Ok(Array { element: Box::new(kind.into()) }),
        _ => Err(Diagnostic::new("an array of several dimensions needs a size for each")
            .with_help(
                "give the sizes, as in `int[2][3]`, or wrap the inner array in a parcelable",
            )),
    }
}

fn argument_count(name: &str, expected: usize, found: usize) -> Diagnostic {
    Diagnostic::new(match expected {
        0 => format!("`{name}` takes no type arguments"),
        _ => format!("`{name}` takes {}, not {found}", wording::count(expected, "type argument")),
    })
}
