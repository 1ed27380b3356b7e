//! The files that have been read, and the types in them by qualified name.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::ops::Index;
use std::path::PathBuf;

use super::builtin::Builtin;
use super::read;
use crate::diagnostic::{Diagnostic, Report};
use crate::model::{Location, Origin};
use crate::syntax::Dialect;
use crate::syntax::ast::{Declaration, Document, Kind, last_part};
use crate::walk::Found;

pub(crate) struct File {
    pub(crate) document: Document,
    pub(crate) origin: Origin,
    /// What each simple name means outside any type: an import, or else a type of the file.
    pub(super) visible: HashMap<String, String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct DeclarationId {
    pub(super) file: usize,
    pub(super) index: usize,
}

/// Which of two declarations of one name gives way.
#[derive(PartialEq, PartialOrd)]
enum Rank {
    Preprocessed,
    DeclaredInPassing,
    DeclaredInOwnFile,
    Defined,
}

#[derive(Default)]
pub(super) struct Table {
    pub(super) files: Vec<File>,
    /// Every file that was opened, whether or not it parsed.
    pub(super) paths: Vec<PathBuf>,
    /// The outermost types that the model will hold.
    pub(super) needed: HashSet<DeclarationId>,
    identities: HashSet<PathBuf>,
    /// The names, less `.aidl`, of the files with syntax errors.
    broken: HashSet<String>,
    types: HashMap<String, DeclarationId>,
    /// Android lets a parcelable that a preprocessed file declares be used with no import.
    preprocessed_simple_names: HashMap<String, DeclarationId>,
}

impl Index<DeclarationId> for Table {
    type Output = Declaration;

    fn index(&self, id: DeclarationId) -> &Declaration {
        &self.files[id.file].document.declarations[id.index]
    }
}

impl Table {
    /// Reads those of `files` that are new.
    pub(super) fn read(&mut self, mut files: Vec<Found>, origin: Origin, report: &mut Report) {
        files.retain(|file| self.is_new(file, origin));
        let paths: Vec<_> = files.iter().map(|file| file.path.as_path()).collect();
        let dialect =
            if origin == Origin::Preprocessed { Dialect::Preprocessed } else { Dialect::Source };
        for (path, parsed) in paths.iter().zip(read::parse_all(&paths, dialect)) {
            self.paths.push(path.into());
            if !parsed.errors.is_empty() {
                self.broken.extend(path.file_stem().map(|stem| stem.to_string_lossy().into()));
            }
            report.extend(parsed.errors);
            if let Some(document) = parsed.document {
                self.add(document, origin, report);
            }
        }
    }

    pub(super) fn lacks(&self, file: &Found) -> bool {
        !self.identities.contains(&file.identity)
    }

    fn is_new(&mut self, file: &Found, origin: Origin) -> bool {
        if !self.identities.insert(file.identity.clone()) {
            return false;
        }
        // An import's path has only been joined to its root, and may pass through a link.
        let real = (origin == Origin::Import).then(|| Found::new(&file.path).ok()).flatten();
        real.is_none_or(|real| {
            real.identity == file.identity || self.identities.insert(real.identity)
        })
    }

    fn add(&mut self, document: Document, origin: Origin, report: &mut Report) {
        // Within a package, `parcelable A.B;` brings neither `A` nor `B` into scope.
        let own = document
            .top_level()
            .filter(|(_, ty)| document.package.is_none() || !ty.name.text.contains('.'));
        let names = document
            .imports
            .iter()
            .map(|import| &import.text)
            .chain(own.map(|(_, ty)| &ty.qualified_name));
        let mut visible = HashMap::new();
        for name in names {
            visible.entry(last_part(name).to_owned()).or_insert_with(|| name.clone());
        }
        let (file, count) = (self.files.len(), document.declarations.len());
        self.files.push(File { document, origin, visible });
        for index in 0..count {
            report.extend(self.register(DeclarationId { file, index }).err());
        }
    }

