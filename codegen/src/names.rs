//! AIDL's names as Rust's: case, keywords and collisions.

use std::collections::{HashMap, HashSet};

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};

/// Keywords of any edition, which become raw identifiers.
const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
];

/// Names that not even a raw identifier can have, which gain `_`.
const FORBIDDEN: &[&str] = &["_", "Self", "crate", "self", "super"];

#[derive(Clone, Copy)]
pub(crate) enum Case {
    Unchanged,
    Snake,
    ScreamingSnake,
    Camel,
}

impl Case {
    /// A name that is in this case already is left exactly as it is.
    pub(crate) fn apply(self, name: &str) -> String {
        let words = name.trim_start_matches('_');
        let underscores = &name[..name.len() - words.len()];
        let converted = match self {
            Self::Snake if name.contains(char::is_uppercase) => words.to_snake_case(),
            Self::ScreamingSnake if name.contains(char::is_lowercase) => {
                words.to_shouty_snake_case()
            }
            Self::Camel => words.to_upper_camel_case(),
            _ => words.to_owned(),
        };
        let name = format!("{underscores}{converted}");
        if is_forbidden(&name) { name + "_" } else { name }
    }
}

pub(crate) fn is_forbidden(name: &str) -> bool {
    FORBIDDEN.contains(&name)
}

/// The identifier for a name that [`Case::apply`] gave.
pub(crate) fn ident(name: &str) -> Ident {
    match KEYWORDS.binary_search(&name) {
        Ok(_) => Ident::new_raw(name, Span::call_site()),
        Err(_) => Ident::new(name, Span::call_site()),
    }
}

/// `ICounter` gives `Counter`, but `Inbox` stays whole.
pub(crate) fn without_interface_prefix(name: &str) -> &str {
    name.strip_prefix('I').filter(|rest| rest.starts_with(char::is_uppercase)).unwrap_or(name)
}

/// Names members that share a namespace, given in the order declared. Of several that convert to one
/// name the first keeps it, and later ones gain `_2`, `_3`. No member gets a name that is `reserved`.
pub(crate) fn numbered<'a>(
    members: impl IntoIterator<Item = (Case, &'a str)>,
    reserved: impl Fn(&str) -> bool,
) -> Vec<Ident> {
    let wanted: Vec<_> = members.into_iter().map(|(case, name)| case.apply(name)).collect();
    let natural: HashSet<&str> = wanted.iter().map(String::as_str).collect();
    let mut last_numbers: HashMap<&str, u32> = HashMap::new();
    let named = wanted.iter().map(|name| {
        let number = last_numbers.entry(name).or_default();
        *number += 1;
        if *number == 1 && !reserved(name) {
            return ident(name);
        }
        *number = 2.max(*number);
        loop {
            let candidate = format!("{name}_{number}");
            if !natural.contains(candidate.as_str()) && !reserved(&candidate) {
                return ident(&candidate);
            }
            *number += 1;
        }
    });
    named.collect()
}

/// The names of one module's items.
#[derive(Default)]
pub(crate) struct Namespace(HashSet<String>);

impl Namespace {
    /// Takes a name, adding `_` until it is free.
    pub(crate) fn claim(&mut self, mut name: String) -> Ident {
        while self.0.contains(&name) {
            name.push('_');
        }
        let claimed = ident(&name);
        self.0.insert(name);
        claimed
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        self.0.contains(name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(case: Case, names: &[&str]) -> Vec<String> {
        let idents = numbered(names.iter().map(|name| (case, *name)), |_| false);
        idents.iter().map(Ident::to_string).collect()
    }

    #[test]
    fn keywords_are_sorted_for_searching() {
        assert!(KEYWORDS.is_sorted());
    }

    #[test]
    fn the_first_of_several_alike_keeps_the_name() {
        let names = named(Case::Snake, &["getURL", "getUrl", "get_url", "get_url_2"]);
        assert_eq!(names, ["get_url", "get_url_3", "get_url_4", "get_url_2"]);
    }

    #[test]
    fn keywords_become_raw_or_gain_an_underscore() {
        let names = named(Case::Snake, &["type", "gen", "self", "Self", "_"]);
        assert_eq!(names, ["r#type", "r#gen", "self_", "self__2", "__"]);
    }

    #[test]
    fn keywords_that_start_a_path_cannot_be_raw() {
        assert_eq!(named(Case::Snake, &["super", "crate"]), ["super_", "crate_"]);
    }

    #[test]
    fn digits_and_leading_underscores_survive() {
        assert_eq!(named(Case::Camel, &["_1", "foo3", "self"]), ["_1", "Foo3", "Self_"]);
        let names = named(Case::ScreamingSnake, &["kA", "KA", "R8G8__B8", "_2d"]);
        assert_eq!(names, ["K_A", "KA", "R8G8__B8", "_2D"]);
    }

    #[test]
    fn the_prefix_goes_only_before_a_capital() {
        assert_eq!(["IFoo", "Inbox", "I"].map(without_interface_prefix), ["Foo", "Inbox", "I"]);
    }
}
