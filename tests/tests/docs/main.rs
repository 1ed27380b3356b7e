//! The manual's code is code that is built and run, and every link leads somewhere.

mod snippets;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The pages that spell out a whole package, with that package and the last of its programs.
const TUTORIALS: [(&str, &str, &str); 2] = [
    ("README.md", "examples/counter", "src/main.rs"),
    ("docs/guide.md", "examples/guide", "src/bin/async_server.rs"),
];

/// The files from which the other pages quote their Rust.
const QUOTED: [&str; 6] = [
    "tests/tests/docs/snippets.rs",
    "tests/tests/conformance/cases/objects.rs",
    "cli/tests/framework/manual/mod.rs",
    "cli/tests/framework/manual/tally.rs",
    "examples/counter/build.rs",
    "examples/counter/src/main.rs",
];

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let manual = fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let files = manual.chain(["README.md", "ARCHITECTURE.md"].map(project));
    files.filter(|file| file.extension().is_some_and(|extension| extension == "md"))
}

struct Block<'a> {
    line_above: &'a str,
    language: &'a str,
    code: &'a str,
}

/// A page's fenced blocks, less its commands, their output and its diagrams.
fn code_in(page: &str) -> impl Iterator<Item = Block<'_>> {
    let pairs = page.split("```").step_by(2).zip(page.split("```").skip(1).step_by(2));
    let blocks = pairs.map(|(prose, fenced)| {
        let (language, code) = fenced.split_once('\n').unwrap();
        Block { line_above: prose.trim_end().lines().last().unwrap_or(""), language, code }
    });
    blocks.filter(|block| !matches!(block.language, "sh" | "console" | "text" | "mermaid"))
}

/// The files that a reader ends up with. Each block of code follows the name of its file.
fn follow(guide: &str) -> BTreeMap<&str, String> {
    let mut files = BTreeMap::<_, String>::new();
    for Block { line_above, language, code } in code_in(guide) {
        let name = line_above.trim_matches('`');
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
fn a_tutorials_code_is_its_examples() {
    for (page, example, last_file) in TUTORIALS {
        let page = read(&project(page));
        let files = follow(&page);
        assert!(files.contains_key(last_file));
        for (name, text) in files {
            assert_eq!(text, read(&project(example).join(name)), "{name}");
        }
    }
}

#[test]
fn all_other_code_is_quoted_from_a_file_that_is_built() {
    let words = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
    let sources = QUOTED.map(|file| words(&read(&project(file))));
    for page in pages().filter(|page| TUTORIALS.iter().all(|(name, ..)| *page != project(name))) {
        for Block { language, code, .. } in code_in(&read(&page)) {
            let is_checked = match language {
                "rust" => sources.iter().any(|source| source.contains(&words(code))),
                // The command's tests play it.
                "toml" => page.ends_with("scenarios.md"),
                _ => false,
            };
            assert!(is_checked, "{}: this is in none of {QUOTED:?}:\n{code}", page.display());
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for page in pages() {
        let prose: String = read(&page).split('`').step_by(2).collect();
        let links = prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let leads = || heading.is_empty() || anchors(&read(&target)).any(|it| it == heading);
            assert!(target.exists() && leads(), "{}: {link}", page.display());
        }
    }
}

fn anchors(page: &str) -> impl Iterator<Item = String> {
    let headings = page.lines().filter(|line| line.starts_with('#'));
    headings.map(|heading| {
        let words = heading.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "");
        words.trim().to_lowercase().replace(' ', "-")
    })
}
