//! A structured parcelable, as a struct.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::data::{place, source};
use super::{Scope, docs};

pub(super) fn emit(scope: &Scope<'_>) -> TokenStream {
    let (name, own) = (scope.name(), scope.own());
    let fields = || scope.ty.fields().iter().zip(&own.fields).zip(&own.members.items);
    let mut marker_name = format_ident!("_marker");
    while own.members.items.contains(&marker_name) {
        marker_name = format_ident!("{marker_name}_");
    }

    let declarations = fields().map(|((field, shape), name)| {
        let (docs, adapter) = (docs::attributes(&field.docs), scope.serde_adapter(shape));
        let ty = scope.owned(shape);
        quote!(#docs #adapter pub #name: #ty)
    });
    // AIDL lets no field use a type parameter, and lets a generic type be used without arguments.
    let parameters = &scope.parameters;
    let generics = (!parameters.is_empty()).then(|| quote!(<#(#parameters = ()),*>));
    let marker = generics.is_some().then(|| {
        let skip = own.derives.serde.then(|| quote!(#[serde(skip)]));
        quote! {
            #[doc(hidden)]
            #skip
            pub #marker_name: ::core::marker::PhantomData<fn() -> (#(#parameters,)*)>
        }
    });

    let derives_default = marker.is_none()
        && fields()
            .all(|((field, shape), _)| scope.starts_as_default(field.default.as_ref(), shape));
    let default_impl = (!derives_default).then(|| {
        let values = fields().map(|((field, shape), name)| {
            let value = scope.initial(field.default.as_ref(), shape);
            quote!(#name: #value)
        });
        let marker = marker.is_some().then(|| quote!(#marker_name: ::core::marker::PhantomData));
        scope.default_impl(quote!(Self { #(#values,)* #marker }))
    });

    let docs = docs::attributes(&scope.ty.docs);
    let derives = scope.derives(&scope.basic_traits(derives_default), quote!(, default));
    let constants = scope.implement(None, scope.constants());
    let (debug_impl, parcelable_impl) = (scope.redacted_debug_impl(), parcelable_impl(scope));
    quote! {
        #docs
        #derives
        pub struct #name #generics { #(#declarations,)* #marker }
        #constants
        #default_impl
        #debug_impl
        #parcelable_impl
    }
}

fn parcelable_impl(scope: &Scope<'_>) -> TokenStream {
    let [parcel, reader, value] = ["parcel", "reader", "value"].map(|name| scope.local(name));
    let fields = || scope.own().fields.iter().zip(&scope.own().members.items);
    let sources = fields().map(|(shape, name)| source(shape, quote!(&self.#name)));
    let places = fields().map(|(shape, name)| place(shape, quote!(&mut #value.#name)));
    let (ok, mutable) = (scope.prelude("Ok"), fields().next().map(|_| quote!(mut)));
    let default = scope.prelude("Default");
    scope.parcelable_impl(
        quote!(::binderkit::__private::write_fields(#parcel, &[#(#sources),*])),
        quote! {
            let #mutable #value: Self = #default::default();
            ::binderkit::__private::read_fields(#reader, &mut [#(#places),*])?;
            #ok(#value)
        },
    )
}
