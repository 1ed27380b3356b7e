//! The compiler, through its public API and real files.

mod constants;
mod encodings;
mod imports;
mod language;
mod limits;
mod model;
mod project;
mod round_trip;
mod stable;
mod ui;
