//! Where each type's Rust definition comes from.

use binderkit_aidl::Model;
use binderkit_aidl::model::{Declared, Definition, Kind};

use crate::Error;
use crate::settings::{Settings, is_within};

/// Declared parcelables that the runtime ships. Adding one would change users' generated types, so
/// the list is closed: a type that ships later is mapped by those who want it.
const SHIPPED: [(&str, Shipped); 4] = [
    ("android.content.ComponentName", Shipped::ComponentName),
    ("android.os.Bundle", Shipped::Bundle),
    ("android.os.PersistableBundle", Shipped::PersistableBundle),
    ("android.os.SharedMemory", Shipped::SharedMemory),
];

/// Bounds how deeply the parser of Rust paths recurses.
const LONGEST_PATH: usize = 256;

pub(crate) enum Binding {
    Generated,
    /// A stand-in that travels as null.
    Opaque,
    Shipped(Shipped),
    /// The user's own type.
    Mapped(RustPath),
    /// In other bindings, where `module` stands for the first `depth` parts of the type's package.
    Extern {
        module: RustPath,
        depth: usize,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shipped {
    Bundle,
    ComponentName,
    PersistableBundle,
    SharedMemory,
}

/// A path that the user wrote.
#[derive(Clone)]
pub(crate) struct RustPath(pub(crate) syn::Path);

impl RustPath {
    /// `purpose` says who asked, for the error.
    pub(super) fn parse(text: &str, purpose: impl FnOnce() -> String) -> Result<Self, Error> {
        let path = (text.len() <= LONGEST_PATH).then(|| syn::parse_str(text).ok()).flatten();
        path.map(Self).ok_or_else(|| {
            let text: String = text.chars().take(LONGEST_PATH).collect();
            Error::new(format!("{}: {text:?} is not a Rust path, such as crate::Foo", purpose()))
        })
    }

    /// Whether it ends in `<...>`, so that AIDL's type arguments are not added.
    pub(crate) fn has_arguments(&self) -> bool {
        self.0.segments.last().is_some_and(|last| !last.arguments.is_none())
    }
}

/// One binding for each of the model's types.
pub(super) fn bind(model: &Model, settings: &Settings) -> Result<Vec<Binding>, Error> {
    for name in settings.mapped_types.keys() {
        check_declared(model, name, "mapped")?;
    }
    for name in &settings.opaque_types {
        check_declared(model, name, "made opaque")?;
    }
    let mut packages = Vec::new();
    for (package, module) in &settings.extern_packages {
        if !model.types().any(|ty| is_within(&ty.package, package)) {
            return Err(Error::new(format!(
                "no input is in or uses the extern package {package:?}"
            )));
        }
        let module = RustPath::parse(module, || format!("the extern package {package}"))?;
        packages.push((package.as_str(), module));
    }
    model.types().map(|ty| bind_one(ty, settings, &packages)).collect()
}

fn bind_one(
    ty: &Definition,
    settings: &Settings,
    extern_packages: &[(&str, RustPath)],
) -> Result<Binding, Error> {
    let name = &ty.qualified_name;
    if settings.opaque_types.contains(name) {
        return Ok(Binding::Opaque);
    }
    if let Some(path) = settings.mapped_types.get(name) {
        return RustPath::parse(path, || format!("the mapping of {name}")).map(Binding::Mapped);
    }
    // The packages are sorted, so the last that matches is the innermost.
    let found = extern_packages.iter().rfind(|(package, _)| is_within(&ty.package, package));
    if let Some((package, module)) = found {
        let depth = package.split('.').filter(|part| !part.is_empty()).count();
        return Ok(Binding::Extern { module: module.clone(), depth });
    }
    let Kind::Declared(Declared { rust_type, .. }) = &ty.kind else {
        return Ok(Binding::Generated);
    };
    match (SHIPPED.iter().find(|(shipped, _)| shipped == name), rust_type) {
        (Some((_, shipped)), _) => Ok(Binding::Shipped(*shipped)),
        (None, Some(path)) => {
            let purpose = || format!("{}: the rust_type of {name}", ty.location);
            RustPath::parse(path, purpose).map(Binding::Mapped)
        }
        (None, None) => Ok(Binding::Opaque),
    }
}

fn check_declared(model: &Model, name: &str, treatment: &str) -> Result<(), Error> {
    let why = match model.find(name) {
        Some(Definition { kind: Kind::Declared(_), .. }) => return Ok(()),
        Some(ty) => format!("it has a body at {}, and only a `parcelable Foo;` can", ty.location),
        None => {
            let last = name.rsplit('.').next().unwrap_or(name);
            let alike = model.types().find(|ty| ty.name.eq_ignore_ascii_case(last));
            let hint = alike.map(|ty| format!("; did you mean {}?", ty.qualified_name));
            format!("no input declares or uses it{}", hint.unwrap_or_default())
        }
    };
    Err(Error::new(format!("{name:?} cannot be {treatment}: {why}")))
}
