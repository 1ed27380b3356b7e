//! The Rust names of a type's members.

use binderkit_aidl::model::{Definition, Kind, Location};
use proc_macro2::Ident;

use crate::names::{Case, numbered};

/// What an interface with a version or a hash gains, after all that the user declared.
const METADATA: [(Case, &str); 4] = [
    (Case::ScreamingSnake, "VERSION"),
    (Case::Snake, "getInterfaceVersion"),
    (Case::ScreamingSnake, "HASH"),
    (Case::Snake, "getInterfaceHash"),
];

pub(crate) struct Members {
    /// One for each method, field or enumerator.
    pub(crate) items: Vec<Ident>,
    pub(crate) constants: Vec<Ident>,
    /// For an interface, the names of [`METADATA`].
    pub(crate) metadata: Vec<Ident>,
}

struct Member<'a> {
    case: Case,
    name: &'a str,
    location: &'a Location,
}

impl Members {
    pub(super) fn of(ty: &Definition) -> Self {
        let fields = |case| {
            ty.fields().iter().map(move |it| Member {
                case,
                name: &it.name,
                location: &it.location,
            })
        };
        let mut members: Vec<_> = match &ty.kind {
            Kind::Interface(interface) => (interface.methods.iter())
                .map(|it| Member { case: Case::Snake, name: &it.name, location: &it.location })
                .collect(),
            Kind::Enum(enumeration) => (enumeration.enumerators.iter())
                .map(|it| Member {
                    case: Case::ScreamingSnake,
                    name: &it.name,
                    location: &it.location,
                })
                .collect(),
            Kind::Union(_) => fields(Case::Camel).collect(),
            _ => fields(Case::Snake).collect(),
        };
        let item_count = members.len();
        members.extend(ty.constants.iter().map(|it| Member {
            case: Case::ScreamingSnake,
            name: &it.name,
            location: &it.location,
        }));

        // Constants share a namespace with variants, so all are named together, as declared.
        let mut order: Vec<_> = (0..members.len()).collect();
        order.sort_by_key(|&index| members[index].location.offset());
        let declared = order.iter().map(|&index| (members[index].case, members[index].name));
        let metadata = METADATA.into_iter().filter(|_| matches!(ty.kind, Kind::Interface(_)));
        let mut idents = numbered(declared.chain(metadata), |_| false);
        let metadata = idents.split_off(members.len());

        let mut placed: Vec<_> = order.into_iter().zip(idents).collect();
        placed.sort_by_key(|(index, _)| *index);
        let mut items: Vec<_> = placed.into_iter().map(|(_, ident)| ident).collect();
        Self { constants: items.split_off(item_count), items, metadata }
    }
}
