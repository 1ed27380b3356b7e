//! The code in the README and the guide is that of examples which CI builds, and every link leads somewhere.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The files that a reader ends up with. Each block of code follows the name of its file.
fn follow(guide: &str) -> BTreeMap<&str, String> {
    let mut files = BTreeMap::<_, String>::new();
    for pair in Vec::from_iter(guide.split("```")).chunks_exact(2) {
        let (language, code) = pair[1].split_once('\n').unwrap();
        if matches!(language, "sh" | "console" | "mermaid") {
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
fn each_pages_code_is_its_examples() {
    for (page, example, last_file) in [
        ("README.md", "examples/counter", "src/main.rs"),
        ("docs/guide.md", "examples/guide", "src/bin/async_server.rs"),
    ] {
        let page = read(&project(page));
        let files = follow(&page);
        assert!(files.contains_key(last_file));
        for (name, text) in files {
            assert_eq!(text, read(&project(example).join(name)), "{name}");
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let manual = fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = manual.chain(["README.md", "ARCHITECTURE.md"].map(project));
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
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
