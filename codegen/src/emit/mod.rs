//! A plan as Rust items, with one file for each kind of item.

mod argument;
mod asynchronous;
mod data;
mod declared;
mod dispatch;
mod docs;
mod enumeration;
mod interface;
mod literal;
mod method;
mod parallel;
mod parcelable;
mod scope;
mod types;
mod union;

use binderkit_aidl::model::{Definition, Kind, Model};
use proc_macro2::TokenStream;
use syn::{Item, parse_quote};

use crate::Error;
use crate::format::{self, Printer};
use crate::plan::{Binding, ModuleId, Plan};
use crate::settings::Settings;
use scope::Scope;

pub(crate) fn source(model: &Model, settings: &Settings) -> Result<String, Error> {
    let plan = Plan::new(model, settings)?;
    let texts = parallel::map_types(&plan, settings, type_source);
    let texts: Vec<_> = texts.into_iter().collect::<Result<_, _>>()?;
    let mut printer = Printer::new();
    print_module(&plan, ModuleId::ROOT, &texts, &mut printer);
    Ok(printer.finish())
}

fn type_source(plan: &Plan<'_>, ty: &Definition) -> Result<String, Error> {
    let file: syn::File = syn::parse2(definition(plan, ty)).map_err(|cause| {
        Error::new(format!("{}: {} gives invalid Rust: {cause}", ty.location, ty.qualified_name))
    })?;
    let home = plan.modules.home(ty.id);
    let items = file.items.into_iter().map(|item| placed_in(home, item));
    Ok(format::items(items.collect(), plan.modules[home].path.len()))
}

/// `texts` has the source of each of the model's types.
fn print_module(plan: &Plan<'_>, id: ModuleId, texts: &[String], printer: &mut Printer) {
    let module = &plan.modules[id];
    module.types.iter().for_each(|ty| printer.append(&texts[ty.index()]));
    for child in module.children().filter(|&child| plan.modules[child].is_needed) {
        let name = plan.modules[child].path.last();
        printer.open(placed_in(id, parse_quote!(pub mod #name {})));
        print_module(plan, child, texts, printer);
        printer.close();
    }
}

fn placed_in(module: ModuleId, item: Item) -> Item {
    if module == ModuleId::ROOT { with_lints_allowed(item) } else { item }
}

/// An included file cannot have inner attributes, so each outermost item has its own.
fn with_lints_allowed(mut item: Item) -> Item {
    // Only lints that the AIDL's own names, values, comments and shapes can set off. Any other
    // warning is a fault of this generator.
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
            clippy::approx_constant,
            clippy::builtin_type_shadow,
            clippy::derivable_impls,
            clippy::disallowed_names,
            clippy::doc_lazy_continuation,
            clippy::duplicate_underscore_argument,
            clippy::enum_variant_names,
            clippy::excessive_precision,
            clippy::just_underscores_and_digits,
            clippy::large_enum_variant,
            clippy::len_without_is_empty,
            clippy::module_inception,
            clippy::new_ret_no_self,
            clippy::too_many_arguments,
            clippy::type_complexity,
            clippy::upper_case_acronyms,
            clippy::wrong_self_convention,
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
