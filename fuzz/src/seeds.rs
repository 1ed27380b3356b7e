//! The inputs that a run starts from. They are made afresh, so they keep up with the repository.

use std::path::{Path, PathBuf};
use std::{env, fs};

/// Writes `seeds` to the folder that `fuzz/run` names, before libFuzzer reads it.
pub fn plant<T: AsRef<[u8]>>(seeds: impl IntoIterator<Item = T>) {
    let Some(folder) = env::var_os("BINDERKIT_FUZZ_SEEDS") else { return };
    for (number, seed) in seeds.into_iter().enumerate() {
        fs::write(Path::new(&folder).join(number.to_string()), seed).unwrap();
    }
}

/// The text of each file under one of the repository's folders whose name ends with `suffix`.
pub fn texts(folder: &str, suffix: &str) -> Vec<String> {
    let mut paths = Vec::new();
    collect(&Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder), &mut paths);
    paths.retain(|path| path.to_string_lossy().ends_with(suffix));
    assert!(!paths.is_empty(), "{folder} has no {suffix}");
    paths.sort();
    paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

fn collect(folder: &Path, files: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() { collect(&path, files) } else { files.push(path) }
    }
}
