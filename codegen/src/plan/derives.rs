//! Which traits each type derives beyond `Clone`, `Debug`, `Default` and `PartialEq`.
//!
//! A trait that is asked for, by `@RustDerive` or an option, goes to a type only if all its fields
//! can have it, and then also to the types of those fields. So the output always compiles.

use binderkit_aidl::Model;
use binderkit_aidl::model::{Definition, Kind};

use super::{Binding, Primitive, Runtime, RustPath, Shape, Shipped, graph};
use crate::Error;
use crate::settings::{Derive, Settings, is_within};

/// The standard library implements `Default`, and serde its traits, for arrays up to this length.
pub(crate) const LARGEST_STANDARD_ARRAY: u32 = 32;

/// Every type has these, so asking for one adds nothing.
const ALWAYS: [&str; 4] = ["Clone", "Debug", "Default", "PartialEq"];

#[derive(Default)]
pub(crate) struct Derives {
    pub(crate) standard: Vec<&'static str>,
    pub(crate) serde: bool,
    pub(crate) custom: Vec<RustPath>,
    /// What `@RustDerive` asks for in vain, each with the position of a field that lacks it.
    pub(crate) impossible: Vec<(&'static str, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Trait {
    Copy,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serde,
}

const STANDARD: [(Trait, &str); 5] = [
    (Trait::Copy, "Copy"),
    (Trait::Eq, "Eq"),
    (Trait::PartialOrd, "PartialOrd"),
    (Trait::Ord, "Ord"),
    (Trait::Hash, "Hash"),
];

impl Trait {
    /// The trait that a name such as `Hash` or `std::hash::Hash` stands for.
    fn named(path: &str) -> Option<Self> {
        STANDARD.iter().find(|(_, name)| *name == standard_name(path)).map(|(found, _)| *found)
    }

    fn needs(self, other: Self) -> bool {
        self == other || self == Self::Ord && matches!(other, Self::Eq | Self::PartialOrd)
    }

    /// Whether the shape has the trait, supposing that the parcelables in it do.
    fn fits(self, shape: &Shape) -> bool {
        let own = match shape {
            Shape::Primitive(Primitive::F32 | Primitive::F64) => {
                matches!(self, Self::Copy | Self::PartialOrd | Self::Serde)
            }
            Shape::String | Shape::Boxed(_) | Shape::Vec(_) | Shape::Map(_) => self != Self::Copy,
            Shape::Interface(_)
            | Shape::Runtime(Runtime::Binder | Runtime::Fd | Runtime::FileDescriptor) => {
                matches!(self, Self::Eq | Self::Hash)
            }
            Shape::Runtime(Runtime::CharSequence) => self == Self::Serde,
            Shape::Runtime(Runtime::Holder | Runtime::Value | Runtime::RawMap) => false,
            Shape::Array(_, length) => self != Self::Serde || *length <= LARGEST_STANDARD_ARRAY,
            _ => true,
        };
        own && shape.parts().iter().all(|part| self.fits(part))
    }

    fn fits_field(self, shape: &Shape) -> bool {
        match shape {
            // The runtime has an adapter for a long array that is the whole field.
            Shape::Array(element, _) => self.fits(element),
            _ => self.fits(shape),
        }
    }

    fn fits_shipped(self, shipped: Shipped) -> bool {
        match shipped {
            Shipped::ComponentName => self != Self::Copy,
            Shipped::SharedMemory => matches!(self, Self::Eq | Self::Hash),
            Shipped::Bundle | Shipped::PersistableBundle => false,
        }
    }
}

fn standard_name(path: &str) -> &str {
    match path.trim_start_matches("::").split_once("::") {
        Some(("core" | "std", rest)) => rest.rsplit("::").next().unwrap_or(rest),
        _ => path,
    }
}

pub(super) fn choose(
    model: &Model,
    settings: &Settings,
    bindings: &[Binding],
    fields: &[Vec<Shape>],
) -> Result<Vec<Derives>, Error> {
    let contains: Vec<_> = fields.iter().map(|fields| named_types(fields)).collect();
    let chooser =
        Chooser { model, settings, bindings, fields, within: graph::reversed(&contains), contains };
    let mut all: Vec<Derives> = model.types().map(|_| Derives::default()).collect();
    for (wanted, name) in STANDARD {
        let blocked = chooser.blocked(wanted);
        let holders = chooser.holders(wanted, &blocked);
        for ((ty, derives), holds) in model.types().zip(&mut all).zip(holders) {
            if holds {
                derives.standard.push(name);
            } else if ty.annotations.rust_derives().any(|asked| asked == name) {
                let obstacle = chooser.obstacle(ty, wanted, &blocked);
                derives.impossible.extend(obstacle.map(|field| (name, field)));
            }
        }
    }
    let holders = chooser.holders(Trait::Serde, &chooser.blocked(Trait::Serde));
    for (derives, holds) in all.iter_mut().zip(holders) {
        derives.serde = holds;
    }
    for derive in &settings.derives {
        chooser.apply_option(derive, &mut all)?;
    }
    Ok(all)
}

fn named_types(fields: &[Shape]) -> Vec<usize> {
    let (mut pending, mut found) = (Vec::from_iter(fields), Vec::new());
    while let Some(shape) = pending.pop() {
        if let Shape::Parcelable(id, _) | Shape::Enum(id) = shape {
            found.push(id.index());
        }
        pending.extend(shape.parts());
    }
    found
}

struct Chooser<'a> {
    model: &'a Model,
    settings: &'a Settings,
    bindings: &'a [Binding],
    fields: &'a [Vec<Shape>],
    /// For each type, those in its fields.
    contains: Vec<Vec<usize>>,
    /// For each type, those in whose fields it is.
    within: Vec<Vec<usize>>,
}

