//! Android's activity launch path on binderkit, in real processes.
//!
//! ```text
//! launcher ─startActivity─► system server ─fork─► zygote ─► app process
//!                           (ATMS, AMS, PMS) ◄─attachApplication─┘
//!                                  └─bindApplication, scheduleTransaction─► main thread
//! ```
//!
//! Write apps against [`app`] and [`content`], list them in [`apps!`], and boot and drive them with
//! [`testing::System`]. [`trace`] tells what happened.

pub mod app;
mod bindings;
mod boot;
pub mod content;
mod os;
pub mod scenario;
mod server;
pub mod shell;
pub mod testing;
pub mod trace;

pub use boot::Apps;
