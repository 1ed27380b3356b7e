//! Reads Android's AIDL into a checked model.
//!
//! [`compile`] takes [`Options`] and gives a [`Model`], or [`Diagnostics`] that explain every fault.
//! [`api`] dumps, freezes and compares the versions of a stable interface.

#![forbid(unsafe_code)]

pub mod api;
mod check;
mod compile;
mod constant;
mod diagnostic;
mod graph;
pub mod limits;
pub mod model;
mod options;
mod output;
mod resolve;
mod source;
mod syntax;
mod walk;

pub use compile::{Compilation, compile};
pub use diagnostic::{Diagnostic, Diagnostics, Style};
pub use model::Model;
pub use options::{Options, Stability};
pub use output::write_atomically;
