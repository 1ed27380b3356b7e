//! Explains a name that stands for nothing, or for too much.

use std::cell::OnceCell;

use super::builtin::{self, Builtin};
use super::roots::{Roots, relative_path};
use super::table::{DeclarationId, Table};
use crate::diagnostic::{Diagnostic, wording};
use crate::syntax::ast::last_part;
use crate::walk::Found;

pub(super) fn ambiguous(name: &str, files: &[Found]) -> Diagnostic {
    let error = Diagnostic::new(format!("`{name}` is found under more than one import root"));
    let error = files
        .iter()
        .fold(error, |error, file| error.with_note(format!("found {}", file.path.display())));
    error.with_help("remove all but one of these files, or leave their roots out")
}

/// Says where a qualified name was looked for.
pub(super) fn with_search(error: Diagnostic, name: &str, roots: &mut Roots) -> Diagnostic {
    if let [file] = roots.locate(name) {
        return error.with_note(format!("{} does not define `{name}`", file.path.display()));
    }
    let searched: Vec<_> = roots.all().map(|root| root.path.display().to_string()).collect();
    let relative = relative_path(name);
    error.with_note(match searched.as_slice() {
        [] => format!("there is no import root in which to look for {}", relative.display()),
        _ => format!("looked for {} under {}", relative.display(), searched.join(", ")),
    })
}

/// Finds what the user may have meant. The roots are listed only when that is first needed.
#[derive(Default)]
pub(super) struct Adviser {
    catalogue: OnceCell<Vec<String>>,
}

impl Adviser {
    pub(super) fn for_import(&self, name: &str, table: &Table, roots: &Roots) -> String {
        wording::did_you_mean(name, self.known(table, roots))
            .or_else(|| Some(format!("did you mean `{}`?", self.namesake(name, table, roots)?)))
            .unwrap_or_else(|| {
                "add the folder in which its package starts as an import root, with `-I`".into()
            })
    }

    pub(super) fn for_type(
        &self,
        scope: DeclarationId,
        written: &str,
        table: &Table,
        roots: &mut Roots,
    ) -> Option<String> {
        if let Some(builtin) = builtin::counterpart(written) {
            return Some(format!("use `{builtin}`"));
        }
        if table[scope].type_parameters.iter().any(|parameter| parameter.text == written) {
            return Some(
                "a member cannot use a type parameter: AIDL's generics only label a type".into(),
            );
        }
        let first = written.split('.').next().unwrap_or(written);
        let qualified = table.qualify(scope, written);
        let neighbour = format!("{}.{first}", table[scope].package);
        if qualified == written && !table[scope].package.is_empty() {
            let has_file = roots
                .locate(&neighbour)
                .iter()
                .any(|file| file.path.ends_with(relative_path(&neighbour)));
            if has_file || table.get(&neighbour).is_some() {
                return Some(format!(
                    "add `import {neighbour};`: AIDL needs it even within one package"
                ));
            }
        }
        if qualified.contains('.') {
            return Some(self.for_import(&qualified, table, roots));
        }
        let nested = table.enclosing(scope).flat_map(|outer| outer.nested.keys());
        let in_scope = nested.chain(table.files[scope.file].visible.keys()).map(String::as_str);
        self.namesake(written, table, roots)
            .map(|name| format!("add `import {name};`"))
            .or_else(|| wording::did_you_mean(written, in_scope.chain(Builtin::names())))
    }

    /// A type of the same simple name in another package.
    fn namesake<'a>(&'a self, name: &str, table: &'a Table, roots: &Roots) -> Option<&'a str> {
        self.known(table, roots)
            .filter(|known| *known != name && last_part(known) == last_part(name))
            .min()
    }

    fn known<'a>(
        &'a self,
        table: &'a Table,
        roots: &Roots,
    ) -> impl Iterator<Item = &'a str> + use<'a> {
        let catalogue = self.catalogue.get_or_init(|| roots.catalogue());
        table.names().chain(catalogue.iter().map(String::as_str))
    }
}
