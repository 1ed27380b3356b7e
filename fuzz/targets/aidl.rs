//! AIDL text, through the compiler and the generator.
//!
//! Faults render. Whatever is accepted generates code that parses as Rust, and has a dump that
//! compiles to the same dump and is compatible with it.
//!
//! As in `aidl/tests/ui`, a line `//- PATH` starts another file, `lib/` is an import root, and `old/`
//! is an earlier version. With no path, a file is put where its package and first type belong. A
//! comment such as `//+tokio` sets an option.

#![no_main]

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{env, fs};

use binderkit_aidl::{Diagnostics, Model, Options, Stability, Style, api, compile};
use binderkit_codegen::Builder;
use binderkit_fuzz::{seeds, text};

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, limit: usize, seed: u32| {
    text::mutate(include_str!("../dictionaries/aidl.txt"), data, size, limit, seed)
});

libfuzzer_sys::fuzz_target!(init: seeds::plant(samples()), |input: &[u8]| {
    let (scratch, source) = (tempfile::tempdir().unwrap(), String::from_utf8_lossy(input));
    let (folder, has) = (scratch.path(), |option: &str| source.contains(option));
    unpack(input, folder);
    let options = |inputs: &str| {
        let mut options = Options::new([folder.join(inputs)]);
        options.includes.extend(Some(folder.join("lib")).filter(|root| root.exists()));
        options.structured = has("//+structured");
        options.stability = has("//+vintf").then_some(Stability::Vintf);
        (options.version, options.hash) = has("//+version").then(|| (2, "hash".into())).unzip();
        options
    };
    let Some(model) = explained(compile(&options("new"))).map(|it| it.model) else { return };
    if folder.join("old").exists() {
        explained(api::check(&options("old"), &options("new")));
    }

    let dump = api::dump(&model);
    if !dump.is_empty() {
        dump.iter().for_each(|file| write(&folder.join("dump").join(&file.path), file.text.as_bytes()));
        let again = compile(&options("dump")).unwrap_or_else(|faults| panic!("{faults}")).model;
        assert_eq!(api::dump(&again), dump);
        api::compare(&model, &again).unwrap_or_else(|faults| panic!("{faults}"));
    }

    let builder = Builder::new().serde(has("//+serde")).nullable_references(has("//+nullable"));
    match builder.clone().tokio(has("//+tokio")).generate_from(&model) {
        Ok(rust) => drop(syn::parse_file(&rust).unwrap_or_else(|error| panic!("{error}\n{rust}"))),
        Err(error) => assert!(error.to_string().contains("is not a Rust path"), "{error}"),
    }
    // A `rust_type` names something that only its user has.
    if let Some(folder) = env::var_os("BINDERKIT_FUZZ_BINDINGS").filter(|_| !has("rust_type")) {
        keep_bindings(builder, &model, folder.as_ref());
    }
});

fn explained<T>(outcome: Result<T, Diagnostics>) -> Option<T> {
    let check = |faults: &Diagnostics| {
        let rendered = faults.render(Style::Plain);
        assert!(rendered.starts_with("error") && !rendered.contains('\x1b'), "{rendered:?}");
    };
    outcome.inspect_err(check).ok()
}

/// For `fuzz/check-bindings`. Inputs that give the same code share a name.
fn keep_bindings(builder: Builder, model: &Model, folder: &Path) {
    let flavours =
        [false, true].map(|tokio| builder.clone().tokio(tokio).generate_from(model).unwrap());
    let mut hasher = DefaultHasher::new();
    flavours.hash(&mut hasher);
    for (flavour, rust) in ["blocking", "async"].iter().zip(flavours) {
        fs::write(folder.join(format!("{:016x}_{flavour}.rs", hasher.finish())), rust).unwrap();
    }
}

fn unpack(input: &[u8], folder: &Path) {
    let mut files = vec![(String::new(), Vec::new())];
    for line in input.split_inclusive(|&byte| byte == b'\n') {
        match line.strip_prefix(b"//- ") {
            Some(path) => files.push((String::from_utf8_lossy(path).trim().into(), Vec::new())),
            None => files.last_mut().unwrap().1.extend(line),
        }
    }
    fs::create_dir(folder.join("new")).unwrap();
    for (path, text) in files.iter().filter(|(_, text)| !text.is_empty()) {
        let root = ["lib/", "old/", "new/"].into_iter().find(|root| path.starts_with(root));
        let path = path[root.map_or(0, str::len)..].trim_end_matches(".aidl");
        let path =
            if path.is_empty() { place(&String::from_utf8_lossy(text)) } else { path.into() };
        // Only these characters, so that no path leads out of the folder.
        let parts = path.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
        let path = Vec::from_iter(parts.filter(|part| !part.is_empty())).join("/");
        if path.len() < 200 {
            write(&folder.join(root.unwrap_or("new")).join(format!("{path}.aidl")), text);
        }
    }
}

/// A guess at the qualified name of a file's first type.
fn place(text: &str) -> String {
    let code = text.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, code)| code));
    let words = code
        .flat_map(|code| code.split(|it: char| !it.is_ascii_alphanumeric() && !"_.".contains(it)));
    let words = Vec::from_iter(words.filter(|word| !word.is_empty()));
    let after = |keywords: &[&str]| {
        words.windows(2).find(|pair| keywords.contains(&pair[0])).map(|pair| pair[1])
    };
    let name = after(&["interface", "parcelable", "union", "enum"])
        .and_then(|name| name.split('.').next());
    format!("{}.{}", after(&["package"]).unwrap_or(""), name.unwrap_or("Foo"))
}

fn write(path: &Path, text: &[u8]) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

fn samples() -> Vec<String> {
    let rows = |table: &str| {
        let table = seeds::texts("aidl/tests/tables", table).concat();
        Vec::from_iter(table.lines().filter_map(|row| Some(row.split_once(" => ")?.0.to_owned())))
    };
    let mut samples = [rows("language.txt"), seeds::texts("aidl/tests/ui", ".txt")].concat();
    let members = "const long ONE = 1; enum Mode { ON, OFF = 4 }";
    samples.extend(
        rows("constants.txt").iter().map(|row| format!("parcelable Foo {{ {row}; {members} }}")),
    );
    samples.extend(
        rows("compatibility.txt")
            .iter()
            .map(|row| format!("//- old/\n{}", row.replace(" -> ", "\n//- new/\n"))),
    );
    for folder in ["tests/aidl/constructs", "tests/aidl/names", "tests/aidl/wire", "fuzz/aidl"] {
        let files = seeds::texts(folder, ".aidl");
        samples.extend(files.iter().map(|file| format!("//+tokio //+serde\n{file}")));
        samples.push(files.join("//- \n"));
    }
    samples
}
