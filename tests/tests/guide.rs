//! Following docs/guide.md must give the code in examples/guide, which CI builds and runs.

use std::collections::BTreeMap;
use std::fs;

const GUIDE: &str = include_str!("../../docs/guide.md");
const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/guide");

/// The files that a reader ends up with. Each block of code follows the name of its file.
fn follow(guide: &str) -> BTreeMap<&str, String> {
    let mut files = BTreeMap::<_, String>::new();
    for pair in Vec::from_iter(guide.split("```")).chunks_exact(2) {
        let (language, code) = pair[1].split_once('\n').unwrap();
        if language == "sh" {
            continue;
        }
        let name = pair[0].trim_end().lines().last().unwrap().trim_matches('`');
        let text = if language == "diff" { patch(&files[name], code) } else { code.to_owned() };
        files.insert(name, text);
    }
    files
}

fn patch(text: &str, diff: &str) -> String {
    let without = |sign| -> String {
        let lines = diff.split_inclusive('\n').filter(|line| !line.starts_with(sign));
        lines.map(|line| &line[1..]).collect()
    };
    let (before, after) = (without('+'), without('-'));
    assert_eq!(text.matches(&before).count(), 1, "this must fit in one place:\n{diff}");
    text.replace(&before, &after)
}

#[test]
fn the_guides_code_is_the_examples() {
    let files = follow(GUIDE);
    assert!(files.contains_key("src/lib.rs") && files.contains_key("src/bin/async_server.rs"));
    for (name, text) in files {
        let stored = fs::read_to_string(format!("{EXAMPLE}/{name}"));
        assert_eq!(text, stored.unwrap_or_else(|error| panic!("{name}: {error}")), "{name}");
    }
}
