//! How things are named from within one type's code, so that no user's name can shadow them.

use binderkit_aidl::model::{Definition, TypeId};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

use crate::names::{self, Case, ident};
use crate::plan::{Binding, ModuleId, Plan, RustPath, Shipped, TypePlan};

pub(super) struct Scope<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) ty: &'a Definition,
    pub(super) parameters: Vec<Ident>,
    module: ModuleId,
}

impl<'a> Scope<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, ty: &'a Definition) -> Self {
        let parameters = ty.type_parameters.iter().map(|name| (Case::Unchanged, name.as_str()));
        let module = plan.modules.home(ty.id);
        let parameters =
            names::numbered(parameters, |name| plan.modules[module].names.contains(name));
        Self { plan, ty, parameters, module }
    }

    pub(super) fn own(&self) -> &'a TypePlan {
        self.plan.of(self.ty.id)
    }

    pub(super) fn name(&self) -> &'a Ident {
        self.plan.modules.name(self.ty.id)
    }

    /// Whether an item of the module has this name. An enum is a tuple struct, so a variable of its
    /// name would be read as a pattern.
    pub(super) fn has_item(&self, name: &str) -> bool {
        self.plan.modules[self.module].names.contains(name)
    }

    /// A variable of the generated code's own.
    pub(super) fn local(&self, name: &str) -> Ident {
        let mut name = name.to_owned();
        while self.has_item(&name) {
            name.push('_');
        }
        ident(&name)
    }

    /// A name from the prelude, or a primitive type. It is written in full only where it might mean
    /// something else: beside an item of that name, or in the user's own module.
    pub(super) fn prelude(&self, name: &str) -> TokenStream {
        let short = ident(name);
        if self.module != ModuleId::ROOT
            && !self.has_item(name)
            && !self.parameters.contains(&short)
        {
            short.into_token_stream()
        } else if name.starts_with(char::is_lowercase) {
            quote!(::core::primitive::#short)
        } else {
            quote!(::std::prelude::v1::#short)
        }
    }

    /// The path to a type's Rust definition, without type arguments.
    pub(super) fn path(&self, id: TypeId) -> TokenStream {
        let modules = &self.plan.modules;
        let (there, name) = (&modules[modules.home(id)].path, modules.name(id));
        match self.plan.binding(id) {
            Binding::Mapped(path) => self.users_path(path, path.0.segments.len() == 1),
            Binding::Shipped(Shipped::Bundle) => quote!(::binderkit::java::Bundle),
            Binding::Shipped(Shipped::ComponentName) => quote!(::binderkit::java::ComponentName),
            Binding::Shipped(Shipped::PersistableBundle) => {
                quote!(::binderkit::java::PersistableBundle)
            }
            Binding::Shipped(Shipped::SharedMemory) => quote!(::binderkit::SharedMemory),
            Binding::Extern { module, depth } => {
                let (module, rest) = (self.users_path(module, false), &there[*depth..]);
                quote!(#module #(::#rest)* ::#name)
            }
            Binding::Generated | Binding::Opaque => {
                let here = &modules[self.module].path;
                let shared = here.iter().zip(there).take_while(|(a, b)| a == b).count();
                let (up, down) = (here[shared..].iter().map(|_| quote!(super::)), &there[shared..]);
                quote!(#(#up)* #(#down::)* #name)
            }
        }
    }

    /// Makes a path that the user wrote mean here what it means in the module that includes the
    /// bindings. `is_local` says that it starts with an item of that module, and not with a crate.
    pub(super) fn users_path(&self, RustPath(path): &RustPath, is_local: bool) -> TokenStream {
        let first = path.segments.first().map(|segment| segment.ident.to_string());
        let up = self.plan.modules[self.module].path.iter().map(|_| quote!(super));
        match first.as_deref() {
            _ if path.leading_colon.is_some() => quote!(#path),
            Some("crate") => quote!(#path),
            Some("self") if self.module != ModuleId::ROOT => {
                let rest = path.segments.iter().skip(1);
                quote!(#(#up)::* #(::#rest)*)
            }
            Some("self" | "super") => quote!(#(#up::)* #path),
            _ if is_local => quote!(#(#up::)* #path),
            _ => quote!(::#path),
        }
    }
}
