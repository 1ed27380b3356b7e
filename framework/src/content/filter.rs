use super::{Intent, PatternMatcher, Uri};

/// The intents that a component accepts.
///
/// The parts of the data do not pair up: any scheme goes with any authority and any path.
/// Authorities count only beside a scheme, and paths only beside an authority.
///
/// ```
/// use binderkit_framework::content::{Intent, IntentFilter, Match};
///
/// let filter = IntentFilter::new(Intent::ACTION_VIEW).with_scheme("https").with_authority("*.example.com", None);
/// let view = Intent::new().with_action(Intent::ACTION_VIEW);
/// assert_eq!(filter.matches(&view.clone().with_data("https://docs.example.com/a")), Some(Match::Host));
/// assert_eq!(filter.matches(&view.with_data("https://example.org")), None);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IntentFilter {
    actions: Vec<String>,
    categories: Vec<String>,
    schemes: Vec<String>,
    scheme_specific_parts: Vec<PatternMatcher>,
    authorities: Vec<Authority>,
    paths: Vec<PatternMatcher>,
    types: Vec<String>,
    priority: i32,
}

/// The most specific part of an intent's data that a filter matched. A greater one is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Match {
    /// Neither has data.
    Empty,
    /// The scheme.
    Scheme,
    /// The scheme and the host.
    Host,
    /// The scheme, the host and the port.
    Port,
    /// The scheme, the authority and the path.
    Path,
    /// The scheme and all that follows it.
    SchemeSpecificPart,
    /// The MIME type.
    Type,
}

/// A MIME type that is not of the form `type/subtype`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a MIME type: write it like \"text/plain\" or \"image/*\"")]
pub struct MalformedMimeType(String);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Authority {
    host: String,
    port: Option<u32>,
}

impl IntentFilter {
    /// A filter for one action, with no categories and no data.
    pub fn new(action: impl Into<String>) -> Self {
        Self::default().with_action(action)
    }

    /// Accepts one more action.
    #[must_use]
    pub fn with_action(mut self, action: impl Into<String>) -> Self {
        self.actions.push(action.into());
        self
    }

    /// Accepts one more category.
    #[must_use]
    pub fn with_category(mut self, category: impl Into<String>) -> Self {
        self.categories.push(category.into());
        self
    }

    /// Accepts one more scheme. Case matters.
    #[must_use]
    pub fn with_scheme(mut self, scheme: impl Into<String>) -> Self {
        self.schemes.push(scheme.into());
        self
    }

    /// Accepts URIs whose scheme-specific part fits, whatever their authority and path.
    #[must_use]
    pub fn with_scheme_specific_part(mut self, pattern: PatternMatcher) -> Self {
        self.scheme_specific_parts.push(pattern);
        self
    }

    /// Accepts one more host, on one port or on any. A leading `*` stands for any text.
    #[must_use]
    pub fn with_authority(mut self, host: &str, port: Option<u32>) -> Self {
        self.authorities.push(Authority { host: host.to_lowercase(), port });
        self
    }

    /// Accepts more paths.
    #[must_use]
    pub fn with_path(mut self, pattern: PatternMatcher) -> Self {
        self.paths.push(pattern);
        self
    }

    /// Accepts one more MIME type, or a family such as `image/*` or `*/*`. Case matters.
    pub fn with_type(mut self, mime_type: &str) -> Result<Self, MalformedMimeType> {
        if mime_type
            .split_once('/')
            .is_none_or(|(base, subtype)| base.is_empty() || subtype.is_empty())
        {
            return Err(MalformedMimeType(mime_type.to_owned()));
        }
        self.types.push(mime_type.to_owned());
        Ok(self)
    }

    /// Sets the rank among filters that match the same intent. The default is 0.
    #[must_use]
    pub fn with_priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }

    /// The rank among filters that match the same intent.
    pub fn priority(&self) -> i32 {
        self.priority
    }

    /// The actions, in the order they were added.
    pub fn actions(&self) -> impl Iterator<Item = &str> {
        self.actions.iter().map(String::as_str)
    }

    /// Whether the filter lists this action.
    pub fn has_action(&self, action: &str) -> bool {
        self.actions().any(|it| it == action)
    }

    /// Whether the filter lists this category.
    pub fn has_category(&self, category: &str) -> bool {
        self.categories.iter().any(|it| it == category)
    }

    /// How well `intent` matches, if it does. Its component and package play no part, and an
    /// intent with no action passes the action test.
    pub fn matches(&self, intent: &Intent) -> Option<Match> {
        let accepted = intent.action.as_deref().is_none_or(|action| self.has_action(action))
            && intent.categories.iter().all(|category| self.has_category(category));
        accepted.then(|| self.match_data(intent)).flatten()
    }

    fn match_data(&self, intent: &Intent) -> Option<Match> {
        if self.schemes.is_empty() && self.types.is_empty() {
            return (intent.data.is_none() && intent.mime_type.is_none()).then_some(Match::Empty);
        }
        let uri_match = self.match_uri(intent.data.as_ref())?;
        match &intent.mime_type {
            Some(given) => self
                .types
                .iter()
                .any(|accepted| types_overlap(accepted, given))
                .then_some(Match::Type),
            None => self.types.is_empty().then_some(uri_match),
        }
    }

    fn match_uri(&self, uri: Option<&Uri>) -> Option<Match> {
        let scheme = uri.and_then(Uri::scheme).unwrap_or_default();
        if self.schemes.is_empty() {
            // A filter that gives only types takes local content without saying so.
            return matches!(scheme, "" | "content" | "file").then_some(Match::Empty);
        }
        if !self.schemes.iter().any(|it| it == scheme) {
            return None;
        }
        let Some(uri) = uri else { return self.authorities.is_empty().then_some(Match::Scheme) };
        if self
            .scheme_specific_parts
            .iter()
            .any(|pattern| pattern.matches(&uri.scheme_specific_part()))
        {
            return Some(Match::SchemeSpecificPart);
        }
        if self.authorities.is_empty() {
            return self.scheme_specific_parts.is_empty().then_some(Match::Scheme);
        }
        let host = uri.host()?.to_lowercase();
        let authority_match =
            self.authorities.iter().find_map(|authority| authority.matches(&host, uri.port()))?;
        if self.paths.is_empty() {
            return Some(authority_match);
        }
        let path = uri.path()?;
        self.paths.iter().any(|pattern| pattern.matches(&path)).then_some(Match::Path)
    }
}

