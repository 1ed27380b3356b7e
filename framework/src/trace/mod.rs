//! What really happened in a system's processes, on one clock, and pictures of it.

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
