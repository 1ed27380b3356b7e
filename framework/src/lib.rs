//! Android's activity launch path on binderkit, in real processes.

pub mod app;
mod bindings;
pub mod content;
pub mod os;
mod server;
pub mod testing;
pub mod trace;
