//! Reads Android's AIDL into a checked model.
//!
//! [`compile`] takes [`Options`] and gives a [`Model`], or [`Diagnostics`] that explain every fault.
//! [`api`] dumps, freezes and compares the versions of a stable interface.
//!
//! ```
//! use binderkit_aidl::{Options, compile};
//!
//! # let folder = tempfile::tempdir()?;
//! # let aidl = folder.path();
//! std::fs::write(aidl.join("ILamp.aidl"), "interface ILamp { void on(); void off(); }")?;
//!
//! let mut options = Options::new([aidl]);
//! options.structured = true;
//! let model = compile(&options)?.model;
//! assert_eq!(Vec::from_iter(model.types().map(|ty| &ty.qualified_name)), ["ILamp"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The `serde` feature, which is on by default, serialises the model as `binderkit describe` prints
//! it, and a [`Diagnostic`] as `--message-format json` does.

#![forbid(unsafe_code)]

pub mod api;
mod check;
mod compile;
mod constant;
mod diagnostic;
mod graph;
mod limits;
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

/// For binderkit's other crates, which depend on this one's exact version, and for its tests.
#[doc(hidden)]
pub mod __private {
    pub use crate::limits::*;
    pub use crate::output::write_atomically;
}
