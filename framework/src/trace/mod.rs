//! What really happened in a system's processes, on one clock, and pictures of it.
//!
//! ```
//! use binderkit_framework::shell::Shell;
//! use binderkit_framework::testing::System;
//! use binderkit_framework::trace::{Format, Level};
//!
//! binderkit_framework::apps! { static APPS = []; }
//!
//! let system = System::builder(&APPS).trace(Level::Everything).boot()?;
//! let recorder = system.recorder().starting_now();
//! Shell::new(&system).rotate()?;
//! let trace = recorder.trace();
//! assert!(trace.events().iter().any(|event| event.name == "Launcher#1.onConfigurationChanged"));
//! assert!(trace.render(Format::Mermaid).contains("IApplicationThread.scheduleTransaction"));
//! # Ok::<(), binderkit_framework::testing::Error>(())
//! ```

mod model;
mod record;
mod recorder;
mod render;
mod ring;
mod transactions;

pub use model::{Event, Kind, Step, Thread, Trace};
pub(crate) use recorder::Cursor;
pub use recorder::{Level, Recorder};
pub use render::Format;
