//! Generates Rust Stubs and Proxies from AIDL.
//!
//! In a build script:
//!
//! ```no_run
//! fn main() -> Result<(), binderkit_codegen::Error> {
//!     binderkit_codegen::Builder::new().input("aidl").compile()
//! }
//! ```
//!
//! Then `mod aidl { binderkit::include_aidl!(); }` brings the bindings into the crate.

// A model is turned into a `plan` (every decision that spans types), the plan into items (`emit`),
// and the items into text (`format`). Only planning can fail, on an option that does not fit.

#![forbid(unsafe_code)]

mod builder;
mod emit;
mod error;
mod format;
mod names;
mod plan;
mod settings;

pub use binderkit_aidl::{Diagnostics, Stability};
pub use builder::Builder;
pub use error::Error;
