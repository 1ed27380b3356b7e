//! The Rust type that an AIDL type becomes in each position.

use binderkit_aidl::Model;
use binderkit_aidl::model::{Argument, Definition, Direction, Kind, Type, TypeId, TypeKind};

use super::{Binding, graph};

/// An owned Rust type, before it is spelt for a module.
#[derive(Clone)]
pub(crate) enum Shape {
    /// `void` as a type argument.
    Unit,
    Primitive(Primitive),
    String,
    Runtime(Runtime),
    Enum(TypeId),
    Interface(TypeId),
    /// A parcelable or a union, with its type arguments.
    Parcelable(TypeId, Vec<Shape>),
    Boxed(Box<Shape>),
    Vec(Box<Shape>),
    Array(Box<Shape>, u32),
    Map(Box<Shape>),
    /// An `Option` whose `None` is null.
    Nullable(Box<Shape>),
    /// An `Option` that exists only to give a default. Its `None` is refused on the wire.
    Required(Box<Shape>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Primitive {
    Bool,
    I8,
    U8,
    U16,
    I32,
    I64,
    F32,
    F64,
}

/// AIDL's built-in types that the runtime defines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Runtime {
    Binder,
    Fd,
    FileDescriptor,
    CharSequence,
    Holder,
    Value,
    RawMap,
}

impl Shape {
    /// Whether it must be written and read through `Required`.
    pub(crate) fn is_required(&self) -> bool {
        match self {
            Self::Required(_) => true,
            Self::Vec(element) | Self::Array(element, _) => element.is_required(),
            _ => false,
        }
    }

