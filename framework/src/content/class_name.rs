//! The long and short forms of a class's name.

/// `.Inbox` and `Inbox` are relative to `namespace`.
pub(super) fn qualified(namespace: &str, name: &str) -> String {
    match name.find('.') {
        Some(0) => format!("{namespace}{name}"),
        Some(_) => name.to_owned(),
        None => format!("{namespace}.{name}"),
    }
}

/// The name without its package.
pub(crate) fn simple(class: &str) -> &str {
    class.rsplit('.').next().unwrap_or_default()
}
