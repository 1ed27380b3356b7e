use std::fmt;

/// A URI, read as leniently as Android reads one: any text is accepted, and nothing is normalised.
///
/// ```
/// use binderkit_framework::content::Uri;
///
/// let uri = Uri::from("https://me@example.com:8080/my%20notes?tab=2#top");
/// assert_eq!(uri.host().as_deref(), Some("example.com"));
/// assert_eq!(uri.port(), Some(8080));
/// assert_eq!(uri.path().as_deref(), Some("/my notes"));
/// assert_eq!(Uri::from("mailto:me@example.com").path(), None);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Uri(String);

impl Uri {
    /// The text as it was given.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// What stands before the first `:`.
    pub fn scheme(&self) -> Option<&str> {
        self.0.split_once(':').map(|(scheme, _)| scheme)
    }

    /// What stands between the scheme and the fragment, decoded.
    pub fn scheme_specific_part(&self) -> String {
        decode(self.body())
    }

    /// The host, decoded.
    pub fn host(&self) -> Option<String> {
        self.host_and_port().map(|(host, _)| decode(host))
    }

    /// The port, if one is written.
    pub fn port(&self) -> Option<u32> {
        self.host_and_port()?.1.parse().ok()
    }

    /// The path, decoded. An opaque URI such as `tel:123` has none.
    pub fn path(&self) -> Option<String> {
        self.authority_and_path().map(|(_, path)| decode(path))
    }

    /// The query, decoded.
    pub fn query(&self) -> Option<String> {
        self.body().split_once('?').map(|(_, query)| decode(query))
    }

    /// The fragment, decoded.
    pub fn fragment(&self) -> Option<String> {
        self.after_scheme().split_once('#').map(|(_, fragment)| decode(fragment))
    }

    fn after_scheme(&self) -> &str {
        self.0.split_once(':').map_or(&self.0, |(_, rest)| rest)
    }

    fn body(&self) -> &str {
        before(self.after_scheme(), &['#'])
    }

    fn authority_and_path(&self) -> Option<(Option<&str>, &str)> {
        let hierarchy = before(self.body(), &['?']);
        if let Some(rest) = hierarchy.strip_prefix("//") {
            // Browsers end the host at a backslash, so a filter must too.
            let (authority, path) = rest.split_at(before(rest, &['/', '\\']).len());
            return Some((Some(authority), path));
        }
        (self.scheme().is_none() || hierarchy.starts_with('/')).then_some((None, hierarchy))
    }

    fn host_and_port(&self) -> Option<(&str, &str)> {
        let address = self.authority_and_path()?.0?.rsplit('@').next()?;
        let split = address
            .rsplit_once(':')
            .filter(|(_, port)| port.bytes().all(|byte| byte.is_ascii_digit()));
        Some(split.unwrap_or((address, "")))
    }
}

fn before<'a>(text: &'a str, ends: &[char]) -> &'a str {
    text.split_once(ends).map_or(text, |(head, _)| head)
}

/// Undoes `%XX` escapes. A broken escape, like broken UTF-8, becomes U+FFFD.
fn decode(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let digits =
            piece.get(..2).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
        match digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend("\u{FFFD}".bytes().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

impl From<String> for Uri {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl From<&str> for Uri {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl fmt::Display for Uri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits_as_android_does() {
        let cases = [
            ("a://h", Some("h"), None, Some("")),
            ("a://h?q=/x", Some("h"), None, Some("")),
            ("a://u:p@x@h:80/p#f?g", Some("h"), Some(80), Some("/p")),
            ("a://h:/p", Some("h"), None, Some("/p")),
            ("a://h:x/p", Some("h:x"), None, Some("/p")),
            ("a://[::1]:8/", Some("[::1]"), Some(8), Some("/")),
            ("a://[::1]/", Some("[::1]"), None, Some("/")),
            ("a://evil\\@good/", Some("evil"), None, Some("\\@good/")),
            ("file:///a%2Fb%C3%A9", Some(""), None, Some("/a/bé")),
            ("a:/p", None, None, Some("/p")),
            ("a:p/q", None, None, None),
            ("a:", None, None, None),
            ("p/q%", None, None, Some("p/q\u{FFFD}")),
            ("/%+1%é", None, None, Some("/\u{FFFD}+1\u{FFFD}é")),
        ];
        for (text, host, port, path) in cases {
            let uri = Uri::from(text);
            assert_eq!(
                (uri.host().as_deref(), uri.port(), uri.path().as_deref()),
                (host, port, path),
                "{text}"
            );
        }
    }
}
