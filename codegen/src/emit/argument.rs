//! One argument: its type in the trait, and how the Proxy and the Stub pass it.

use binderkit_aidl::model::{self, Direction, TypeKind};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Scope;
use super::data::{place, source};
use crate::plan::{Primitive, Runtime, Shape};

pub(super) struct Argument<'a> {
    scope: &'a Scope<'a>,
    pub(super) name: Ident,
    shape: Shape,
    passing: Passing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Passing {
    In {
        form: Form,
        nullable: bool,
    },
    InOut,
    Out,
    /// An `out T[]`, whose length is in the request.
    OutArray,
}

/// The borrowed form of an `in` argument.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Copied,
    Str,
    /// A `&[u8]`, which the Stub lends straight from the request.
    Bytes,
    Slice,
    BorrowedFd,
    Reference,
}

impl<'a> Argument<'a> {
    pub(super) fn new(scope: &'a Scope<'a>, argument: &model::Argument, name: Ident) -> Self {
        let shape = scope.plan.shaper().argument(argument);
        let passing = match argument.direction {
            Direction::InOut => Passing::InOut,
            Direction::Out if matches!(argument.ty.kind, TypeKind::Array { .. }) => {
                Passing::OutArray
            }
            Direction::Out => Passing::Out,
            Direction::In => Passing::In {
                form: Form::of(non_null(&shape)),
                nullable: matches!(shape, Shape::Nullable(_)),
            },
        };
        Self { scope, name, shape, passing }
    }

    pub(super) fn is_output(&self) -> bool {
        !matches!(self.passing, Passing::In { .. })
    }

    /// `name: Type`, in a signature.
    pub(super) fn parameter(&self) -> TokenStream {
        let Self { scope, name, shape, .. } = self;
        let Passing::In { form, nullable } = self.passing else {
            let ty = scope.owned(shape);
            return quote!(#name: &mut #ty);
        };
        let ty = match (form, non_null(shape)) {
            (Form::Copied, shape) => scope.owned(shape),
            (Form::BorrowedFd, _) => quote!(::std::os::fd::BorrowedFd<'_>),
            (Form::Str, _) => reference(scope.prelude("str")),
            (_, Shape::Vec(element)) => {
                let element = scope.owned(element);
                quote!(&[#element])
            }
            (_, shape) => reference(scope.owned(shape)),
        };
        let option = scope.prelude("Option");
        if nullable { quote!(#name: #option<#ty>) } else { quote!(#name: #ty) }
    }

    /// What the Proxy puts in the request.
    pub(super) fn sent(&self) -> Option<TokenStream> {
        let name = &self.name;
        Some(match self.passing {
            Passing::In { form: Form::Reference, nullable: true } => {
                quote!(&::binderkit::__private::OrNull(#name))
            }
            Passing::In { form: Form::Reference, nullable: false } => quote!(#name),
            Passing::In { .. } => quote!(&#name),
            Passing::InOut => quote!(#name),
            Passing::OutArray => quote!(&::binderkit::__private::OutLength(#name)),
            Passing::Out => return None,
        })
    }

    /// Where the Proxy puts this part of the reply.
    pub(super) fn received(&self) -> Option<TokenStream> {
        let name = &self.name;
        self.is_output().then(|| place(&self.shape, quote!(#name)))
    }

    /// The owned value that the Stub reads from `request`, or starts from.
    pub(super) fn read(&self, request: &Ident) -> TokenStream {
        let Self { scope, shape, .. } = self;
        let nullable = matches!(shape, Shape::Nullable(_));
        match self.passing {
            Passing::Out => scope.blank(shape),
            Passing::OutArray if nullable => {
                quote!(::binderkit::__private::read_nullable_out_array(#request)?)
            }
            Passing::OutArray => quote!(::binderkit::__private::read_out_array(#request)?),
            Passing::In { form: Form::Bytes, nullable: true } => {
                quote!(#request.read_nullable_bytes()?)
            }
            Passing::In { form: Form::Bytes, nullable: false } => quote!(#request.read_bytes()?),
            Passing::InOut
            | Passing::In { form: Form::Copied | Form::Reference, nullable: false } => {
                quote!(#request.read()?)
            }
            // The parameter's borrowed type does not tell which owned type to read.
            Passing::In { .. } => {
                let ty = scope.owned(shape);
                quote!(#request.read::<#ty>()?)
            }
        }
    }

    /// What the Stub hands to the service, from the variable that holds what [`read`](Self::read) gave.
    pub(super) fn lent(&self, value: &Ident) -> TokenStream {
        let Passing::In { form, nullable } = self.passing else { return quote!(&mut #value) };
        match (form, nullable) {
            (Form::Copied | Form::Bytes, _) => quote!(#value),
            (Form::Str | Form::Slice | Form::Reference, false) => quote!(&#value),
            (Form::Str | Form::Slice, true) => quote!(#value.as_deref()),
            (Form::Reference, true) => quote!(#value.as_ref()),
            (Form::BorrowedFd, false) => quote!(#value.as_fd()),
            (Form::BorrowedFd, true) => quote!(#value.as_ref().map(::binderkit::Fd::as_fd)),
        }
    }

    /// What the Stub puts in the reply, from the variable that it lent.
    pub(super) fn replied(&self, variable: &Ident) -> Option<TokenStream> {
        self.is_output().then(|| source(&self.shape, quote!(&#variable)))
    }
}

impl Form {
    fn of(shape: &Shape) -> Self {
        match shape {
            Shape::Primitive(_) | Shape::Enum(_) => Self::Copied,
            Shape::String => Self::Str,
            Shape::Vec(element) if matches!(**element, Shape::Primitive(Primitive::U8)) => {
                Self::Bytes
            }
            Shape::Vec(_) => Self::Slice,
            Shape::Runtime(Runtime::Fd) => Self::BorrowedFd,
            _ => Self::Reference,
        }
    }
}

fn non_null(shape: &Shape) -> &Shape {
    if let Shape::Nullable(inner) = shape { inner } else { shape }
}

fn reference(ty: TokenStream) -> TokenStream {
    quote!(&#ty)
}
