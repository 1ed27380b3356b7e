//! Shapes as Rust types.

use binderkit_aidl::model::{Kind, TypeId};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::Scope;
use crate::plan::{Binding, Primitive, Runtime, Shape};

impl Scope<'_> {
    pub(super) fn owned(&self, shape: &Shape) -> TokenStream {
        let wrap = |wrapper: &str, inner: &Shape| {
            let (wrapper, inner) = (self.prelude(wrapper), self.owned(inner));
            quote!(#wrapper<#inner>)
        };
        match shape {
            Shape::Unit => quote!(()),
            Shape::Primitive(primitive) => self.primitive(*primitive),
            Shape::String => self.prelude("String"),
            Shape::Runtime(Runtime::Binder) => quote!(::binderkit::Binder),
            Shape::Runtime(Runtime::Fd) => quote!(::binderkit::Fd),
            Shape::Runtime(Runtime::Holder) => quote!(::binderkit::ParcelableHolder),
            Shape::Runtime(Runtime::FileDescriptor) => quote!(::binderkit::java::FileDescriptor),
            Shape::Runtime(Runtime::CharSequence) => quote!(::binderkit::java::CharSequence),
            Shape::Runtime(Runtime::Value) => quote!(::binderkit::java::Value),
            Shape::Runtime(Runtime::RawMap) => quote!(::binderkit::java::Map),
            Shape::Enum(id) => self.path(*id),
            Shape::Interface(id) => {
                let path = self.path(*id);
                quote!(::binderkit::Strong<dyn #path>)
            }
            Shape::Parcelable(id, arguments) if !arguments.is_empty() && self.is_generic(*id) => {
                let (path, arguments) = (self.path(*id), arguments.iter().map(|it| self.owned(it)));
                quote!(#path<#(#arguments),*>)
            }
            Shape::Parcelable(id, _) => self.path(*id),
            Shape::Boxed(inner) => wrap("Box", inner),
            Shape::Vec(element) => wrap("Vec", element),
            Shape::Nullable(inner) | Shape::Required(inner) => wrap("Option", inner),
            Shape::Array(element, length) => {
                let (element, length) = (self.owned(element), Literal::u32_unsuffixed(*length));
                quote!([#element; #length])
            }
            Shape::Map(value) => {
                let (key, value) = (self.prelude("String"), self.owned(value));
                quote!(::std::collections::BTreeMap<#key, #value>)
            }
        }
    }

    pub(super) fn primitive(&self, primitive: Primitive) -> TokenStream {
        self.prelude(match primitive {
            Primitive::Bool => "bool",
            Primitive::I8 => "i8",
            Primitive::U8 => "u8",
            Primitive::U16 => "u16",
            Primitive::I32 => "i32",
            Primitive::I64 => "i64",
            Primitive::F32 => "f32",
            Primitive::F64 => "f64",
        })
    }

    /// Whether the type's Rust definition takes the type arguments that AIDL gives it.
    pub(super) fn is_generic(&self, id: TypeId) -> bool {
        let ty = &self.plan.model[id];
        !ty.type_parameters.is_empty()
            && match self.plan.binding(id) {
                Binding::Mapped(path) => !path.has_arguments(),
                Binding::Opaque | Binding::Shipped(_) => false,
                Binding::Generated | Binding::Extern { .. } => {
                    !matches!(ty.kind, Kind::Declared(_))
                }
            }
    }
}
