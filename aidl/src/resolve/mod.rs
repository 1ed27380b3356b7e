//! Reads the inputs and whatever they need, and finds what each type name stands for.
//!
//! Files are read in waves: those that the last wave's types name make the next, and each wave is
//! parsed in parallel. As in Android's compiler, an input's imports must all exist, while those of
//! an imported file matter only once they are used.

mod builtin;
mod inputs;
mod missing;
mod program;
mod read;
mod roots;
mod table;

use std::collections::HashSet;
use std::mem;
use std::path::PathBuf;

pub(crate) use builtin::Builtin;
pub(crate) use program::{Program, Scope, Target};
pub(crate) use roots::relative_path;

use self::inputs::Inputs;
use self::missing::Adviser;
use self::roots::Roots;
use self::table::{DeclarationId, Table};
use crate::Options;
use crate::diagnostic::{Diagnostic, Diagnostics, Report};
use crate::model::Origin;
use crate::syntax::ast::Name;
use crate::walk::Found;

/// The program, and the files and folders that it was read from.
pub(crate) struct Resolved {
    pub(crate) program: Program,
    pub(crate) files: Vec<PathBuf>,
    pub(crate) folders: Vec<PathBuf>,
}

/// Fails only for a fault in the options. Faults in the files go to `report`.
pub(crate) fn resolve(options: &Options, report: &mut Report) -> Result<Resolved, Diagnostics> {
    let inputs = Inputs::find(options)?;
    let mut table = Table::default();
    table.read(inputs.files, Origin::Input, report);
    let input_count = table.files.len();
    table.read(inputs.preprocessed, Origin::Preprocessed, report);

    let mut roots = Roots::default();
    inputs.roots.into_iter().for_each(|root| roots.add_given(root));
    let named: HashSet<_> = inputs.named.into_iter().collect();
    for document in table.files.iter().map(|file| &file.document) {
        if named.contains(&document.source.path) {
            roots.add_implied(&document.source.path, &document.declarations[0].package);
        }
    }

    let mut resolver = Resolver {
        options,
        roots,
        report,
        adviser: Adviser::default(),
        wanted: Vec::new(),
        reported: HashSet::new(),
    };
    resolver.imports(&mut table, input_count);
    let resolved = resolver.types(&mut table, input_count);
    let mut files = mem::take(&mut table.paths);
    files.sort();
    let folders = resolver.roots.given.into_iter().map(|root| root.path).collect();
    Ok(Resolved { program: Program::new(table, resolved), files, folders })
}

struct Resolver<'a> {
    options: &'a Options,
    roots: Roots,
    report: &'a mut Report,
    adviser: Adviser,
    /// The files of the next wave.
    wanted: Vec<Found>,
    /// For each file, the qualified names that already have an error.
    reported: HashSet<(usize, String)>,
}