impl Chooser<'_> {
    /// For each type, whether it cannot have the trait.
    fn blocked(&self, wanted: Trait) -> Vec<bool> {
        let unfit = self.model.types().filter(|ty| !self.is_fit(ty, wanted));
        graph::reachable(&self.within, unfit.map(|ty| ty.id.index()))
    }

    /// The first field that keeps a type from having the trait.
    fn obstacle(&self, ty: &Definition, wanted: Trait, blocked: &[bool]) -> Option<usize> {
        self.fields[ty.id.index()].iter().position(|field| {
            let held = named_types(std::slice::from_ref(field));
            !wanted.fits_field(field) || held.iter().any(|&index| blocked[index])
        })
    }

    /// For each type, whether it gets the trait.
    fn holders(&self, wanted: Trait, blocked: &[bool]) -> Vec<bool> {
        let askers = self.model.types().filter(|ty| self.asks(ty, wanted)).map(|ty| ty.id.index());
        graph::reachable(&self.contains, askers.filter(|&index| !blocked[index]))
    }

    fn asks(&self, ty: &Definition, wanted: Trait) -> bool {
        let options = self.settings.derives.iter().filter(|derive| selects(derive, ty));
        let annotated = ty.annotations.rust_derives().filter_map(Trait::named);
        let mut asked = annotated.chain(options.filter_map(|derive| Trait::named(&derive.path)));
        asked.any(|asked| asked.needs(wanted)) || wanted == Trait::Serde && self.settings.serde
    }

    fn is_fit(&self, ty: &Definition, wanted: Trait) -> bool {
        let fields_fit = self.fields[ty.id.index()].iter().all(|field| wanted.fits_field(field));
        match (&self.bindings[ty.id.index()], &ty.kind) {
            (Binding::Shipped(shipped), _) => wanted.fits_shipped(*shipped),
            // Nothing can be added to other bindings, which are taken to have the same options.
            (Binding::Extern { .. }, Kind::Enum(_)) => true,
            (Binding::Extern { .. }, Kind::Declared(_)) => false,
            (Binding::Extern { .. }, _) => fields_fit && self.asks(ty, wanted),
            _ => fields_fit,
        }
    }

    /// Adds a custom derive, and checks that the option had some effect.
    fn apply_option(&self, derive: &Derive, all: &mut [Derives]) -> Result<(), Error> {
        let path = RustPath::parse(&derive.path, || "a derive".into())?;
        let name = standard_name(&derive.path);
        let is_ours = |ty: &&Definition| {
            matches!(self.bindings[ty.id.index()], Binding::Generated | Binding::Opaque)
                && !matches!(ty.kind, Kind::Interface(_))
        };
        let (mut selected, mut derived) = (false, false);
        for ty in self.model.types().filter(is_ours).filter(|ty| selects(derive, ty)) {
            let derives = &mut all[ty.id.index()];
            selected = true;
            if Trait::named(name).is_some() {
                derived |= derives.standard.contains(&name);
            } else {
                derived = true;
                let is_repeat = self
                    .settings
                    .derives
                    .range(..derive)
                    .any(|earlier| earlier.path == derive.path && selects(earlier, ty));
                derives
                    .custom
                    .extend((!ALWAYS.contains(&name) && !is_repeat).then(|| path.clone()));
            }
        }
        let place = derive.within.as_deref().unwrap_or("the bindings");
        let why = match (selected, derived) {
            (_, true) => return Ok(()),
            (true, _) => "each type there has a field that lacks it",
            (false, _) => "no parcelable, union or enum is generated there",
        };
        Err(Error::new(format!("cannot derive {} in {place}: {why}", derive.path)))
    }
}

fn selects(derive: &Derive, ty: &Definition) -> bool {
    derive.within.as_ref().is_none_or(|outer| is_within(&ty.qualified_name, outer))
}
