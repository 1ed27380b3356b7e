//! A union, as an enum with a variant for each field.

use binderkit_aidl::model::Union;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::data::source;
use super::{Scope, docs};

pub(super) fn emit(scope: &Scope<'_>, union: &Union) -> TokenStream {
    let (name, own) = (scope.name(), scope.own());
    let variants = &own.members.items;
    let fields = || union.fields.iter().zip(&own.fields).zip(variants);

    let declarations = fields().map(|((field, shape), variant)| {
        let (docs, adapter) = (docs::attributes(&field.docs), scope.serde_adapter(shape));
        let ty = scope.owned(shape);
        quote!(#docs #adapter #variant(#ty))
    });

    let (tag_type, tags) = (scope.path(union.tag), &scope.plan.of(union.tag).members.items);
    let constants = scope.constants();
    let inherent_impl = scope.implement(
        None,
        quote! {
            #constants
            #[doc = " Which field this holds."]
            pub fn tag(&self) -> #tag_type {
                match self { #(Self::#variants(_) => #tag_type::#tags,)* }
            }
        },
    );
    let default_impl = fields().next().map(|((field, shape), variant)| {
        let value = scope.initial(field.default.as_ref(), shape);
        scope.default_impl(quote!(Self::#variant(#value)))
    });

    let docs = docs::attributes(&scope.ty.docs);
    let derives = scope.derives(&scope.basic_traits(false), quote!(, rename_all = "snake_case"));
    let debug_impl = scope.redacted_debug_impl();
    let parcelable_impl = parcelable_impl(scope);
    quote! {
        #docs
        #derives
        pub enum #name { #(#declarations),* }
        #inherent_impl
        #default_impl
        #debug_impl
        #parcelable_impl
    }
}

fn parcelable_impl(scope: &Scope<'_>) -> TokenStream {
    let [parcel, reader, value, tag] =
        ["parcel", "reader", "value", "tag"].map(|it| scope.local(it));
    let tags = (0..).map(Literal::usize_unsuffixed);
    let fields = || scope.own().fields.iter().zip(&scope.own().members.items).zip(tags.clone());
    let writes = fields().map(|((shape, variant), tag)| {
        let source = source(shape, quote!(#value));
        quote!(Self::#variant(#value) => ::binderkit::__private::write_variant(#parcel, #tag, #source))
    });
    let reads = fields().map(|((shape, variant), tag)| match shape.is_required() {
        true => quote!(#tag => ::binderkit::__private::read_required(#reader).map(Self::#variant)),
        false => quote!(#tag => #reader.read().map(Self::#variant)),
    });
    let name = &scope.ty.qualified_name;
    scope.parcelable_impl(
        quote!(match self { #(#writes,)* }),
        quote! {
            match #reader.read()? {
                #(#reads,)*
                #tag => ::binderkit::__private::unknown_tag(#name, #tag),
            }
        },
    )
}
