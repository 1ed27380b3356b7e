//! An interface, as a trait, a Stub and a Proxy.

use binderkit_aidl::model::{AnnotationKind, Interface};
use proc_macro2::TokenStream;
use quote::quote;

use super::dispatch::{by_code, dispatch};
use super::literal::integer;
use super::method::{Flavour, Method};
use super::{Scope, asynchronous, docs};
use crate::plan::{Primitive, Shape};

pub(super) fn emit(scope: &Scope<'_>, interface: &Interface) -> TokenStream {
    let declared = interface.methods.iter().zip(&scope.own().members.items);
    let mut methods: Vec<_> =
        declared.map(|(it, name)| Method::declared(scope, it, name)).collect();
    let mut constants = scope.constants();
    add_metadata(scope, interface, &mut methods, &mut constants);

    let (name, docs) = (scope.name(), docs::attributes(&scope.ty.docs));
    let (send, sync) = (scope.prelude("Send"), scope.prelude("Sync"));
    let trait_items = methods.iter().map(|method| method.trait_item(Flavour::Blocking));
    let constants = (!constants.is_empty()).then(|| quote!(impl dyn #name { #constants }));
    let (stub, proxy) = (stub(scope), proxy(scope, &methods));
    let interface_impl = interface_impl(scope, interface, &methods);
    let async_trait = scope.plan.modules.async_trait(scope.ty.id);
    let asynchronous = async_trait.map(|name| asynchronous::emit(scope, name, &methods));
    quote! {
        #docs
        pub trait #name: #send + #sync { #(#trait_items)* }
        #constants
        #stub
        #proxy
        #interface_impl
        #asynchronous
    }
}

/// A version and a hash are each a constant, and a method that answers with it.
fn add_metadata<'a>(
    scope: &'a Scope<'a>,
    interface: &Interface,
    methods: &mut Vec<Method<'a>>,
    constants: &mut TokenStream,
) {
    let [version, get_version, hash, get_hash] = &scope.own().members.metadata[..] else { return };
    let name = scope.name();
    if let Some(value) = interface.version.map(integer) {
        let i32 = scope.primitive(Primitive::I32);
        constants.extend(quote! {
            #[doc = " The version that these bindings were generated from."]
            pub const #version: #i32 = #value;
        });
        let answer = (Shape::Primitive(Primitive::I32), quote!(<dyn #name>::#version));
        let wire = (Interface::GET_VERSION_CODE, "getInterfaceVersion");
        methods.push(Method::metadata(scope, wire, get_version, answer));
    }
    if let Some(value) = &interface.hash {
        let str = scope.static_str();
        constants.extend(quote! {
            #[doc = " The hash of the API that these bindings were generated from."]
            pub const #hash: #str = #value;
        });
        let answer = (Shape::String, quote!(<dyn #name>::#hash.into()));
        let wire = (Interface::GET_HASH_CODE, "getInterfaceHash");
        methods.push(Method::metadata(scope, wire, get_hash, answer));
    }
}

fn stub(scope: &Scope<'_>) -> TokenStream {
    let (name, [stub, _]) = (scope.name(), scope.plan.modules.stub_and_proxy(scope.ty.id));
    let (service, summary) = (scope.local("service"), format!(" Serves [`{name}`]."));
    quote! {
        #[doc = #summary]
        pub enum #stub {}
        impl #stub {
            #[doc = " Makes an object that other processes can call."]
            pub fn new_binder(#service: impl #name + 'static) -> ::binderkit::Strong<dyn #name> {
                let #service = ::std::sync::Arc::new(#service);
                ::binderkit::StubBuilder::<dyn #name>::new(#service).build()
            }
        }
    }
}

fn proxy(scope: &Scope<'_>, methods: &[Method<'_>]) -> TokenStream {
    let (name, [_, proxy]) = (scope.name(), scope.plan.modules.stub_and_proxy(scope.ty.id));
    let (binder, summary) = (scope.local("binder"), format!(" Calls [`{name}`] through parcels."));
    let items = methods.iter().map(Method::proxy_item);
    quote! {
        #[doc = #summary]
        pub struct #proxy(::binderkit::__private::Proxy);
        impl #proxy {
            #[doc = " Wraps any object, even a local one, without asking for its descriptor."]
            pub fn new(#binder: ::binderkit::Binder) -> Self {
                Self(::binderkit::__private::Proxy::new::<dyn #name>(#binder))
            }
        }
        impl #name for #proxy { #(#items)* }
    }
}

fn interface_impl(scope: &Scope<'_>, interface: &Interface, methods: &[Method<'_>]) -> TokenStream {
    let (name, [_, proxy]) = (scope.name(), scope.plan.modules.stub_and_proxy(scope.ty.id));
    let (descriptor, stability) = (&interface.descriptor, scope.stability());
    let (str, bool) = (scope.static_str(), scope.prelude("bool"));
    let sensitive = (scope.ty.annotations.has(AnnotationKind::SensitiveData))
        .then(|| quote!(const SENSITIVE: #bool = true;));

    let (binder, facts) = (scope.local("binder"), by_code(methods).map(Method::facts));
    let dispatch = dispatch(scope, methods, Flavour::Blocking, quote!(Self));
    quote! {
        impl ::binderkit::Interface for dyn #name {
            const DESCRIPTOR: #str = #descriptor;
            #stability
            #sensitive
            const METHODS: &[::binderkit::__private::Method] = &[#(#facts),*];
            fn proxy(#binder: ::binderkit::Binder) -> ::std::sync::Arc<Self> {
                ::std::sync::Arc::new(#proxy::new(#binder))
            }
            #dispatch
        }
    }
}
