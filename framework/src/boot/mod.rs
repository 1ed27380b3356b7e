//! How a program becomes a system's processes.
//!
//! ```text
//! host ─runs itself again─► init ─fork─► system_server ─runs itself again─► zygote ─fork─► apps
//! ```
//!
//! Each process ends when its owner closes a socket or a pipe, which the kernel does for an owner
//! that dies. So there is one way down for a dropped `System`, Ctrl-C and SIGKILL alike, and init,
//! which no terminal can reach, stays to remove the files.

mod apps;
mod host;
mod init;
mod report;
mod role;
mod system_server;
mod zygote_init;

pub use apps::Apps;
pub(crate) use host::BootedSystem;
pub(crate) use role::Settings;

impl Apps {
    /// Runs before `main`. It does not return in a process that was started with a role.
    #[doc(hidden)]
    pub fn __take_role(&'static self) {
        match role::take(self) {
            Some(role::Role::Init(settings)) => init::main(self, &settings),
            Some(role::Role::Zygote) => zygote_init::main(self),
            None => {}
        }
    }
}
