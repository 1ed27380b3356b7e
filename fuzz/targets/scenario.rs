//! Text as a scenario file. A refusal is well formed. What is accepted is played on the system
//! server's state machine, which must keep its invariants.

#![no_main]

use std::fs;

use binderkit_framework::scenario::Scenario;
use binderkit_fuzz::{seeds, text};
use toml::de::{DeTable, DeValue};

const NEIGHBOUR: &str = r#"<manifest package="com.example.neighbour"><application /></manifest>"#;

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, limit: usize, seed: u32| {
    let dictionary = concat!(
        include_str!("../dictionaries/scenario.txt"),
        include_str!("../dictionaries/manifest.txt")
    );
    text::mutate(dictionary, data, size, limit, seed)
});

libfuzzer_sys::fuzz_target!(init: seeds::plant(samples()), |input: &[u8]| {
    let Ok(source) = str::from_utf8(input) else { return };
    let document = DeTable::parse(source).ok();
    let manifests = document.as_ref().and_then(|document| document.get_ref().get("manifests"));
    let paths = manifests.map_or(Vec::new(), |manifests| paths(manifests.get_ref()));
    // The fuzzer must open no file but its own.
    if paths.iter().any(|path| path.contains('/') || path.starts_with('.')) {
        return;
    }
    let parsed = if paths.is_empty() { Scenario::parse(source) } else { read_from_a_folder(source) };
    match parsed {
        Ok(scenario) => scenario.simulate(),
        Err(error) => text::check_refusal(&error, input),
    }
});

/// Each string that could be taken for a file's name.
fn paths<'a>(value: &'a DeValue) -> Vec<&'a str> {
    match value {
        DeValue::String(text) if !text.contains('<') => vec![text],
        DeValue::Array(items) => items.iter().flat_map(|item| paths(item.get_ref())).collect(),
        DeValue::Table(table) => table.values().flat_map(|item| paths(item.get_ref())).collect(),
        _ => Vec::new(),
    }
}

fn read_from_a_folder(source: &str) -> Result<Scenario, binderkit_framework::content::InputError> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("app.xml"), NEIGHBOUR).unwrap();
    fs::write(folder.path().join("scenario.toml"), source).unwrap();
    Scenario::read(folder.path().join("scenario.toml"))
}

fn samples() -> Vec<String> {
    let by_path = "manifests = ['app.xml', { manifest = 'app.xml', package = 'a.b' }]\nstep = [{ do = 'home' }]";
    let scenarios = seeds::texts("cli/tests/framework/scenarios", ".toml");
    // Without their expectations, more of the changes fall on what is played.
    let is_played =
        |line: &&str| !["about", "basis", "calls", "tasks"].iter().any(|key| line.starts_with(key));
    let bare = scenarios.iter().map(|text| text.split_inclusive('\n').filter(is_played).collect());
    Vec::from_iter(bare).into_iter().chain(scenarios).chain([by_path.to_owned()]).collect()
}
