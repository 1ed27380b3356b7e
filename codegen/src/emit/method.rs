//! One method, as each of the trait, the Proxy, the Stub and the table of facts has it.

use binderkit_aidl::model::{self, Permission};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::argument::Argument;
use super::literal::integer;
use super::{Scope, docs};
use crate::names::{Case, numbered};
use crate::plan::Shape;

pub(super) struct Method<'a> {
    scope: &'a Scope<'a>,
    pub(super) code: u32,
    name: &'a Ident,
    aidl_name: &'a str,
    arguments: Vec<Argument<'a>>,
    result: Option<Shape>,
    kind: Kind<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Flavour {
    Blocking,
    Async,
}

enum Kind<'a> {
    Declared(&'a model::Method),
    /// `getInterfaceVersion` or `getInterfaceHash`, with the answer that every service gives.
    Metadata(TokenStream),
}

impl<'a> Method<'a> {
    pub(super) fn declared(
        scope: &'a Scope<'a>,
        method: &'a model::Method,
        name: &'a Ident,
    ) -> Self {
        let names = argument_names(method, |name| scope.has_item(name));
        let arguments = method.arguments.iter().zip(names);
        Self {
            scope,
            code: method.code,
            name,
            aidl_name: &method.name,
            arguments: arguments.map(|(it, name)| Argument::new(scope, it, name)).collect(),
            result: method.result.as_ref().map(|ty| scope.plan.shaper().value(ty)),
            kind: Kind::Declared(method),
        }
    }

    pub(super) fn metadata(
        scope: &'a Scope<'a>,
        (code, aidl_name): (u32, &'a str),
        name: &'a Ident,
        (result, answer): (Shape, TokenStream),
    ) -> Self {
        let (arguments, result, kind) = (Vec::new(), Some(result), Kind::Metadata(answer));
        Self { scope, code, name, aidl_name, arguments, result, kind }
    }

    /// The signature up to its arrow.
    fn head(&self) -> TokenStream {
        let (name, parameters) = (self.name, self.arguments.iter().map(Argument::parameter));
        quote!(fn #name(&self #(, #parameters)*))
    }

    fn output(&self) -> TokenStream {
        let result = self.result.as_ref().map_or_else(|| quote!(()), |it| self.scope.owned(it));
        quote!(::binderkit::Result<#result>)
    }

    fn signature(&self) -> TokenStream {
        let (head, output) = (self.head(), self.output());
        quote!(#head -> #output)
    }

    pub(super) fn trait_item(&self, flavour: Flavour) -> TokenStream {
        let signature = match flavour {
            Flavour::Blocking => self.signature(),
            // An `async fn` in a trait cannot promise `Send`, but one may implement this.
            Flavour::Async => {
                let (head, output, send) = (self.head(), self.output(), self.scope.prelude("Send"));
                quote!(#head -> impl ::core::future::Future<Output = #output> + #send)
            }
        };
        match &self.kind {
            Kind::Declared(method) => {
                let docs = docs::attributes(&method.docs);
                quote!(#docs #signature;)
            }
            Kind::Metadata(answer) => {
                let ok = self.scope.prelude("Ok");
                let body = match flavour {
                    Flavour::Blocking => quote!(#ok(#answer)),
                    Flavour::Async => quote!(async { #ok(#answer) }),
                };
                quote! {
                    #[doc = " Asks what the service was built with. A service leaves this as it is."]
                    #signature { #body }
                }
            }
        }
    }

    pub(super) fn proxy_item(&self) -> TokenStream {
        let (signature, code) = (self.signature(), integer(self.code));
        let sent = self.arguments.iter().filter_map(Argument::sent);
        if self.has_outputs() {
            let received = self.arguments.iter().filter_map(Argument::received);
            quote!(#signature { self.0.send(#code, &[#(#sent),*])?.receive(&mut [#(#received),*]) })
        } else {
            quote!(#signature { self.0.call(#code, &[#(#sent),*]) })
        }
    }

    /// Two statements, since the list of arguments is not `Send` and must end before the `.await`.
    pub(super) fn async_proxy_item(&self) -> TokenStream {
        let (signature, code) = (self.signature(), integer(self.code));
        let sent = self.arguments.iter().filter_map(Argument::sent);
        let received = self.arguments.iter().filter_map(Argument::received);
        let is_taken = |name: &str| {
            self.scope.has_item(name) || self.arguments.iter().any(|it| it.name == name)
        };
        let call = &numbered([(Case::Snake, "call")], is_taken)[0];
        quote! {
            async #signature {
                let #call = ::binderkit::__private::send_async(self, #code, &[#(#sent),*]);
                #call.await?.receive(&mut [#(#received),*])
            }
        }
    }

    /// The method's arm in the Stub's `match`.
    pub(super) fn stub_arm(&self, flavour: Flavour) -> TokenStream {
        let awaited = matches!(flavour, Flavour::Async).then(|| quote!(.await));
        let locals = ["service", "request", "reply", "result"].map(|name| self.scope.local(name));
        let ([service, request, reply, result], name, code) =
            (&locals, self.name, integer(self.code));
        let (Kind::Declared(method), [_, ..]) = (&self.kind, &self.arguments[..]) else {
            return quote!(#code => #reply.send(#service.#name() #awaited),);
        };

        let is_taken = |name: &str| self.scope.has_item(name) || locals.iter().any(|it| it == name);
        let variables = argument_names(method, is_taken);
        let arguments = || self.arguments.iter().zip(&variables);
        let bindings = arguments().map(|(argument, variable)| {
            let (mutable, value) =
                (argument.is_output().then(|| quote!(mut)), argument.read(request));
            quote!(let #mutable #variable = #value;)
        });
        let lent = arguments().map(|(argument, variable)| argument.lent(variable));
        let send = if self.has_outputs() {
            let replied = arguments().filter_map(|(argument, variable)| argument.replied(variable));
            quote!(#reply.send_with(#result, &[#(#replied),*]))
        } else {
            quote!(#reply.send(#result))
        };
        quote! {
            #code => {
                #(#bindings)*
                let #result = #service.#name(#(#lent),*) #awaited;
                #send
            }
        }
    }

    /// The method's row in `METHODS`.
    pub(super) fn facts(&self) -> TokenStream {
        let (code, name) = (integer(self.code), self.aidl_name);
        let mut facts = quote!(::binderkit::__private::Method::new(#code, #name));
        if let Kind::Declared(method) = self.kind {
            facts.extend(method.oneway.then(|| quote!(.oneway())));
            facts.extend(method.permission.as_ref().map(|permission| match permission {
                Permission::AllOf(names) => quote!(.all_of(&[#(#names),*])),
                Permission::AnyOf(names) => quote!(.any_of(&[#(#names),*])),
                other => unreachable!("{other:?} is newer than this generator"),
            }));
        }
        facts
    }

    pub(super) fn reads_request(&self) -> bool {
        self.arguments.iter().any(|argument| argument.sent().is_some())
    }

    fn has_outputs(&self) -> bool {
        self.arguments.iter().any(Argument::is_output)
    }
}

fn argument_names(method: &model::Method, reserved: impl Fn(&str) -> bool) -> Vec<Ident> {
    numbered(
        method.arguments.iter().map(|argument| (Case::Snake, argument.name.as_str())),
        reserved,
    )
}
