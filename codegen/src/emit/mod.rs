//! A plan as Rust items, with one file for each kind of item.

mod argument;
mod data;
mod declared;
mod docs;
mod enumeration;
mod interface;
mod literal;
mod method;
mod parcelable;
mod scope;
mod types;
mod union;

use binderkit_aidl::model::{Definition, Kind};
use proc_macro2::TokenStream;
use syn::{Item, parse_quote};

use crate::Error;
use crate::plan::{Binding, ModuleId, Plan};
use scope::Scope;

pub(crate) fn items(plan: &Plan<'_>) -> Result<Vec<Item>, Error> {
    // The names, the sizes and the number of arguments are the AIDL's, and a checked-in file must
    // stay quiet under the lints of later compilers.
    let allow: syn::Attribute = parse_quote! {
        #[allow(
            dead_code,
            deprecated,
            missing_copy_implementations,
            missing_debug_implementations,
            missing_docs,
            nonstandard_style,
            private_interfaces,
            unnameable_types,
            unreachable_pub,
            unused_qualifications,
            clippy::all,
            clippy::nursery,
            clippy::pedantic,
            clippy::restriction,
            rustdoc::all
        )]
    };
    let mut items = module_items(plan, ModuleId::ROOT)?;
    for item in &mut items {
        let attributes = match item {
            Item::Enum(item) => &mut item.attrs,
            Item::Impl(item) => &mut item.attrs,
            Item::Mod(item) => &mut item.attrs,
            Item::Struct(item) => &mut item.attrs,
            Item::Trait(item) => &mut item.attrs,
            Item::Type(item) => &mut item.attrs,
            _ => continue,
        };
        attributes.push(allow.clone());
    }
    Ok(items)
}

fn module_items(plan: &Plan<'_>, id: ModuleId) -> Result<Vec<Item>, Error> {
    let module = &plan.modules[id];
    let mut items = Vec::new();
    for ty in module.types.iter().map(|&id| &plan.model[id]) {
        let file: syn::File = syn::parse2(definition(plan, ty)).map_err(|cause| {
            Error::new(format!(
                "{}: {} gives invalid Rust: {cause}",
                ty.location, ty.qualified_name
            ))
        })?;
        items.extend(file.items);
    }
    for child in module.children().filter(|&child| plan.modules[child].is_needed) {
        let name = plan.modules[child].path.last();
        let mut item: syn::ItemMod = parse_quote!(pub mod #name {});
        item.content = Some((Default::default(), module_items(plan, child)?));
        items.push(Item::Mod(item));
    }
    Ok(items)
}

fn definition(plan: &Plan<'_>, ty: &Definition) -> TokenStream {
    let scope = &Scope::new(plan, ty);
    match (plan.binding(ty.id), &ty.kind) {
        (Binding::Extern { .. }, _) => TokenStream::new(),
        (Binding::Mapped(_) | Binding::Shipped(_), _) => declared::alias(scope),
        (_, Kind::Interface(interface)) => interface::emit(scope, interface),
        (_, Kind::Parcelable(_)) => parcelable::emit(scope),
        (_, Kind::Union(union)) => union::emit(scope, union),
        (_, Kind::Enum(enumeration)) => enumeration::emit(scope, enumeration),
        _ => declared::opaque(scope),
    }
}
