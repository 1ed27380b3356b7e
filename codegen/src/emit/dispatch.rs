//! The `match` that takes a transaction's code to its method.

use proc_macro2::TokenStream;
use quote::quote;

use super::Scope;
use super::method::{Flavour, Method};

/// The function that reads a method's arguments, calls it, and sends its results.
pub(super) fn dispatch(
    scope: &Scope<'_>,
    methods: &[Method<'_>],
    flavour: Flavour,
    service_type: TokenStream,
) -> TokenStream {
    let function = match flavour {
        Flavour::Blocking => quote!(fn dispatch),
        Flavour::Async => quote!(async fn dispatch_async),
    };
    let (u32, arms) = (scope.prelude("u32"), by_code(methods).map(|it| it.stub_arm(flavour)));
    let [service, code, request, reply] =
        ["service", "code", "request", "reply"].map(|name| scope.local(name));
    let unless_unused = |used: bool, name| if used { quote!(#name) } else { quote!(_) };
    let body = match methods {
        [] => quote!(#reply.unknown()),
        _ => quote!(match #code { #(#arms)* _ => #reply.unknown() }),
    };
    let [service, code] = [service, code].map(|name| unless_unused(!methods.is_empty(), name));
    let request = unless_unused(methods.iter().any(Method::reads_request), request);
    quote! {
        #function(
            #service: &#service_type,
            #code: #u32,
            #request: &mut ::binderkit::Reader<'_>,
            #reply: ::binderkit::__private::Reply<'_>,
        ) -> ::binderkit::Result<()> {
            #body
        }
    }
}

pub(super) fn by_code<'a, 'm>(methods: &'a [Method<'m>]) -> impl Iterator<Item = &'a Method<'m>> {
    let mut sorted: Vec<_> = methods.iter().collect();
    sorted.sort_by_key(|method| method.code);
    sorted.into_iter()
}
