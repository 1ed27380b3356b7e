//! The zygote: a process with one thread and the apps' code loaded, which forks on request.

mod client;
mod protocol;
mod server;

pub(crate) use client::{AppProcess, ZygoteProcess};
pub(crate) use protocol::ProcessStartArgs;
pub(crate) use server::{run_select_loop, start_args_from_environment};
