//! Apps on a private system, in real processes.

mod crashes;
mod instrumentation;
mod kernel;
mod launch;
mod lifecycle;
mod main_thread;
mod services;
mod shutdown;
mod support;
mod timeouts;