impl Resolver<'_> {
    fn imports(&mut self, table: &mut Table, input_count: usize) {
        for (file, import) in input_imports(table, input_count) {
            self.want(table, file, &import.text, import);
        }
        table.read(mem::take(&mut self.wanted), Origin::Import, self.report);
        for (file, import) in input_imports(table, input_count) {
            let name = &import.text;
            // It is enough for an import to find a file: `a.B` may be there only for `a.B.C`.
            if table.get(name).is_none()
                && self.roots.locate(name).is_empty()
                && self.is_unreported(table, file, name)
            {
                let help = self
                    .report
                    .wants_suggestions()
                    .then(|| self.adviser.for_import(name, table, &self.roots));
                let error =
                    Diagnostic::new(format!("cannot find the import `{name}`")).with_any_help(help);
                let error = missing::with_search(error, name, &mut self.roots);
                self.report.push(error.at(table.files[file].document.source.at(import.span)));
            }
        }
    }

    /// Every type that the inputs hold or need, with the targets of its mentions.
    fn types(
        &mut self,
        table: &mut Table,
        input_count: usize,
    ) -> Vec<(DeclarationId, Vec<Target<DeclarationId>>)> {
        let own = table.files[..input_count].iter().flat_map(|file| file.document.top_level());
        let mut reached: Vec<_> = own.filter_map(|(_, ty)| table.get(&ty.qualified_name)).collect();
        let mut resolved = Vec::new();
        while !reached.is_empty() {
            let mut outermost: Vec<_> = reached.drain(..).map(|id| table.outermost(id)).collect();
            outermost.retain(|id| table.needed.insert(*id));
            let wave: Vec<_> = outermost.into_iter().flat_map(|id| table.family(id)).collect();
            for &scope in &wave {
                for mention in
                    table[scope].mentions.iter().filter(|name| Builtin::named(&name.text).is_none())
                {
                    self.want(table, scope.file, &table.qualify(scope, &mention.text), mention);
                }
            }
            table.read(mem::take(&mut self.wanted), Origin::Import, self.report);
            for scope in wave {
                let targets: Vec<_> = table[scope]
                    .mentions
                    .iter()
                    .map(|name| self.target(table, scope, name))
                    .collect();
                reached.extend(targets.iter().filter_map(|target| match target {
                    Target::Type(id) => Some(*id),
                    _ => None,
                }));
                resolved.push((scope, targets));
            }
        }
        resolved
    }

    /// Adds the file of `name`, which `file` has `written`, to the next wave.
    fn want(&mut self, table: &Table, file: usize, name: &str, written: &Name) {
        let settled = |id: DeclarationId| match table.files[id.file].origin {
            Origin::Preprocessed => true,
            Origin::Input if self.options.inputs_hide_imports => true,
            _ => id.file == file,
        };
        if table.get(name).is_some_and(settled) {
            return;
        }
        match self.roots.locate(name) {
            [] => {}
            [found] => self.wanted.extend(table.lacks(found).then(|| found.clone())),
            several => {
                if self.reported.insert((file, name.to_owned())) {
                    let location = table.files[file].document.source.at(written.span);
                    self.report.push(missing::ambiguous(name, several).at(location));
                }
            }
        }
    }

    fn target(
        &mut self,
        table: &Table,
        scope: DeclarationId,
        written: &Name,
    ) -> Target<DeclarationId> {
        if let Some(builtin) = Builtin::named(&written.text) {
            return Target::Builtin(builtin);
        }
        let name = table.qualify(scope, &written.text);
        if let Some(id) = table.get(&name) {
            return Target::Type(id);
        }
        if self.is_unreported(table, scope.file, &name) {
            let mut error = Diagnostic::new(format!("cannot find the type `{}`", written.text));
            if self.report.wants_suggestions() {
                error = error.with_any_help(self.adviser.for_type(
                    scope,
                    &written.text,
                    table,
                    &mut self.roots,
                ));
            }
            if name.contains('.') {
                error = missing::with_search(error, &name, &mut self.roots);
            }
            self.report.push(error.at(table.files[scope.file].document.source.at(written.span)));
        }
        Target::Missing
    }

    /// Whether an error for `name` in `file` would be news. It never is twice.
    fn is_unreported(&mut self, table: &Table, file: usize, name: &str) -> bool {
        let mut outer_names = name.match_indices('.').map(|(end, _)| &name[..end]);
        !table.may_be_broken(name)
            && !outer_names.any(|outer| self.reported.contains(&(file, outer.to_owned())))
            && self.reported.insert((file, name.to_owned()))
    }
}

fn input_imports(table: &Table, input_count: usize) -> impl Iterator<Item = (usize, &Name)> {
    let files = table.files[..input_count].iter().enumerate();
    let imports =
        files.flat_map(|(index, file)| file.document.imports.iter().map(move |name| (index, name)));
    imports.filter(|(_, name)| !builtin::import_needs_no_file(&name.text))
}
