//! An enum, as an integer with named values, so that one from a newer peer is a value too.

use binderkit_aidl::model::{Backing, Enum};
use proc_macro2::TokenStream;
use quote::quote;

use super::literal::integer;
use super::{Scope, docs};
use crate::plan::Primitive;

const TRAITS: [&str; 8] =
    ["Clone", "Copy", "Default", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"];

pub(super) fn emit(scope: &Scope<'_>, enumeration: &Enum) -> TokenStream {
    let (name, enumerators) = (scope.name(), &scope.own().members.items);
    let backing = scope.primitive(match enumeration.backing {
        Backing::Byte => Primitive::I8,
        Backing::Int => Primitive::I32,
        Backing::Long => Primitive::I64,
    });
    let constants = enumeration.enumerators.iter().zip(enumerators).map(|(enumerator, name)| {
        let (docs, value) = (docs::attributes(&enumerator.docs), integer(enumerator.value));
        quote!(#docs pub const #name: Self = Self(#value);)
    });
    let docs = docs::attributes(&scope.ty.docs);
    let derives = scope.derives(&TRAITS, quote!(, transparent));
    quote! {
        #docs
        #derives
        pub struct #name(pub #backing);
        impl #name { #(#constants)* }
        ::binderkit::__private::enumeration!(#name, #backing, [#(#enumerators),*]);
    }
}
