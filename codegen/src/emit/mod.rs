//! A plan as Rust items, with one file for each kind of item.

mod argument;
mod asynchronous;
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
use crate::format::Printer;
use crate::plan::{Binding, ModuleId, Plan};
use scope::Scope;

pub(crate) fn source(plan: &Plan<'_>) -> Result<String, Error> {
    let mut printer = Printer::new();
    print_module(plan, ModuleId::ROOT, &mut printer)?;
    Ok(printer.finish())
}

fn print_module(plan: &Plan<'_>, id: ModuleId, printer: &mut Printer) -> Result<(), Error> {
    let module = &plan.modules[id];
    let prepare = |item| if id == ModuleId::ROOT { with_lints_allowed(item) } else { item };
    for ty in module.types.iter().map(|&id| &plan.model[id]) {
        let file: syn::File = syn::parse2(definition(plan, ty)).map_err(|cause| {
            Error::new(format!(
                "{}: {} gives invalid Rust: {cause}",
                ty.location, ty.qualified_name
            ))
        })?;
        printer.items(file.items.into_iter().map(prepare).collect());
    }
    for child in module.children().filter(|&child| plan.modules[child].is_needed) {
        let name = plan.modules[child].path.last();
        printer.open(prepare(parse_quote!(pub mod #name {})));
        print_module(plan, child, printer)?;
        printer.close();
    }
    Ok(())
}

/// An included file cannot have inner attributes, so each outermost item has its own.
fn with_lints_allowed(mut item: Item) -> Item {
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
    match &mut item {
        Item::Enum(item) => item.attrs.push(allow),
        Item::Impl(item) => item.attrs.push(allow),
        Item::Mod(item) => item.attrs.push(allow),
        Item::Struct(item) => item.attrs.push(allow),
        Item::Trait(item) => item.attrs.push(allow),
        Item::Type(item) => item.attrs.push(allow),
        _ => {}
    }
    item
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
