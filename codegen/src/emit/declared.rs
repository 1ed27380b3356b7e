//! A `parcelable Foo;`, whose layout AIDL does not know.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Scope, docs};

/// Gives a type that is defined elsewhere its AIDL name too.
pub(super) fn alias(scope: &Scope<'_>) -> TokenStream {
    let (name, path, parameters) = (scope.name(), scope.path(scope.ty.id), &scope.parameters);
    let docs = docs::attributes(&scope.ty.docs);
    if scope.is_generic(scope.ty.id) {
        quote!(#docs pub type #name<#(#parameters = ()),*> = #path<#(#parameters),*>;)
    } else {
        quote!(#docs pub type #name = #path;)
    }
}

pub(super) fn opaque(scope: &Scope<'_>) -> TokenStream {
    let (name, aidl_name) = (scope.name(), &scope.ty.qualified_name);
    let docs = docs::attributes(&scope.ty.docs);
    let gap = scope.ty.docs.text.is_some().then(|| quote!(#[doc = ""]));
    let derives = scope.derives(&["Clone", "Debug", "Default", "PartialEq"], TokenStream::new());
    let constants = scope.implement(None, scope.constants());
    quote! {
        #docs
        #gap
        #[doc = " Opaque: it travels as null until it is mapped to a Rust type."]
        #derives
        pub struct #name;
        #constants
        ::binderkit::__private::opaque!(#name, #aidl_name);
    }
}
