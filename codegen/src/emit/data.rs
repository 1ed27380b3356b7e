//! What parcelables, unions, enums and stand-ins have in common.

use proc_macro2::TokenStream;
use quote::quote;

use super::Scope;
use crate::names::ident;
use crate::plan::{LARGEST_STANDARD_ARRAY, Runtime, Shape};

impl Scope<'_> {
    /// `#[derive]` for the `basic` traits and those that the plan adds. `serde_options` join serde's
    /// own attribute. The type's documentation ends with any trait that had to be left out.
    pub(super) fn derives(&self, basic: &[&str], serde_options: TokenStream) -> TokenStream {
        let derives = &self.own().derives;
        let added = derives.standard.iter().filter(|name| !basic.contains(name));
        let standard = basic.iter().chain(added).map(|name| ident(name));
        let custom = derives.custom.iter().map(|it| self.users_path(it, it.0.segments.len() == 1));
        let unbounded = self.is_generic(self.ty.id).then(|| quote!(, bound = ""));
        let serde = derives.serde.then(|| {
            quote! {
                #[derive(::binderkit::__private::serde::Serialize, ::binderkit::__private::serde::Deserialize)]
                #[serde(crate = "::binderkit::__private::serde" #unbounded #serde_options)]
            }
        });
        let excuses = derives.impossible.iter().map(|(name, field)| {
            let field = &self.own().members.items[*field];
            format!(" It is not `{name}`, as `@RustDerive` asks, because `{field}` cannot be.")
        });
        let gap = (self.ty.docs.text.is_some() && excuses.len() > 0).then(|| quote!(#[doc = ""]));
        quote!(#gap #(#[doc = #excuses])* #[derive(#(#standard),* #(, #custom)*)] #serde)
    }

    /// The traits that every parcelable and union has, less those written out elsewhere.
    pub(super) fn basic_traits(&self, derives_default: bool) -> Vec<&'static str> {
        let debug = (!self.own().sensitive).then_some("Debug");
        let default = derives_default.then_some("Default");
        [Some("Clone"), debug, default, Some("PartialEq")].into_iter().flatten().collect()
    }

    pub(super) fn serde_adapter(&self, field: &Shape) -> Option<TokenStream> {
        let is_long = matches!(field, Shape::Array(_, length) if *length > LARGEST_STANDARD_ARRAY);
        (self.own().derives.serde && is_long)
            .then(|| quote!(#[serde(with = "::binderkit::__private::serde_array")]))
    }

    /// An `impl` block for the type, or nothing if it is inherent and would be empty.
    pub(super) fn implement(&self, of: Option<TokenStream>, items: TokenStream) -> TokenStream {
        if items.is_empty() {
            return items;
        }
        let (path, parameters) = (self.path(self.ty.id), &self.parameters);
        let generics = self.is_generic(self.ty.id).then(|| quote!(<#(#parameters),*>));
        let of = of.map(|path| quote!(#path for));
        quote!(impl #generics #of #path #generics { #items })
    }

    pub(super) fn default_impl(&self, value: TokenStream) -> TokenStream {
        self.implement(Some(self.prelude("Default")), quote!(fn default() -> Self { #value }))
    }

    /// A `Debug` that shows no values, if the type is sensitive.
    pub(super) fn redacted_debug_impl(&self) -> Option<TokenStream> {
        self.own().sensitive.then(|| {
            let (f, name) = (self.local("f"), &self.ty.name);
            let fmt = quote! {
                fn fmt(&self, #f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    ::binderkit::__private::redact(#f, #name)
                }
            };
            self.implement(Some(quote!(::core::fmt::Debug)), fmt)
        })
    }

    /// `write` and `read` are bodies that use the locals `parcel` and `reader`.
    pub(super) fn parcelable_impl(&self, write: TokenStream, read: TokenStream) -> TokenStream {
        let (parcel, reader) = (self.local("parcel"), self.local("reader"));
        let (name, str, stability) = (&self.ty.qualified_name, self.static_str(), self.stability());
        let items = quote! {
            const NAME: #str = #name;
            #stability
            fn write_to(&self, #parcel: &mut ::binderkit::Parcel) -> ::binderkit::Result<()> {
                #write
            }
            fn read_from(#reader: &mut ::binderkit::Reader<'_>) -> ::binderkit::Result<Self> {
                #read
            }
        };
        self.implement(Some(quote!(::binderkit::Parcelable)), items)
    }

    pub(super) fn stability(&self) -> Option<TokenStream> {
        self.ty.vintf.then(|| {
            quote!(
                const STABILITY: ::binderkit::Stability = ::binderkit::Stability::Vintf;
            )
        })
    }
}

/// A reference that can be written, from a shared reference to a value of this shape.
pub(super) fn source(shape: &Shape, reference: TokenStream) -> TokenStream {
    if shape.is_required() {
        quote!(&::binderkit::__private::Required(#reference))
    } else {
        reference
    }
}

/// A reference that can be read into, from a mutable reference to a value of this shape.
pub(super) fn place(shape: &Shape, reference: TokenStream) -> TokenStream {
    match shape {
        _ if shape.is_required() => quote!(&mut ::binderkit::__private::Required(#reference)),
        Shape::Runtime(Runtime::Holder) => {
            quote!(&mut ::binderkit::__private::Holder(#reference))
        }
        _ => reference,
    }
}
