//! The tree of Rust modules, and each type's place and name in it.

use std::collections::{BTreeMap, HashMap};
use std::ops::Index;

use binderkit_aidl::Model;
use binderkit_aidl::model::{Definition, Kind, TypeId};
use proc_macro2::Ident;

use super::Binding;
use crate::names::{Case, Namespace, is_forbidden, without_interface_prefix};
use crate::settings::Settings;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ModuleId(usize);

impl ModuleId {
    /// The user's module, which includes the bindings.
    pub(crate) const ROOT: Self = Self(0);
}

#[derive(Default)]
pub(crate) struct Module {
    /// The names of the modules from the root down to this one.
    pub(crate) path: Vec<Ident>,
    pub(crate) types: Vec<TypeId>,
    pub(crate) names: Namespace,
    /// Whether it holds anything that is not taken from other bindings.
    pub(crate) is_needed: bool,
    children: BTreeMap<Step, ModuleId>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// Into the types nested in this one.
    Outer(String),
    Package(String),
}

pub(crate) struct Modules {
    modules: Vec<Module>,
    homes: Vec<ModuleId>,
    names: HashMap<TypeId, Ident>,
    stubs_and_proxies: HashMap<TypeId, [Ident; 2]>,
    async_traits: HashMap<TypeId, Ident>,
}

impl Modules {
    pub(super) fn new(model: &Model, bindings: &[Binding], settings: &Settings) -> Self {
        let mut tree = Self {
            modules: vec![Module::default()],
            homes: Vec::new(),
            names: HashMap::new(),
            stubs_and_proxies: HashMap::new(),
            async_traits: HashMap::new(),
        };
        for (ty, binding) in model.types().zip(bindings) {
            let packages = ty.package_parts().map(|part| Step::Package(part.into()));
            let mut home = ModuleId::ROOT;
            for step in packages.chain(ty.outer_names().map(|name| Step::Outer(name.into()))) {
                home = tree.child(home, step);
                tree.modules[home.0].is_needed |= !matches!(binding, Binding::Extern { .. });
            }
            tree.modules[home.0].types.push(ty.id);
            tree.homes.push(home);
        }
        // A parent comes before its children, so its own path is known by then.
        for index in 0..tree.modules.len() {
            tree.name_contents(index, model, settings);
        }
        tree
    }

    fn child(&mut self, parent: ModuleId, step: Step) -> ModuleId {
        let next = ModuleId(self.modules.len());
        let child = *self.modules[parent.0].children.entry(step).or_insert(next);
        if child == next {
            self.modules.push(Module::default());
        }
        child
    }

    /// The user's names are claimed first, so that only those made up here yield in a clash.
    fn name_contents(&mut self, index: usize, model: &Model, settings: &Settings) {
        let Module { path, types, names, children, .. } = &mut self.modules[index];
        let mut child_paths = Vec::new();
        let mut name_child = |id: &ModuleId, name| {
            child_paths.push((*id, path.iter().cloned().chain([name]).collect()));
        };
        for renamed in [false, true] {
            for &id in types.iter().filter(|&&id| must_be_renamed(&model[id]) == renamed) {
                let suffix = if renamed { "_" } else { "" };
                self.names.insert(id, names.claim(format!("{}{suffix}", model[id].name)));
            }
            for (step, id) in &*children {
                if let Step::Package(name) = step
                    && is_forbidden(name) == renamed
                {
                    name_child(id, names.claim(Case::Unchanged.apply(name)));
                }
            }
        }
        for (step, id) in &*children {
            if let Step::Outer(name) = step {
                name_child(id, names.claim(Case::Snake.apply(name)));
            }
        }
        for &id in types.iter().filter(|&&id| matches!(model[id].kind, Kind::Interface(_))) {
            let stem = without_interface_prefix(&model[id].name);
            let pair = ["Stub", "Proxy"].map(|role| names.claim(format!("{stem}{role}")));
            self.stubs_and_proxies.insert(id, pair);
            if settings.tokio {
                self.async_traits.insert(id, names.claim(format!("{}Async", model[id].name)));
            }
        }
        for (id, path) in child_paths {
            self.modules[id.0].path = path;
        }
    }

    pub(crate) fn home(&self, id: TypeId) -> ModuleId {
        self.homes[id.index()]
    }

    pub(crate) fn name(&self, id: TypeId) -> &Ident {
        &self.names[&id]
    }

    pub(crate) fn stub_and_proxy(&self, interface: TypeId) -> &[Ident; 2] {
        &self.stubs_and_proxies[&interface]
    }

    /// `None` unless async code is asked for.
    pub(crate) fn async_trait(&self, interface: TypeId) -> Option<&Ident> {
        self.async_traits.get(&interface)
    }
}

/// Enums and opaque types are tuple and unit structs, and a variable cannot share such a struct's
/// name. Generated code steps aside, but the variables within derives and macros cannot.
fn must_be_renamed(ty: &Definition) -> bool {
    let name = ty.name.as_str();
    let is_variable = matches!(name, "cmp" | "f" | "other" | "state") || name.starts_with("__");
    is_forbidden(name) || is_variable && matches!(ty.kind, Kind::Enum(_) | Kind::Declared(_))
}

impl Module {
    pub(crate) fn children(&self) -> impl Iterator<Item = ModuleId> {
        self.children.values().copied()
    }
}

impl Index<ModuleId> for Modules {
    type Output = Module;

    fn index(&self, id: ModuleId) -> &Module {
        &self.modules[id.0]
    }
}