    /// The shapes directly within this one.
    pub(super) fn parts(&self) -> &[Shape] {
        match self {
            Self::Parcelable(_, arguments) => arguments,
            Self::Boxed(inner) | Self::Vec(inner) | Self::Array(inner, _) | Self::Map(inner) => {
                std::slice::from_ref(inner)
            }
            Self::Nullable(inner) | Self::Required(inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    fn can_be_null(&self) -> bool {
        !matches!(
            self,
            Self::Primitive(_)
                | Self::Enum(_)
                | Self::Nullable(_)
                | Self::Runtime(Runtime::FileDescriptor | Runtime::Holder | Runtime::Value)
        )
    }

    fn nullable_if(self, nullable: bool) -> Self {
        if nullable && self.can_be_null() { Self::Nullable(Box::new(self)) } else { self }
    }

    /// The same with a default, for a place that exists before its value is known.
    fn with_default(self) -> Self {
        match self {
            Self::Interface(_)
            | Self::Boxed(_)
            | Self::Runtime(Runtime::Binder | Runtime::Fd | Runtime::FileDescriptor) => {
                Self::Required(Box::new(self))
            }
            Self::Array(element, length) => Self::Array(Box::new(element.with_default()), length),
            _ => self,
        }
    }

    /// The parcelable that lies within this shape's own memory, if there is one.
    fn inline_parcelable(&mut self) -> Option<(TypeId, &mut Shape)> {
        match self {
            Self::Parcelable(id, _) => Some((*id, self)),
            Self::Array(inner, _) | Self::Nullable(inner) => inner.inline_parcelable(),
            _ => None,
        }
    }

    fn move_to_heap(&mut self) {
        if let Some((_, parcelable)) = self.inline_parcelable() {
            *parcelable = Self::Boxed(Box::new(parcelable.clone()));
        }
    }
}

pub(crate) struct Shaper<'a> {
    pub(super) model: &'a Model,
    pub(super) bindings: &'a [Binding],
    pub(super) nullable_references: bool,
}

impl Shaper<'_> {
    /// The shape of a result or an `in` argument.
    pub(crate) fn value(&self, ty: &Type) -> Shape {
        let nullable = ty.is_nullable() || self.nullable_references;
        self.non_null(ty, nullable).nullable_if(nullable)
    }

    pub(crate) fn argument(&self, argument: &Argument) -> Shape {
        match (argument.direction, self.value(&argument.ty)) {
            // The Stub makes the array at the caller's length, so its elements need defaults.
            (Direction::Out, Shape::Vec(element)) if is_array(&argument.ty) => {
                Shape::Vec(Box::new(element.with_default()))
            }
            (Direction::Out, Shape::Nullable(array)) if is_array(&argument.ty) => match *array {
                // A bare descriptor cannot be null, so neither is an array that waits for some.
                Shape::Vec(fd) if matches!(*fd, Shape::Runtime(Runtime::FileDescriptor)) => {
                    Shape::Vec(Box::new(fd.with_default()))
                }
                array => Shape::Nullable(Box::new(array)),
            },
            (Direction::Out, shape) => shape.with_default(),
            (Direction::In | Direction::InOut, shape) => shape,
        }
    }

    /// The shapes of every type's fields. A field through which a type would contain itself is boxed,
    /// whether or not it says `heap=true`.
    pub(super) fn all_fields(&self) -> Vec<Vec<Shape>> {
        let mut all: Vec<_> = self.model.types().map(|ty| self.fields(ty)).collect();
        let inline = |shape: &mut Shape| shape.inline_parcelable().map(|(id, _)| id.index());
        let edges = all.iter_mut().map(|fields| fields.iter_mut().filter_map(inline).collect());
        let components = graph::components(&edges.collect::<Vec<_>>());
        let finish = |(owner, fields): (usize, Vec<Shape>)| {
            let finish_field = |mut shape| {
                if inline(&mut shape).is_some_and(|inner| components[inner] == components[owner]) {
                    shape.move_to_heap();
                }
                shape.with_default()
            };
            fields.into_iter().map(finish_field).collect()
        };
        all.into_iter().enumerate().map(finish).collect()
    }

    fn fields(&self, ty: &Definition) -> Vec<Shape> {
        // A stand-in has no size to move, and nor is it known whether other bindings hold one.
        let has_contents = |id: TypeId| match self.bindings[id.index()] {
            Binding::Opaque => false,
            Binding::Extern { .. } => !matches!(self.model[id].kind, Kind::Declared(_)),
            _ => true,
        };
        let shapes = ty.fields().iter().map(|field| {
            let mut shape = self.value(&field.ty);
            let inner = shape.inline_parcelable().map(|(id, _)| id);
            if field.ty.is_on_heap() && inner.is_some_and(has_contents) {
                shape.move_to_heap();
            }
            shape
        });
        shapes.collect()
    }

    fn non_null(&self, ty: &Type, nullable_elements: bool) -> Shape {
        let element = |element: &Type| {
            let nullable = nullable_elements || element.is_nullable();
            Box::new(match element.kind {
                TypeKind::Byte => Shape::Primitive(Primitive::U8),
                // The rows of a fixed array are always there.
                TypeKind::FixedArray { .. } => self.non_null(element, nullable),
                _ => self.non_null(element, nullable).nullable_if(nullable),
            })
        };
        match &ty.kind {
            TypeKind::Void => Shape::Unit,
            TypeKind::Boolean => Shape::Primitive(Primitive::Bool),
            TypeKind::Byte => Shape::Primitive(Primitive::I8),
            TypeKind::Char => Shape::Primitive(Primitive::U16),
            TypeKind::Int => Shape::Primitive(Primitive::I32),
            TypeKind::Long => Shape::Primitive(Primitive::I64),
            TypeKind::Float => Shape::Primitive(Primitive::F32),
            TypeKind::Double => Shape::Primitive(Primitive::F64),
            TypeKind::String => Shape::String,
            TypeKind::CharSequence => Shape::Runtime(Runtime::CharSequence),
            TypeKind::Binder => Shape::Runtime(Runtime::Binder),
            TypeKind::FileDescriptor => Shape::Runtime(Runtime::FileDescriptor),
            TypeKind::ParcelFileDescriptor => Shape::Runtime(Runtime::Fd),
            TypeKind::ParcelableHolder => Shape::Runtime(Runtime::Holder),
            TypeKind::Array { element: inner, .. }
            | TypeKind::List { element: Some(inner), .. } => Shape::Vec(element(inner)),
            TypeKind::FixedArray { element: inner, length, .. } => {
                Shape::Array(element(inner), *length)
            }
            TypeKind::List { element: None, .. } => {
                Shape::Vec(Box::new(Shape::Runtime(Runtime::Value)))
            }
            TypeKind::Map { value: Some(value), .. } => Shape::Map(Box::new(self.value(value))),
            TypeKind::Map { value: None, .. } => Shape::Runtime(Runtime::RawMap),
            TypeKind::Named(named) => match self.model[named.id].kind {
                Kind::Interface(_) => Shape::Interface(named.id),
                Kind::Enum(_) => Shape::Enum(named.id),
                _ => {
                    let arguments = named.arguments.iter().map(|ty| self.non_null(ty, false));
                    Shape::Parcelable(named.id, arguments.collect())
                }
            },
            other => unreachable!("{other:?} is newer than this generator"),
        }
    }
}

fn is_array(ty: &Type) -> bool {
    matches!(ty.kind, TypeKind::Array { .. })
}
