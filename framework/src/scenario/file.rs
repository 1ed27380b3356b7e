//! From a file's text to its apps and steps.

use std::path::Path;

use super::action::Action;
use super::expectation::{self, Expectation};
use super::value::{self, Result, Value};
use crate::content::Manifest;

#[derive(Clone, Debug)]
pub(super) struct Contents {
    pub(super) about: Option<String>,
    pub(super) manifests: Vec<Manifest>,
    pub(super) steps: Vec<Step>,
}

/// Offsets are into the scenario's text.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub(super) action: Action,
    pub(super) offset: usize,
    pub(super) expectations: Vec<(usize, Expectation)>,
}

/// Paths in the text are relative to the folder of `file`.
pub(super) fn parse(text: &str, file: Option<&Path>) -> Result<Contents> {
    let document = value::parse(text)?;
    let root =
        Value::new(text, &document).table()?.only(&["about", "basis", "manifests", "step"])?;
    root.optional("basis", Value::string)?;
    let folder = file.and_then(Path::parent).unwrap_or(Path::new(""));
    let mut manifests: Vec<Manifest> = Vec::new();
    root.required("manifests")?.list(|value| {
        let manifest = manifest(value, folder)?;
        if manifests.iter().any(|earlier| earlier.package() == manifest.package()) {
            return Err(value.error(format!("a second manifest for {}", manifest.package())));
        }
        manifests.push(manifest);
        Ok(())
    })?;
    let mut steps = root.required("step")?.list(|value| step(value, &manifests))?;
    // A file with no expectations only asks what happens, and a refused start is an answer.
    if steps.iter().any(|step| !step.expectations.is_empty()) {
        for step in &mut steps {
            if !step.expectations.iter().any(|(_, it)| matches!(it, Expectation::Error(_))) {
                step.expectations.push((step.offset, Expectation::Error(None)));
            }
        }
    }
    let about = root.optional("about", Value::owned_string)?;
    Ok(Contents { about, manifests, steps })
}

/// Its text or its path, alone or in a table that also gives the package.
fn manifest(value: Value, folder: &Path) -> Result<Manifest> {
    let (source, package) = match value.table() {
        Ok(table) => (
            table.only(&["manifest", "package"])?.required("manifest")?,
            table.optional("package", Value::string)?,
        ),
        Err(_) => (value, None),
    };
    let text = source.string()?;
    if text.contains('<') {
        return inline(source, text, package);
    }
    Manifest::read(folder.join(text), package).map_err(|error| match error.line() {
        Some(_) => error,
        None => source.error(error),
    })
}

fn inline(value: Value, text: &str, package: Option<&str>) -> Result<Manifest> {
    let xml = text.trim_start_matches(|it: char| it.is_whitespace() || it == '\u{feff}');
    // The mark says that this is UTF-8 by now, whatever encoding the XML declares.
    Manifest::parse_as(format!("\u{feff}{xml}"), package).map_err(|error| {
        // Only a string without escapes has the same lines as the file that holds it.
        match value.source().find(xml) {
            Some(start) => error.within(value.place().after(&value.source()[..start])),
            None => value.error(format!("in this manifest, {error}")),
        }
    })
}

fn step(value: Value, manifests: &[Manifest]) -> Result<Step> {
    let table = value.table()?.only(&Vec::from_iter(Action::keys().chain(expectation::KEYS)))?;
    let stated = expectation::KEYS.iter().filter_map(|key| Some((key, table.get(key)?)));
    Ok(Step {
        action: Action::parse(table, manifests)?,
        offset: table.required("do")?.offset(),
        expectations: stated
            .map(|(key, it)| Ok((it.offset(), Expectation::parse(key, it)?)))
            .collect::<Result<_>>()?,
    })
}
