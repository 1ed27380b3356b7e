//! A row of the benchmark: a piece of work, and what comes of measuring it.

use std::fmt;
use std::path::PathBuf;

use anyhow::Result;

use crate::table::{Table, figure};

pub struct Row {
    /// Selects the row on the command line.
    pub name: &'static str,
    pub work: &'static str,
    pub run: fn(&Settings) -> Result<Report>,
}

#[derive(clap::Args)]
pub struct Settings {
    /// How many turns each contender gets. Slow rows take fewer.
    #[arg(long, default_value_t = 11, value_parser = clap::value_parser!(u16).range(1..))]
    pub rounds: u16,
    /// A folder of AIDL for the compilers' rows, which are skipped without it.
    #[arg(long, value_name = "DIR")]
    pub aidl: Option<PathBuf>,
    /// An import root for that folder.
    #[arg(short = 'I', long, value_name = "DIR")]
    pub include: Vec<PathBuf>,
}

pub enum Report {
    Measured { table: Table, targets: Vec<Target> },
    Skipped { why: &'static str },
}

/// A figure, and the bound that it should keep.
pub struct Target {
    pub what: String,
    pub reached: f64,
    pub bound: Bound,
}

#[derive(Clone, Copy)]
pub enum Bound {
    AtMost(f64),
    Below(f64),
    AtLeast(f64),
}

impl Target {
    pub fn new(what: impl Into<String>, reached: f64, bound: Bound) -> Self {
        Self { what: what.into(), reached, bound }
    }

    pub fn is_met(&self) -> bool {
        match self.bound {
            Bound::AtMost(limit) => self.reached <= limit,
            Bound::Below(limit) => self.reached < limit,
            Bound::AtLeast(limit) => self.reached >= limit,
        }
    }

    /// What, the bound, the figure and the verdict.
    pub fn cells(&self) -> [String; 4] {
        let verdict = if self.is_met() { "met" } else { "**missed**" };
        [self.what.clone(), self.bound.to_string(), figure(self.reached), verdict.into()]
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AtMost(limit) => write!(f, "at most {limit}"),
            Self::Below(limit) => write!(f, "below {limit}"),
            Self::AtLeast(limit) => write!(f, "at least {limit}"),
        }
    }
}
