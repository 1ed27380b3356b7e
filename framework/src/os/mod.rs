//! Processes, threads and message loops.

mod lifeline;
mod looper;
mod message_queue;
pub(crate) mod process;
pub(crate) mod zygote;

pub(crate) use lifeline::Lifeline;
pub(crate) use looper::{Handler, Looper};
pub(crate) use message_queue::MessageId;
pub(crate) use zygote::{AppProcess, ProcessStartArgs, ZygoteProcess};
