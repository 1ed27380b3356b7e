//! Files that a compilation leaves behind.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// Writes a file so that no reader ever sees half of it, making its folder if need be.
///
/// A file that already holds `text` is left untouched, so that nothing is rebuilt for it.
pub fn write_atomically(path: &Path, text: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    match &existing {
        // A device or a pipe cannot be replaced, and nor may the file behind a redirection.
        Some(metadata) if !metadata.is_file() || names_a_descriptor(path) => {
            return File::options().append(true).open(path)?.write_all(text.as_bytes());
        }
        Some(_) if fs::read(path).is_ok_and(|old| old == text.as_bytes()) => return Ok(()),
        Some(_) => {}
        None => path.parent().map_or(Ok(()), fs::create_dir_all)?,
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let temporary = temporary_beside(&path);
    let mut file = File::create_new(&temporary)?;
    let written = file.write_all(text.as_bytes()).and_then(|()| {
        existing.map_or(Ok(()), |metadata| file.set_permissions(metadata.permissions()))
    });
    drop(file);
    written
        .and_then(|()| fs::rename(&temporary, &path))
        .inspect_err(|_| drop(fs::remove_file(&temporary)))
}

/// Whether a path that exists leads, as `/dev/stdout` does, to one of a process's open files.
fn names_a_descriptor(path: &Path) -> bool {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let steps = std::iter::successors(Some(Path::new(".").join(path)), follow);
    steps.filter_map(|step| fs::canonicalize(step.parent()?).ok()).any(|folder| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
    })
}

/// An unused, hidden name in the same folder, from which a rename to `path` is atomic.
pub(crate) fn temporary_beside(path: &Path) -> PathBuf {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    loop {
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        let temporary = path.with_file_name(format!(".binderkit-{}-{count}", std::process::id()));
        if fs::symlink_metadata(&temporary).is_err() {
            return temporary;
        }
    }
}

/// A Make rule by which `target` depends on `files`. Each file also gets an empty rule, so that Make
/// carries on when one is deleted.
pub(crate) fn depfile(target: &Path, files: &[PathBuf]) -> String {
    let files: Vec<_> = files.iter().map(|file| escape(file)).collect();
    let rules: String = files.iter().map(|file| format!("{file} :\n")).collect();
    format!("{} : \\\n  {}\n\n{rules}", escape(target), files.join(" \\\n  "))
}

fn escape(path: &Path) -> String {
    path.to_string_lossy()
        .replace('$', "$$")
        .replace(' ', "\\ ")
        .replace('#', "\\#")
        .replace(':', "\\:")
}
