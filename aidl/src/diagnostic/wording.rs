//! Phrases that many messages share.

use std::fmt::Display;

/// `a`, `a or b`, `a, b or c`.
pub(crate) fn either(choices: impl IntoIterator<Item = impl Display>) -> String {
    let choices: Vec<_> = choices.into_iter().map(|choice| choice.to_string()).collect();
    match choices.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => choices.concat(),
    }
}

/// `1 element`, `2 elements`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The start of a text that may be too long to quote.
pub(crate) fn brief(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // A long package must not buy a short type name more typing errors.
    let tolerance = (name.rsplit('.').next().unwrap_or(name).len() / 3).clamp(1, 3);
    let lowercase = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= tolerance && *distance < name.len())
        .min()
        .map(|(_, candidate)| candidate)
}

/// A question that offers the [`nearest`] candidate.
pub(crate) fn did_you_mean<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    nearest(name, candidates).map(|candidate| format!("did you mean `{candidate}`?"))
}

/// `A -> B -> A`, with the middle of a long cycle left out.
pub(crate) fn cycle(names: &[impl AsRef<str>]) -> String {
    let mut names: Vec<&str> = names.iter().chain(names.first()).map(AsRef::as_ref).collect();
    if names.len() > 12 {
        names.splice(8..names.len() - 2, ["..."]);
    }
    names.join(" -> ")
}
