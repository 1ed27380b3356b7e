//! Short manifests for tests, in which `a:` is Android's namespace.

use super::Manifest;

/// `body` begins on line 2.
pub(crate) fn xml(package: &str, body: &str) -> String {
    format!(
        "<manifest xmlns:a=\"http://schemas.android.com/apk/res/android\" package=\"{package}\">\n{body}\n</manifest>"
    )
}

pub(crate) fn manifest(package: &str, body: &str) -> Manifest {
    Manifest::parse(xml(package, body)).unwrap()
}
