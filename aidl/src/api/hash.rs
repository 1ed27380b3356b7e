//! The hash by which Android identifies a frozen version.

use std::num::NonZeroU32;
use std::path::Path;

use sha1_smol::Sha1;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::read;
use crate::walk::{self, Found};

/// The hash of the `.aidl` files under `folder` as frozen `version`, in hexadecimal.
///
/// It is the one that Android's build writes to `.hash`: the SHA-1 of a `sha1sum` listing of the
/// files, followed by the number of the version before. It covers every byte, line ends included.
pub fn hash(folder: &Path, version: NonZeroU32) -> Result<String, Diagnostics> {
    let unreadable =
        |path: &Path, error| Diagnostic::new(format!("cannot read {}: {error}", path.display()));
    let root = Found::new(folder).map_err(|error| unreadable(folder, error))?;
    let mut listing = Vec::new();
    for file in walk::files(&root, |_| true)? {
        let bytes = read(&file.path).map_err(|error| unreadable(&file.path, error))?;
        let parts = file.path.iter().skip(folder.iter().count());
        let name: Vec<u8> =
            parts.flat_map(|part| [b"/", part.as_encoded_bytes()]).flatten().copied().collect();
        listing.push((name, Sha1::from(bytes).digest()));
    }
    // By bytes, which differs from the order of paths: `a.b/` comes before `a/`.
    listing.sort();

    let mut hash = Sha1::new();
    for (name, digest) in listing {
        hash.update(&[format!("{digest}  .").as_bytes(), &name, b"\n"].concat());
    }
    match version.get() - 1 {
        0 => hash.update(b"latest-version\n"),
        previous => hash.update(format!("{previous}\n").as_bytes()),
    }
    Ok(hash.digest().to_string())
}
