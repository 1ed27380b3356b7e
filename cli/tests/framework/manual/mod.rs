//! What the manual shows of the framework. The `docs` test checks that its Rust is this Rust.

mod tally;

use std::error::Error;
use std::fs;

use binderkit_framework::app::App;
use binderkit_framework::shell::Shell;
use binderkit_framework::testing::System;
use binderkit_framework::trace::Level;

use crate::sandbox::{MAIL, Sandbox};

binderkit_framework::apps! { static APPS = [App::new(MAIL.replace("com.mail", "com.example.mail"))]; }

fn only_block<'a>(page: &'a str, language: &str) -> &'a str {
    let mut blocks = page.split("```").filter_map(|block| block.strip_prefix(language));
    let (Some(block), None) = (blocks.next(), blocks.next()) else {
        panic!("the page must have one block of {language}");
    };
    block.trim_start()
}

#[test]
fn the_scenario_plays_as_shown() {
    let page = include_str!("../../../../docs/scenarios.md");
    let sandbox = Sandbox::new();
    sandbox.write("mail.toml", only_block(page, "toml"));
    let printed = sandbox.ok("scenario mail.toml");
    assert_eq!(format!("$ binderkit scenario mail.toml\n{printed}"), only_block(page, "console"));
}

#[test]
fn a_program_saves_a_trace() -> Result<(), Box<dyn Error>> {
    let temporary = tempfile::tempdir()?;
    let folder = temporary.path();
    let system = System::builder(&APPS).trace(Level::Everything).boot()?;
    let recorder = system.recorder().starting_now();
    Shell::new(&system).tap(&"com.example.mail/.Inbox".parse()?)?;
    recorder.trace().save(folder.join("launch.html"))?;
    assert!(fs::read_to_string(folder.join("launch.html"))?.contains("Inbox#1.onResume"));
    Ok(())
}
