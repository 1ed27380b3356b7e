//! Measures binderkit, its peers and the floors side by side. See `docs/performance.md`.
//!
//! Each module of `rows` describes some work and its targets, and `measure` gives the contenders
//! their turns. Calls between processes are staged by `ipc`, which runs this program again as the
//! server and the client of one of the `contenders`.

mod allocations;
mod contenders;
mod ipc;
mod measure;
mod os;
mod row;
mod rows;
mod table;

use anyhow::{Context, Result};
use clap::Parser;
use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::row::{Report, Settings};
use crate::table::Table;

/// Measures binderkit, its peers and the floors side by side.
#[derive(Parser)]
#[command(args_conflicts_with_subcommands = true, disable_help_subcommand = true)]
struct Arguments {
    /// The rows to run; all of them by default.
    #[arg(value_name = "ROW", value_parser = row_names())]
    rows: Vec<String>,
    #[command(flatten)]
    settings: Settings,
    #[command(subcommand)]
    child: Option<Child>,
}

/// The parts that this program plays when it starts itself.
#[derive(clap::Subcommand)]
enum Child {
    #[command(hide = true)]
    Ipc(ipc::Part),
    #[command(hide = true)]
    Generate(rows::compilers::Generate),
}

fn row_names() -> PossibleValuesParser {
    rows::all().map(|row| PossibleValue::new(row.name).help(row.work)).into()
}

fn main() -> Result<()> {
    let Arguments { rows, settings, child } = Arguments::parse();
    match child {
        Some(Child::Ipc(part)) => part.play(),
        Some(Child::Generate(generate)) => generate.play(),
        None => run(&rows, &settings),
    }
}

fn run(chosen: &[String], settings: &Settings) -> Result<()> {
    anyhow::ensure!(!cfg!(debug_assertions), "a debug build's times mean nothing: add --release");
    println!("{}", os::describe_machine()?);
    let mut summary = Table::new(&["Row", "Figure", "Target", "Reached", ""]);
    let is_chosen = |name| chosen.is_empty() || chosen.iter().any(|choice| choice == name);
    for row in rows::all().filter(|row| is_chosen(row.name)) {
        println!("\n### `{}`: {}\n", row.name, row.work);
        match (row.run)(settings).with_context(|| format!("in the row {}", row.name))? {
            Report::Skipped { why } => println!("Skipped: {why}."),
            Report::Measured { table, targets } => {
                print!("{table}");
                for target in targets {
                    summary.push([format!("`{}`", row.name)].into_iter().chain(target.cells()));
                }
            }
        }
    }
    print!("\n### Targets\n\n{summary}");
    Ok(())
}
