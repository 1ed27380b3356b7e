//! Runs the current executable again as something other than itself.

#![allow(unsafe_code)]

use std::env;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::Signal;
use serde::{Deserialize, Serialize};

use super::Apps;
use crate::os::process;
use crate::server::Timeouts;

const ROLE: &str = "BINDERKIT_ROLE";

/// How a system is to be set up.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Settings {
    /// By default, a local domain in the system's own folder.
    pub(crate) address: Option<String>,
    pub(crate) timeouts: Timeouts,
    /// Whether to record more than callbacks.
    pub(crate) trace_everything: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Role {
    Init(Settings),
    Zygote,
}

impl Role {
    fn name(&self) -> &'static str {
        match self {
            Self::Init(_) => "binderkit-init",
            Self::Zygote => "zygote",
        }
    }

    /// The command whose process takes this role in the hook of `apps`.
    pub(super) fn command(&self, apps: &Apps) -> Command {
        // Unlike the executable's path, this still leads to our own code after a rebuild.
        let mut command = Command::new("/proc/self/exe");
        let role = serde_json::to_string(&(apps.id, self)).expect("a role is plain data");
        command.arg0(self.name()).env(ROLE, role);
        command
    }
}

/// Whether this process was given a role that no hook has taken, and so must not boot another system.
pub(super) fn is_pending() -> bool {
    env::var_os(ROLE).is_some()
}

/// The role that this process has for `apps`, if any. To be called before `main`.
pub(super) fn take(apps: &Apps) -> Option<Role> {
    let (id, role): (String, Role) = serde_json::from_str(&env::var(ROLE).ok()?).ok()?;
    // SAFETY: `getauxval` only reads what the kernel gave the process.
    let environment_is_a_strangers = unsafe { libc::getauxval(libc::AT_SECURE) } != 0;
    if id != apps.id || environment_is_a_strangers {
        return None;
    }
    // An earlier constructor may have started a thread. The zygote then says so, and forks no app.
    if process::is_only_thread().unwrap_or(false) {
        // SAFETY: no other thread is there to read the environment.
        unsafe { env::remove_var(ROLE) };
    }
    // Rust's start-up code would have done this, on its way to `main`.
    process::ignore_signal(Signal::PIPE);
    process::set_name(role.name());
    Some(role)
}