impl Authority {
    fn matches(&self, host: &str, port: Option<u32>) -> Option<Match> {
        let same_host =
            self.host.strip_prefix('*').map_or(host == self.host, |suffix| host.ends_with(suffix));
        match self.port {
            Some(_) => (same_host && port == self.port).then_some(Match::Port),
            None => same_host.then_some(Match::Host),
        }
    }
}

/// Either side may be a family.
fn types_overlap(accepted: &str, given: &str) -> bool {
    let covers = |family: &str, member: &str| {
        family == "*/*"
            || family
                .strip_suffix('*')
                .is_some_and(|base| base.ends_with('/') && member.starts_with(base))
    };
    accepted == given || covers(accepted, given) || covers(given, accepted)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn intent(data: Option<&str>, mime_type: Option<&str>) -> Intent {
        Intent {
            data: data.map(Uri::from),
            mime_type: mime_type.map(str::to_owned),
            ..Intent::new()
        }
    }

    #[test]
    fn the_action_must_be_listed_and_so_must_every_category() {
        let filter = IntentFilter::new("a").with_action("b").with_category("x").with_category("y");
        assert_eq!(filter.matches(&Intent::new()), Some(Match::Empty));
        assert_eq!(
            filter.matches(&Intent::new().with_action("b").with_category("y")),
            Some(Match::Empty)
        );
        assert_eq!(filter.matches(&Intent::new().with_action("c")), None);
        assert_eq!(filter.matches(&Intent::new().with_category("x").with_category("z")), None);
        assert_eq!(filter.matches(&intent(Some("content://a"), None)), None);
        assert_eq!(filter.matches(&intent(None, Some("*/*"))), None);
    }

    #[test]
    fn types_match_by_family_in_both_directions() {
        let cases = [
            ("text/plain", "text/plain", true),
            ("text/plain", "text/html", false),
            ("text/plain", "TEXT/plain", false),
            ("text/plain", "text/*", true),
            ("text/plain", "*/*", true),
            ("text/*", "text/html", true),
            ("text/*", "textual/html", false),
            ("text/p*", "text/plain", false),
            ("*/*", "anything", true),
        ];
        for (accepted, given, expected) in cases {
            let filter = IntentFilter::new("a").with_type(accepted).unwrap();
            assert_eq!(
                filter.matches(&intent(None, Some(given))).is_some(),
                expected,
                "{accepted} and {given}"
            );
        }
    }

    #[test]
    fn a_type_alone_takes_only_local_content() {
        let filter = IntentFilter::new("a").with_type("image/*").unwrap();
        assert_eq!(
            filter.matches(&intent(Some("content://m/1"), Some("image/png"))),
            Some(Match::Type)
        );
        assert_eq!(
            filter.matches(&intent(Some("file:///1"), Some("image/png"))),
            Some(Match::Type)
        );
        assert_eq!(filter.matches(&intent(Some("https://m/1"), Some("image/png"))), None);
        assert_eq!(filter.matches(&intent(Some("content://m/1"), None)), None);
    }

    #[test]
    fn uris_match_by_their_most_specific_part() {
        let scheme = IntentFilter::new("a").with_scheme("s");
        let prefix = || PatternMatcher::Prefix("/p".into());
        let host =
            scheme.clone().with_authority("*.Example.com", None).with_authority("h", Some(8));
        let path = host.clone().with_path(prefix());
        let part = scheme.clone().with_scheme_specific_part(PatternMatcher::Literal("1 2".into()));
        let cases = [
            (&scheme, "s:x", Some(Match::Scheme)),
            (&scheme, "S:x", None),
            (&scheme.clone().with_path(prefix()), "s://h/other", Some(Match::Scheme)),
            (&host, "s://A.EXAMPLE.com:1", Some(Match::Host)),
            (&host, "s://example.com", None),
            (&host, "s://h:8", Some(Match::Port)),
            (&host, "s://h", None),
            (&host, "s:h", None),
            (&path, "s://h:8/%70ath", Some(Match::Path)),
            (&path, "s://h:8/q?/p", None),
            (&part, "s:1%202#f", Some(Match::SchemeSpecificPart)),
            (&part, "s:1", None),
            (&part.clone().with_authority("h", None), "s://h", Some(Match::Host)),
        ];
        for (filter, uri, expected) in cases {
            assert_eq!(filter.matches(&intent(Some(uri), None)), expected, "{uri}");
        }
    }
}
