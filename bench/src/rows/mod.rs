//! Every row, in the order of the report.

mod calls;
pub mod compilers;
mod footprint;
mod launch;

use crate::row::Row;

pub fn all() -> impl Iterator<Item = &'static Row> {
    [calls::ROWS, footprint::ROWS, launch::ROWS, compilers::ROWS].into_iter().flatten()
}
