//! The types that a compilation needs, with every name in them resolved.

use std::collections::HashMap;
use std::sync::Arc;

use super::builtin::Builtin;
use super::table::{DeclarationId, File, Table};
use crate::model::{Location, Origin, TypeId};
use crate::source::{Source, Span};
use crate::syntax::ast::{Declaration, Mention};

/// What a type's name stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Target<Id = TypeId> {
    Builtin(Builtin),
    Type(Id),
    /// Nothing, and that has been reported.
    Missing,
}

pub(crate) struct Program {
    table: Table,
    /// Ordered by qualified name, as the model will be.
    entries: Vec<Entry>,
}

struct Entry {
    declaration: DeclarationId,
    parent: Option<TypeId>,
    nested: Vec<TypeId>,
    targets: Vec<Target>,
}

impl Program {
    /// `resolved` has each type after its parent and its earlier siblings.
    pub(super) fn new(
        table: Table,
        resolved: Vec<(DeclarationId, Vec<Target<DeclarationId>>)>,
    ) -> Self {
        let mut sorted: Vec<_> = resolved.iter().map(|(declaration, _)| *declaration).collect();
        sorted.sort_unstable_by_key(|id| &table[*id].qualified_name);
        let ids: HashMap<_, _> =
            sorted.iter().enumerate().map(|(at, id)| (*id, TypeId(at))).collect();
        let empty = |declaration| Entry {
            declaration,
            parent: None,
            nested: Vec::new(),
            targets: Vec::new(),
        };
        let mut entries: Vec<_> = sorted.into_iter().map(empty).collect();
        for (declaration, targets) in resolved {
            let id = ids[&declaration];
            let parent = table[declaration]
                .parent
                .and_then(|index| ids.get(&DeclarationId { index, ..declaration }));
            if let Some(parent) = parent {
                entries[parent.0].nested.push(id);
            }
            let renumber = |target| match target {
                Target::Builtin(builtin) => Target::Builtin(builtin),
                Target::Type(declaration) => {
                    ids.get(&declaration).map_or(Target::Missing, |id| Target::Type(*id))
                }
                Target::Missing => Target::Missing,
            };
            entries[id.0].parent = parent.copied();
            entries[id.0].targets = targets.into_iter().map(renumber).collect();
        }
        Self { table, entries }
    }

    pub(crate) fn get(&self, id: TypeId) -> Scope<'_> {
        let entry = &self.entries[id.0];
        let file = &self.table.files[entry.declaration.file];
        let (source, origin) = (&file.document.source, file.origin);
        Scope {
            id,
            declaration: &self.table[entry.declaration],
            source,
            origin,
            program: self,
            entry,
        }
    }

    pub(crate) fn types(&self) -> impl ExactSizeIterator<Item = Scope<'_>> {
        (0..self.entries.len()).map(|index| self.get(TypeId(index)))
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = &File> {
        self.table.files.iter().filter(|file| file.origin == Origin::Input)
    }

    /// The outermost type around an imported one, if nothing uses it and so it has no [`Scope`].
    pub(crate) fn unused(&self, import: &str) -> Option<(&Declaration, Location)> {
        let id = self.table.outermost(self.table.get(import)?);
        (!self.table.needed.contains(&id)).then(|| (&self.table[id], self.table.location(id)))
    }
}

/// One type of a [`Program`], as the place in which its members' names are read.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub(crate) id: TypeId,
    pub(crate) declaration: &'a Declaration,
    pub(crate) source: &'a Arc<Source>,
    pub(crate) origin: Origin,
    program: &'a Program,
    entry: &'a Entry,
}

impl<'a> Scope<'a> {
    pub(crate) fn at(self, span: Span) -> Location {
        self.source.at(span)
    }

    pub(crate) fn location(self) -> Location {
        self.at(self.declaration.name.span)
    }

    pub(crate) fn name(self) -> &'a str {
        &self.declaration.name.text
    }

    pub(crate) fn target(self, mention: Mention) -> Target {
        self.entry.targets[mention.0]
    }

    /// The types of the program that this one's members name, and where.
    pub(crate) fn uses(self) -> impl Iterator<Item = (Scope<'a>, Span)> {
        let mentions = self.entry.targets.iter().zip(&self.declaration.mentions);
        mentions.filter_map(move |(target, name)| match target {
            Target::Type(id) => Some((self.program.get(*id), name.span)),
            _ => None,
        })
    }

    pub(crate) fn parent(self) -> Option<Self> {
        self.entry.parent.map(|id| self.program.get(id))
    }

    pub(crate) fn nested(self) -> &'a [TypeId] {
        &self.entry.nested
    }

    /// This type and those that enclose it, innermost first.
    pub(crate) fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |scope| scope.parent())
    }

    pub(crate) fn outermost(self) -> Self {
        self.lineage().last().unwrap_or(self)
    }
}
