//! Every decision that depends on more than one type, made before any code is emitted.

mod binding;
mod derives;
mod graph;
mod members;
mod modules;
mod shape;

use binderkit_aidl::Model;
use binderkit_aidl::model::{AnnotationKind, Definition, Kind, TypeId, TypeKind};

pub(crate) use binding::{Binding, RustPath, Shipped};
pub(crate) use derives::{Derives, LARGEST_STANDARD_ARRAY};
pub(crate) use members::Members;
pub(crate) use modules::{ModuleId, Modules};
pub(crate) use shape::{Primitive, Runtime, Shape, Shaper};

use crate::Error;
use crate::settings::Settings;

pub(crate) struct Plan<'a> {
    pub(crate) model: &'a Model,
    pub(crate) modules: Modules,
    nullable_references: bool,
    bindings: Vec<Binding>,
    types: Vec<TypePlan>,
}

pub(crate) struct TypePlan {
    pub(crate) members: Members,
    /// One for each field of a parcelable or a union.
    pub(crate) fields: Vec<Shape>,
    pub(crate) derives: Derives,
    /// Whether a `@SensitiveData` interface carries or encloses the type.
    pub(crate) sensitive: bool,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(model: &'a Model, settings: &Settings) -> Result<Self, Error> {
        let bindings = binding::bind(model, settings)?;
        let nullable_references = settings.nullable_references;
        let shaper = Shaper { model, bindings: &bindings, nullable_references };
        let fields = shaper.all_fields();
        let derives = derives::choose(model, settings, &bindings, &fields)?;
        let sensitive = sensitive_types(model);
        let types = model.types().zip(fields).zip(derives).zip(sensitive);
        let types = types.map(|(((definition, fields), derives), sensitive)| TypePlan {
            members: Members::of(definition),
            fields,
            derives,
            sensitive,
        });
        let modules = Modules::new(model, &bindings, settings);
        Ok(Self { model, modules, nullable_references, bindings, types: types.collect() })
    }

    pub(crate) fn binding(&self, id: TypeId) -> &Binding {
        &self.bindings[id.index()]
    }

    pub(crate) fn of(&self, id: TypeId) -> &TypePlan {
        &self.types[id.index()]
    }

    pub(crate) fn shaper(&self) -> Shaper<'_> {
        let Self { model, nullable_references, .. } = *self;
        Shaper { model, bindings: &self.bindings, nullable_references }
    }
}

fn sensitive_types(model: &Model) -> Vec<bool> {
    let is_marked = |ty: &&Definition| ty.annotations.has(AnnotationKind::SensitiveData);
    let marked = model.types().filter(is_marked).map(|ty| ty.id.index());
    let carried = model.types().map(|ty| {
        let mut used: Vec<_> = ty.fields().iter().map(|field| &field.ty).collect();
        let mut carried = Vec::new();
        if let Kind::Interface(interface) = &ty.kind
            && is_marked(&ty)
        {
            carried.extend(ty.nested.iter().map(|nested| nested.index()));
            for method in &interface.methods {
                used.extend(method.arguments.iter().map(|argument| &argument.ty));
                used.extend(&method.result);
            }
        }
        while let Some(ty) = used.pop() {
            match &ty.kind {
                TypeKind::Named(named) => carried.push(named.id.index()),
                _ => used.extend(ty.parts()),
            }
        }
        carried
    });
    graph::reachable(&carried.collect::<Vec<_>>(), marked)
}
