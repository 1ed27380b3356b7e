//! Android's rules for the names of packages, classes, processes and affinities.

use crate::content::class_name;

/// Android keeps a package's files in a folder of its name.
const MAX_LENGTH: usize = 255;

pub(super) fn package(name: &str) -> Result<(), String> {
    check(name, name)?;
    if !name.contains('.') && name != "android" {
        return Err(format!("{name:?} needs at least one '.', as in \"com.example.app\""));
    }
    Ok(())
}

/// `.Inbox` and `Inbox` are relative to `namespace`.
pub(super) fn class(namespace: &str, name: &str) -> Result<String, String> {
    let full = class_name::qualified(namespace, name);
    let in_identifier = |it: char| it.is_alphanumeric() || matches!(it, '_' | '$');
    let is_identifier = |part: &str| {
        part.starts_with(|it: char| !it.is_numeric()) && part.chars().all(in_identifier)
    };
    if full.len() > 4 * MAX_LENGTH {
        return Err(format!("the class name is longer than {} bytes", 4 * MAX_LENGTH));
    }
    if full.split('.').all(is_identifier) {
        Ok(full)
    } else if name.contains("${") {
        Err(format!("{name:?} has a placeholder that only Gradle can fill: write the name out"))
    } else {
        Err(format!("{name:?} is not a Java class name"))
    }
}

/// A process or an affinity: `:remote` is private to `package`, and any other name is global.
pub(super) fn compound(package: &str, name: &str) -> Result<String, String> {
    // Whatever Gradle puts for a placeholder, the name is still equal to itself and to no other.
    let check = |part: &str, shown| check(&part.replace("${", "").replace('}', ""), shown);
    match name.strip_prefix(':') {
        Some("") => Err("nothing follows the ':'".to_owned()),
        Some(suffix) => check(suffix, name).map(|()| format!("{package}{name}")),
        None if name.contains(['.', '{']) || name == "system" => {
            check(name, name).map(|()| name.to_owned())
        }
        None => Err(format!("{name:?} must start with ':' or have a '.' in it")),
    }
}

fn check(name: &str, shown: &str) -> Result<(), String> {
    if name.len() > MAX_LENGTH {
        return Err(format!("the name is longer than {MAX_LENGTH} bytes"));
    }
    let fits = |index, it: char| {
        it.is_ascii_alphabetic() || (index > 0 && (it.is_ascii_digit() || it == '_'))
    };
    match name.split('.').flat_map(str::char_indices).find(|&(index, it)| !fits(index, it)) {
        Some((_, bad)) => Err(format!(
            "bad character {bad:?} in {shown:?}: each part is a letter, then letters, digits and underscores"
        )),
        None => Ok(()),
    }
}