    fn register(&mut self, id: DeclarationId) -> Result<(), Diagnostic> {
        let new = &self.files[id.file].document.declarations[id.index];
        if self.rank(id) == Rank::Preprocessed {
            if Builtin::named(new.simple_name()).is_some() {
                return Ok(());
            }
            if new.kind.is_declared() {
                self.preprocessed_simple_names.entry(new.simple_name().into()).or_insert(id);
            }
        }
        let old = *self.types.entry(new.qualified_name.clone()).or_insert(id);
        if old == id {
            return Ok(());
        }
        let (weaker, stronger) = if self.rank(id) > self.rank(old) { (old, id) } else { (id, old) };
        let in_use = self.needed.contains(&self.outermost(weaker)) && weaker == old;
        let agree = match self.rank(weaker) {
            Rank::Preprocessed => true,
            Rank::Defined => false,
            _ => {
                self[stronger].kind.is_declared()
                    || (self[stronger].kind.is_parcelable() && !in_use)
            }
        };
        if !agree {
            return self.clash(old, id).map_or(Ok(()), Err);
        }
        if !in_use {
            self.types.insert(new.qualified_name.clone(), stronger);
        }
        Ok(())
    }

    /// The error for two definitions of one name, unless it follows from that of their parents.
    fn clash(&self, first: DeclarationId, second: DeclarationId) -> Option<Diagnostic> {
        let parent = |id: DeclarationId| Some(DeclarationId { index: self[id].parent?, ..id });
        if parent(first).zip(parent(second)).is_some_and(|(first, second)| first != second) {
            return None;
        }
        let error = Diagnostic::new(format!("`{}` is defined twice", self[second].qualified_name));
        Some(if self[second].kind == Kind::UnionTag {
            error
                .at(self.location(first))
                .with_note("every union is given a nested enum called `Tag`")
        } else {
            error
                .at(self.location(second))
                .with_related(self.location(first), "the first definition")
        })
    }

    fn rank(&self, id: DeclarationId) -> Rank {
        let file = &self.files[id.file];
        let stem = || file.document.source.path.file_stem().and_then(|stem| stem.to_str());
        match self[id].kind {
            _ if file.origin == Origin::Preprocessed => Rank::Preprocessed,
            Kind::Declared(_) if self[id].name.text.split('.').next() == stem() => {
                Rank::DeclaredInOwnFile
            }
            Kind::Declared(_) => Rank::DeclaredInPassing,
            _ => Rank::Defined,
        }
    }

    pub(super) fn location(&self, id: DeclarationId) -> Location {
        self.files[id.file].document.source.at(self[id].name.span)
    }

    pub(super) fn outermost(&self, id: DeclarationId) -> DeclarationId {
        DeclarationId { index: self[id].outermost, ..id }
    }

    /// An outermost type and all that are nested in it.
    pub(super) fn family(&self, outermost: DeclarationId) -> impl Iterator<Item = DeclarationId> {
        let count = self.files[outermost.file].document.declarations.len();
        let rest_of_file =
            (outermost.index..count).map(move |index| DeclarationId { index, ..outermost });
        rest_of_file
            .take_while(move |id| self.outermost(*id) == outermost)
            .filter(|id| self.stands(*id))
    }

    /// Whether no other declaration has taken this one's name.
    fn stands(&self, id: DeclarationId) -> bool {
        self.types.get(&self[id].qualified_name) == Some(&id)
    }

    pub(super) fn get(&self, name: &str) -> Option<DeclarationId> {
        let by_simple_name =
            || self.types.get(&self[*self.preprocessed_simple_names.get(name)?].qualified_name);
        let id = *self.types.get(name).or_else(by_simple_name)?;
        (self[id].parent.is_none() || self.stands(self.outermost(id))).then_some(id)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.types.keys().map(String::as_str)
    }

    /// Whether `name` may belong to a file with syntax errors, which are enough.
    pub(super) fn may_be_broken(&self, name: &str) -> bool {
        name.split('.').any(|part| self.broken.contains(part))
    }

    /// The types whose bodies enclose the members of `scope`, innermost first.
    pub(super) fn enclosing(&self, scope: DeclarationId) -> impl Iterator<Item = &Declaration> {
        let declarations = &self.files[scope.file].document.declarations;
        std::iter::successors(Some(&self[scope]), |inner| Some(&declarations[inner.parent?]))
    }

    /// The qualified name that `written` stands for in the body of `scope`.
    pub(super) fn qualify<'a>(&self, scope: DeclarationId, written: &'a str) -> Cow<'a, str> {
        let (first, rest) = written.split_at(written.find('.').unwrap_or(written.len()));
        let nested = self.enclosing(scope).find_map(|outer| outer.nested.get(first));
        let nested = nested.map(|&index| &self[DeclarationId { index, ..scope }].qualified_name);
        match nested.or_else(|| self.files[scope.file].visible.get(first)) {
            Some(qualified) => Cow::Owned([qualified, rest].concat()),
            None => Cow::Borrowed(written),
        }
    }
}
