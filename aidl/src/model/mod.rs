//! The checked model: every name resolved, every constant folded, every method numbered.
//!
//! A [`Model`] holds the types of the inputs and every type that they need. Types refer to each
//! other by [`TypeId`], so whoever reads a model never looks a name up.
//!
//! ```
//! use binderkit_aidl::model::TypeKind;
//! use binderkit_aidl::{Options, compile};
//!
//! # let folder = tempfile::tempdir()?;
//! # let aidl = folder.path();
//! std::fs::write(aidl.join("Lamp.aidl"), "parcelable Lamp { enum Mode { ON } Mode mode; }")?;
//!
//! let model = compile(&Options::new([aidl]))?.model;
//! let field = &model.find("Lamp").unwrap().fields()[0];
//! let TypeKind::Named(named) = &field.ty.kind else { panic!() };
//! assert_eq!(model[named.id].qualified_name, "Lamp.Mode");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod annotation;
mod definition;
mod member;
mod ty;
mod value;

use std::ops::Index;

pub use annotation::{Annotation, AnnotationKind, Annotations, Permission};
pub use definition::{
    Backing, Declared, Definition, Enum, Interface, Kind, Origin, Parcelable, Union,
};
pub use member::{Argument, Constant, Direction, Docs, Enumerator, Field, Method};
pub use ty::{Named, Type, TypeKind};
pub use value::Value;

pub use crate::source::Location;

/// All the types of one compilation, ordered by qualified name.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Model {
    #[cfg_attr(feature = "serde", serde(serialize_with = "by_qualified_name"))]
    pub(crate) types: Vec<Definition>,
}

impl Model {
    /// Every type, nested ones included, ordered by qualified name.
    pub fn types(&self) -> impl ExactSizeIterator<Item = &Definition> + Clone {
        self.types.iter()
    }

    /// The type with this qualified name, such as `com.example.Outer.Inner`.
    pub fn find(&self, qualified_name: &str) -> Option<&Definition> {
        let found =
            self.types.binary_search_by(|ty| ty.qualified_name.as_str().cmp(qualified_name));
        found.ok().map(|index| &self.types[index])
    }
}

impl Index<TypeId> for Model {
    type Output = Definition;

    fn index(&self, id: TypeId) -> &Definition {
        &self.types[id.index()]
    }
}

#[cfg(feature = "serde")]
fn by_qualified_name<S: serde::Serializer>(types: &[Definition], to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(types.iter().map(|ty| (&ty.qualified_name, ty)))
}

/// Names a type within the [`Model`] that it came from: `model[id]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(pub(crate) usize);

impl TypeId {
    /// The type's position in [`Model::types`], for tables kept beside a model.
    pub fn index(self) -> usize {
        self.0
    }
}
