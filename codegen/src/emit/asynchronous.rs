//! An interface's async trait, with the code that calls it and the code that serves it.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Scope;
use super::dispatch::dispatch;
use super::method::{Flavour, Method};

pub(super) fn emit(scope: &Scope<'_>, name: &Ident, methods: &[Method<'_>]) -> TokenStream {
    let (blocking, [stub, _]) = (scope.name(), scope.plan.modules.stub_and_proxy(scope.ty.id));
    let summary = format!(" [`{blocking}`], to implement with `async fn` or to await.");
    let (send, sync) = (scope.prelude("Send"), scope.prelude("Sync"));
    let trait_items = methods.iter().map(|method| method.trait_item(Flavour::Async));
    let client_items = methods.iter().map(Method::async_proxy_item);
    let (service, service_type) = (scope.local("service"), scope.local("AsyncService"));
    let dispatch = dispatch(scope, methods, Flavour::Async, quote!(#service_type));
    quote! {
        #[doc = #summary]
        pub trait #name: #send + #sync { #(#trait_items)* }
        impl #stub {
            #[doc = " Makes an object whose calls are tasks of the current tokio runtime."]
            pub fn new_async_binder(
                #service: impl #name + 'static,
            ) -> ::binderkit::Result<::binderkit::Strong<dyn #blocking>> {
                let #service = ::std::sync::Arc::new(#service);
                ::binderkit::AsyncStubBuilder::<dyn #blocking>::new(#service).build()
            }
        }
        impl #name for ::binderkit::Async<dyn #blocking> { #(#client_items)* }
        impl<#service_type: #name> ::binderkit::AsyncInterface<#service_type> for dyn #blocking {
            #dispatch
        }
    }
}
