//! The rules for what a file holds, where it is, and what its types are called.

use std::path::Path;

use crate::diagnostic::{Diagnostic, Report};
use crate::resolve::{Builtin, Program, relative_path};
use crate::syntax::ast::{Declaration, Document, Name};

/// Words that are reserved in both Java and C++.
#[rustfmt::skip]
const RESERVED: [&str; 24] = [
    "break", "case", "catch", "class", "continue", "default", "do", "else", "for", "goto", "if", "new",
    "private", "protected", "public", "return", "short", "static", "switch", "this", "throw", "try",
    "volatile", "while",
];

pub(super) fn check(program: &Program, report: &mut Report) {
    for document in program.inputs().map(|file| &file.document) {
        report.extend(second_body(document));
        report.extend(wrong_path(document));
        if let Some(package) = &document.package {
            report
                .extend(reserved(package).map(|error| error.at(document.source.at(package.span))));
        }
    }
    for scope in program.types() {
        report.extend(reserved(&scope.declaration.name).map(|error| error.at(scope.location())));
    }
}

fn second_body(document: &Document) -> Option<Diagnostic> {
    let mut bodies = document.top_level().map(|(_, ty)| ty).filter(|ty| !ty.kind.is_declared());
    let (first, second) = bodies.next().zip(bodies.next())?;
    let help = format!(
        "move it to {}, or nest it in `{}`",
        expected_path(second).display(),
        first.name.text
    );
    Some(
        Diagnostic::new("a file can define only one type")
            .at(document.source.at(second.name.span))
            .with_help(help),
    )
}

/// Android's compiler checks the path only of a file with a single type.
fn wrong_path(document: &Document) -> Option<Diagnostic> {
    let mut types = document.top_level().map(|(_, ty)| ty);
    let (Some(only), None) = (types.next(), types.next()) else { return None };
    let expected = expected_path(only);
    let fits = |path: &Path| {
        path.ends_with(&expected)
            || (document.package.is_none() && path.ends_with(relative_path(&only.qualified_name)))
    };
    let path = &document.source.path;
    if fits(path) || std::fs::canonicalize(path).is_ok_and(|real| fits(&real)) {
        return None;
    }
    let help = match path.file_name() == expected.file_name() {
        true => "move the file, or change its `package` to match its folders",
        false => "rename the file or the type",
    };
    let message = format!(
        "`{}` must be in a file whose path ends in {}",
        only.qualified_name,
        expected.display()
    );
    Some(Diagnostic::new(message).at(document.source.at(only.name.span)).with_help(help))
}

/// `parcelable A.B;` belongs in the file of `A`.
fn expected_path(ty: &Declaration) -> std::path::PathBuf {
    let name_start = if ty.package.is_empty() { 0 } else { ty.package.len() + 1 };
    let end = ty.qualified_name[name_start..]
        .find('.')
        .map_or(ty.qualified_name.len(), |dot| name_start + dot);
    relative_path(&ty.qualified_name[..end])
}

fn reserved(name: &Name) -> Option<Diagnostic> {
    name.text.split('.').find_map(|part| {
        let reason = match Builtin::named(part) {
            Some(_) => "it is a built-in type",
            None => RESERVED.contains(&part).then_some("it is a keyword in Java and C++")?,
        };
        Some(Diagnostic::new(format!("`{part}` cannot name a type or a package")).with_note(reason))
    })
}
