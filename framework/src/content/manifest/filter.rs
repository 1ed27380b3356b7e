//! `<intent-filter>`.

use super::element::{Element, Result};
use crate::content::{IntentFilter, PatternMatcher};

/// The component's filters. Android drops one that has no action.
pub(super) fn parse_all(component: Element) -> Result<Vec<IntentFilter>> {
    let mut filters =
        component.children_named("intent-filter").map(parse).collect::<Result<Vec<_>>>()?;
    filters.retain(|filter| filter.actions().next().is_some());
    Ok(filters)
}

fn parse(element: Element) -> Result<IntentFilter> {
    let empty = IntentFilter::default().with_priority(element.number("priority")?.unwrap_or(0));
    element.children().try_fold(empty, |filter, child| match child.tag() {
        "action" => Ok(filter.with_action(child.required("name")?)),
        "category" => Ok(filter.with_category(child.required("name")?)),
        "data" => with_data(filter, child),
        _ => Ok(filter),
    })
}

fn with_data(mut filter: IntentFilter, data: Element) -> Result<IntentFilter> {
    if let Some(mime_type) = data.text("mimeType") {
        // A type that only a build could tell still keeps intents of other types, or of none, away.
        let mime_type = data.literal("mimeType").unwrap_or(format!("unresolved/{mime_type}"));
        filter = filter
            .with_type(&mime_type)
            .map_err(|cause| data.attribute_error("mimeType", cause))?;
    }
    if let Some(scheme) = data.text("scheme") {
        filter = filter.with_scheme(scheme);
    }
    if let Some(host) = data.text("host") {
        filter = filter.with_authority(&host, data.number("port")?);
    }
    let filter = patterns(data, "ssp").fold(filter, IntentFilter::with_scheme_specific_part);
    Ok(patterns(data, "path").fold(filter, IntentFilter::with_path))
}

fn patterns(data: Element, stem: &str) -> impl Iterator<Item = PatternMatcher> + use<> {
    let value = |suffix| data.text(&format!("{stem}{suffix}")).as_deref().map(unescape);
    let patterns = [
        value("").map(PatternMatcher::Literal),
        value("Prefix").map(PatternMatcher::Prefix),
        value("Pattern").map(PatternMatcher::SimpleGlob),
    ];
    patterns.into_iter().flatten()
}

/// Android's resource compiler takes one level of backslashes, which is why patterns double them.
fn unescape(text: &str) -> String {
    let mut characters = text.chars();
    std::iter::from_fn(|| {
        characters.next().and_then(|it| if it == '\\' { characters.next() } else { Some(it) })
    })
    .collect()
}
