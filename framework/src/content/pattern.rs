/// A pattern for a URI's path or scheme-specific part.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PatternMatcher {
    /// The whole text: `android:path`.
    Literal(String),
    /// Its start: `android:pathPrefix`.
    Prefix(String),
    /// `android:pathPattern`: `.` is any character, `*` repeats the one before it, and `\` escapes.
    ///
    /// As on Android there is no going back: `.*` stops at the first occurrence of the character
    /// after it, so `.*\.pdf` does not match `/a.b.pdf`.
    SimpleGlob(String),
}

impl PatternMatcher {
    /// Whether `text` fits.
    pub fn matches(&self, text: &str) -> bool {
        match self {
            Self::Literal(literal) => text == literal,
            Self::Prefix(prefix) => text.starts_with(prefix),
            Self::SimpleGlob(glob) => matches_glob(glob, text),
        }
    }
}

fn matches_glob(mut glob: &str, mut text: &str) -> bool {
    while let Some(first) = text.chars().next() {
        if let Some(rest) = glob.strip_prefix(".*") {
            let Some((stop, rest)) = next_character(rest) else { return true };
            let Some((_, after)) = text.split_once(stop) else { return false };
            (glob, text) = (rest, after);
            continue;
        }
        let Some((wanted, rest)) = next_character(glob) else { return false };
        (glob, text) = match rest.strip_prefix('*') {
            Some(rest) => (rest, text.trim_start_matches(wanted)),
            // Here Android takes even an escaped dot for any character.
            None if wanted == '.' || wanted == first => (rest, &text[first.len_utf8()..]),
            None => return false,
        };
    }
    matches!(glob, "" | ".*")
}

fn next_character(glob: &str) -> Option<(char, &str)> {
    let mut characters = glob.chars();
    let character = match characters.next()? {
        '\\' => characters.next().unwrap_or('\0'),
        plain => plain,
    };
    Some((character, characters.as_str()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn globs_keep_androids_quirks() {
        let cases = [
            ("", "", true),
            ("", "a", false),
            (".*", "", true),
            ("/a.c", "/aéc", true),
            ("/a*b", "/b", true),
            ("/a*b", "/aaab", true),
            ("/a*a", "/aa", false),
            ("/a*", "/", false),
            ("/a.*", "/a", true),
            ("/.*/x", "/a/x", true),
            ("/.*/x", "/a/b/x", false),
            (r".*\.pdf", "/a.pdf", true),
            (r".*\.pdf", "/a.b.pdf", false),
            (r".*\..*\.pdf", "/a.b.pdf", true),
            (r"/a\.b", "/axb", true),
            (r"/a\.*b", "/a..b", true),
            (r"/a\.*b", "/axb", false),
            (r"/a\*", "/a*", true),
            (r"/a\", "/a", false),
        ];
        for (glob, text, expected) in cases {
            assert_eq!(matches_glob(glob, text), expected, "{glob} on {text}");
        }
    }
}
