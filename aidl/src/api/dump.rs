//! A model as canonical AIDL.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::PathBuf;

use crate::model::{
    Annotations, Argument, Declared, Definition, Direction, Docs, Interface, Kind, Model, Origin,
    Type, TypeKind, Value,
};
use crate::resolve::relative_path;

const HEADER: &str =
    "// A snapshot of a stable interface. Change its source instead, and dump or freeze it again.";

/// One file of a dump.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DumpFile {
    /// Where it belongs under the dump's folder, such as `com/example/IFoo.aidl`.
    pub path: PathBuf,
    /// Its AIDL.
    pub text: String,
}

/// The inputs' types as canonical AIDL, in order of path.
///
/// Names are qualified, values are folded, and of the comments only `@hide` and `@deprecated` are
/// kept. Inputs that mean the same therefore give the same text, which compiles to the same model.
pub fn dump(model: &Model) -> Vec<DumpFile> {
    let mut files = BTreeMap::new();
    for ty in model.types().filter(|ty| ty.origin == Origin::Input && ty.parent.is_none()) {
        let first_name = ty.outer_names().next().unwrap_or(&ty.name);
        let path =
            relative_path(&ty.package_parts().chain([first_name]).collect::<Vec<_>>().join("."));
        files.entry(path).or_insert_with(|| Writer::new(model, &ty.package)).definition(ty);
    }
    files.into_iter().map(|(path, writer)| DumpFile { path, text: writer.text }).collect()
}

struct Writer<'a> {
    model: &'a Model,
    text: String,
    depth: usize,
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model, package: &str) -> Self {
        let mut writer = Self { model, text: format!("{HEADER}\n\n"), depth: 0 };
        if !package.is_empty() {
            writer.line(format!("package {package};"));
        }
        writer
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend(std::iter::repeat_n("  ", self.depth).chain([line.as_ref(), "\n"]));
    }

    /// A line that follows the tags of its comment.
    fn item(&mut self, docs: &Docs, line: String) {
        self.tags(docs);
        self.line(line);
    }

    fn tags(&mut self, docs: &Docs) {
        if docs.hidden {
            self.line("/* @hide */");
        }
        if let Some(note) = &docs.deprecated {
            self.line(format!("/* {} */", ["@deprecated", note].join(" ").trim_end()));
        }
    }

    fn definition(&mut self, ty: &Definition) {
        self.tags(&ty.docs);
        if !ty.annotations.is_empty() {
            self.line(prefix(&ty.annotations).trim_end());
        }
        let outer_names = ty.outer_names().filter(|_| ty.parent.is_none());
        let name = outer_names.chain([ty.name.as_str()]).collect::<Vec<_>>().join(".");
        let heading = format!("{} {name}{}", ty.kind.keyword(), angled(&ty.type_parameters));
        match &ty.kind {
            Kind::Declared(declared) => {
                return self.line(format!("{heading}{};", headers(declared)));
            }
            Kind::Interface(Interface { oneway: true, .. }) => {
                self.line(format!("oneway {heading} {{"))
            }
            _ => self.line(format!("{heading} {{")),
        }
        self.depth += 1;
        self.members(ty);
        for nested in
            ty.nested.iter().map(|id| &self.model[*id]).filter(|nested| !nested.is_union_tag())
        {
            self.definition(nested);
        }
        self.depth -= 1;
        self.line("}");
    }

    fn members(&mut self, ty: &Definition) {
        if let Kind::Interface(interface) = &ty.kind {
            self.methods(interface);
        }
        if let Kind::Enum(enumeration) = &ty.kind {
            for enumerator in &enumeration.enumerators {
                self.item(
                    &enumerator.docs,
                    format!("{} = {},", enumerator.name, Value::Long(enumerator.value)),
                );
            }
        }
        for field in ty.fields() {
            let default = field
                .default
                .as_ref()
                .map(|value| format!(" = {}", self.value(value)))
                .unwrap_or_default();
            self.item(
                &field.docs,
                format!(
                    "{}{} {}{default};",
                    prefix(&field.annotations),
                    annotated(&field.ty),
                    field.name
                ),
            );
        }
        for constant in &ty.constants {
            let (annotations, ty) = (prefix(&constant.annotations), annotated(&constant.ty));
            self.item(
                &constant.docs,
                format!("{annotations}const {ty} {} = {};", constant.name, constant.value),
            );
        }
    }

    fn methods(&mut self, interface: &Interface) {
        let needs_ids =
            interface.methods.iter().zip(1..).any(|(method, position)| method.code != position);
        for method in &interface.methods {
            let oneway = if method.oneway && !interface.oneway { "oneway " } else { "" };
            let result = method.result.as_ref().map_or("void".into(), annotated);
            let arguments = list(method.arguments.iter().map(|argument| self.argument(argument)));
            let id = if needs_ids { format!(" = {}", method.code - 1) } else { String::new() };
            let annotations = prefix(&method.annotations);
            self.item(
                &method.docs,
                format!("{annotations}{oneway}{result} {}({arguments}){id};", method.name),
            );
        }
    }

    fn argument(&self, argument: &Argument) -> String {
        let Argument { name, direction, ty, .. } = argument;
        let is_plainly_in = match &ty.kind {
            TypeKind::Named(named) => {
                matches!(self.model[named.id].kind, Kind::Interface(_) | Kind::Enum(_))
            }
            kind => ty.is_primitive() || matches!(kind, TypeKind::String | TypeKind::Binder),
        };
        match direction {
            Direction::In if is_plainly_in => format!("{} {name}", annotated(ty)),
            _ => format!("{direction} {} {name}", annotated(ty)),
        }
    }

    fn value(&self, value: &Value) -> String {
        match value {
            Value::Enumerator { id, name, .. } => {
                format!("{}.{name}", self.model[*id].qualified_name)
            }
            Value::Array(elements) => {
                format!("{{{}}}", list(elements.iter().map(|element| self.value(element))))
            }
            _ => value.to_string(),
        }
    }
}

/// A type with its annotations, and those of its type arguments.
fn annotated(ty: &Type) -> String {
    let base = ty.base();
    let bare = match &base.kind {
        TypeKind::List { element: Some(element) } => format!("List<{}>", annotated(element)),
        TypeKind::Map { value: Some(value) } => format!("Map<String, {}>", annotated(value)),
        TypeKind::Named(named) => {
            format!("{}{}", named.name, angled(named.arguments.iter().map(annotated)))
        }
        _ => base.to_string(),
    };
    let dimensions = &ty.to_string()[base.to_string().len()..];
    format!("{}{bare}{dimensions}", prefix(&ty.annotations))
}

fn headers(declared: &Declared) -> String {
    let Declared { cpp_header, ndk_header, rust_type } = declared;
    let headers =
        [("cpp_header", cpp_header), ("ndk_header", ndk_header), ("rust_type", rust_type)];
    headers
        .iter()
        .filter_map(|(keyword, value)| Some(format!(" {keyword} \"{}\"", value.as_ref()?)))
        .collect()
}

/// Each annotation and a space.
fn prefix(annotations: &Annotations) -> String {
    annotations.iter().map(|annotation| format!("{annotation} ")).collect()
}

fn angled(items: impl IntoIterator<Item = impl Display>) -> String {
    let items = list(items);
    if items.is_empty() { items } else { format!("<{items}>") }
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
