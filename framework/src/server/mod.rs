//! The system server.
//!
//! `am` (processes and services) stands on `wm` (activities and tasks), and both on `base` and `pm`
//! (packages). Together they are a state machine with no I/O, which `shell` connects to the world.

mod am;
mod base;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod pm;
mod shell;
#[cfg(test)]
mod tests;
mod wm;

pub use base::Timeouts;
pub(crate) use shell::start;
