//! Reads Android's AIDL into a checked model.

#![forbid(unsafe_code)]

pub mod model;
mod options;

pub use model::Model;
pub use options::{Options, Stability};
