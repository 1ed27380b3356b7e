//! Hints for misspelt names.

/// The candidate most like `word`, case aside.
pub(crate) fn nearest<T: AsRef<str>>(
    word: &str,
    candidates: impl IntoIterator<Item = T>,
) -> Option<T> {
    // The distance costs the product of the lengths, and no real name is longer.
    let word = word.chars().take(200).collect::<String>().to_lowercase();
    candidates
        .into_iter()
        .min_by_key(|candidate| strsim::osa_distance(&word, &candidate.as_ref().to_lowercase()))
}

/// The end of a message about `word`: `; did you mean "…"?`, or nothing if there is no candidate.
pub(crate) fn hint<T: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = T>) -> String {
    nearest(word, candidates)
        .map(|it| format!("; did you mean {:?}?", it.as_ref()))
        .unwrap_or_default()
}
