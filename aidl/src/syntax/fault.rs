//! Says, in AIDL's terms, why a stretch of text does not parse.

use std::sync::Arc;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use super::grammar::{Grammar, Rule};
use super::token::{Token, tokens};
use crate::diagnostic::{Diagnostic, wording};
use crate::source::{Source, Span};

const FILE_KEYWORDS: [&str; 7] =
    ["package", "import", "interface", "parcelable", "union", "enum", "oneway"];

/// Explains why `rule` does not match at `start`.
pub(super) fn explain(source: &Arc<Source>, rule: Rule, start: usize) -> Diagnostic {
    let (offset, rules) =
        match Grammar::parse(rule, &source.text[start..]).map_err(|e| (e.location, e.variant)) {
            Err((InputLocation::Pos(at), ErrorVariant::ParsingError { positives, .. })) => {
                (at, positives)
            }
            _ => (0, vec![rule]),
        };
    let rules = if offset == 0 { vec![rule] } else { rules };
    let code = |from| {
        tokens(&source.text, from)
            .filter(|(token, _)| !matches!(token, Token::LineComment | Token::BlockComment))
    };
    let before: Vec<_> = code(start)
        .map(|(_, span)| span)
        .take_while(|span| span.start() < start + offset)
        .collect();
    let after_previous = before.last().map_or(start, |span| span.end());
    let gap = source.at(Span::new(after_previous, after_previous));
    let expected = expected(&rules);

    let Some((token, span)) = code(start + offset).next() else {
        return Diagnostic::new(format!("expected {expected}, found the end of the file")).at(gap);
    };
    if let Token::Symbol(symbol) = token
        && !symbol.is_ascii_graphic()
    {
        return stray_character(source, symbol, span).at(source.at(span));
    }
    let found = source.slice(span);
    let is_keyword = token == Token::Word && Grammar::parse(Rule::keyword, found).is_ok();
    let noun = if is_keyword { "the keyword " } else { "" };
    let error =
        Diagnostic::new(format!("expected {expected}, found {noun}`{}`", wording::brief(found)));

    let words: Vec<_> = before.iter().map(|span| source.slice(*span)).collect();
    let help = advice(&rules, &words, found, is_keyword);
    let on_next_line = source.text[after_previous..span.start()].contains('\n');
    match [(Rule::semicolon, ';'), (Rule::comma, ',')].iter().find(|(rule, _)| rules.contains(rule))
    {
        Some((_, mark)) if on_next_line && help.is_none() => {
            error.at(gap).with_label(format!("add `{mark}` here"))
        }
        _ => error.at(source.at(span)).with_any_help(help),
    }
}

fn stray_character(source: &Source, symbol: char, span: Span) -> Diagnostic {
    let stray =
        || format!("the character U+{:04X} cannot stand outside a comment", u32::from(symbol));
    Diagnostic::new(source.undecodable(span).unwrap_or_else(stray))
        .with_note("AIDL is written in ASCII, with spaces and tabs between its words")
}

/// What the user could write next, leaving out whatever merely continues the previous word.
fn expected(rules: &[Rule]) -> String {
    let mut phrases: Vec<_> = rules.iter().filter_map(|rule| phrase(*rule)).collect();
    phrases.sort_unstable();
    phrases.dedup();
    if phrases.contains(&"a value") {
        phrases.retain(|phrase| *phrase != "a name");
    }
    if phrases.is_empty() { "a type or a member".into() } else { wording::either(phrases) }
}

fn phrase(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::top_level | Rule::interface | Rule::interface_keyword => "a type definition",
        Rule::member => "a member or `}`",
        Rule::enumerator => "an enumerator or `}`",
        Rule::argument => "an argument",
        Rule::ty => "a type",
        Rule::name | Rule::path | Rule::parameter => "a name",
        Rule::expression | Rule::number | Rule::string => "a value",
        Rule::method_id => "a method id in decimal digits",
        Rule::semicolon => "`;`",
        Rule::comma => "`,`",
        Rule::equals => "`=`",
        Rule::open_paren | Rule::method => "`(`",
        Rule::close_paren => "`)`",
        Rule::open_brace | Rule::body | Rule::enum_body => "`{`",
        Rule::close_brace => "`}`",
        Rule::close_bracket => "`]`",
        Rule::close_angle => "`>`",
        _ => return None,
    })
}

/// The fix for a slip that is common, mostly among those who come from Java or C++.
fn advice(rules: &[Rule], before: &[&str], found: &str, is_keyword: bool) -> Option<String> {
    let has = |words: &[&str]| before.iter().chain([&found]).any(|word| words.contains(word));
    let advice = match (before, found) {
        ([], ";") => "remove this `;`: none follows a closing brace",
        ([], "}") => "this `}` closes nothing",
        (_, "extends" | "implements" | ":") if has(&["interface", "parcelable"]) => {
            "AIDL types do not inherit from one another"
        }
        (_, "throws") => "remove the `throws` clause: any call may fail",
        (_, "?") => "AIDL has no conditional operator",
        (["import", ..], "*") => "import each type by its name",
        (_, "'") => "a `char` is one character between single quotes; a `String` has double quotes",
        ([.., ","], ")") => "remove the comma",
        ([.., "]"], "<") => "type arguments come before `[]`",
        (_, "[") => "the brackets follow the type, as in `int[] values`",
        _ if has(&["public", "private", "protected", "static", "final", "abstract"]) => {
            "AIDL has no modifiers such as `public` or `static`; a constant starts with `const`"
        }
        ([], "class" | "struct") => "a record is a `parcelable`",
        ([.., "@", _], "in" | "out" | "inout") => {
            "an argument starts with its direction, before any annotation"
        }
        _ if rules.contains(&Rule::top_level) || rules.contains(&Rule::interface) => {
            let fallback = "a type starts with `interface`, `parcelable`, `union` or `enum`";
            return wording::did_you_mean(found, FILE_KEYWORDS).or(Some(fallback.into()));
        }
        _ if is_keyword && (rules.contains(&Rule::name) || rules == [Rule::enumerator]) => {
            "a keyword cannot be a name"
        }
        _ => return None,
    };
    Some(advice.into())
}
