//! The zygote's own side: wait for a request, fork, answer.

use std::io::{self, Read, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::{env, mem};

use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::Signal;

use super::protocol::{self, ProcessStartArgs, Reply};
use crate::os::lifeline::Tether;
use crate::os::process::{self, Fork};

/// Holds the [`ProcessStartArgs`] of an app that is an executable of its own.
const START_ARGS: &str = "BINDERKIT_APP";

/// Serves requests until the system server goes. `watch` is called before each fork, and what it
/// returns is called with the new pid.
///
/// As on Android, this returns only in a new app process, which then runs its app.
pub(crate) fn run_select_loop<W: FnOnce(u32)>(
    watch: impl Fn(&ProcessStartArgs) -> W,
) -> io::Result<ProcessStartArgs> {
    let socket = process::take_parent_socket()?;
    // The kernel then reaps the apps for us.
    process::ignore_signal(Signal::CHILD);
    loop {
        let Ok((args, tether)) = protocol::receive::<ProcessStartArgs>(&socket) else {
            process::exit(0)
        };
        let tether = tether.map(Tether).ok_or_else(|| io::Error::other("too many open files"));
        let watcher = watch(&args);
        let forked = tether.and_then(|tether| match &args.executable {
            Some(executable) => fork_and_exec(executable, &args, tether),
            None => fork_and_specialize(&args, tether),
        });
        let reply: Reply = match forked {
            Ok(Fork::Child) => {
                mem::forget(watcher);
                return Ok(args);
            }
            Ok(Fork::Parent { child }) => Ok(child.as_raw_pid().unsigned_abs()),
            Err(error) => Err(error.to_string()),
        };
        if let Ok(pid) = reply {
            watcher(pid);
        }
        if protocol::send(&socket, &protocol::encode(&reply)?, &[]).is_err() {
            process::exit(0);
        }
    }
}

/// What the zygote was asked for, if it has started this executable as an app.
pub(crate) fn start_args_from_environment() -> Option<ProcessStartArgs> {
    serde_json::from_str(&env::var(START_ARGS).ok()?).ok()
}

fn fork_and_specialize(args: &ProcessStartArgs, tether: Tether) -> io::Result<Fork> {
    // Whatever the app executes holds the tether too, and so is killed with it.
    fcntl_setfd(&tether, FdFlags::empty())?;
    let fork = process::fork()?;
    if let Fork::Child = fork {
        if tether.tie().is_err() {
            process::exit(1);
        }
        process::restore_signal(Signal::CHILD);
        process::set_name(&args.nice_name);
    }
    Ok(fork)
}

fn fork_and_exec(executable: &Path, args: &ProcessStartArgs, tether: Tether) -> io::Result<Fork> {
    let mut command = Command::new(executable);
    command.arg0(&args.nice_name).env(START_ARGS, serde_json::to_string(args)?);
    // A successful exec closes this pipe with nothing written.
    let (mut failure, mut report) = io::pipe()?;
    let fork = fork_and_specialize(args, tether)?;
    if let Fork::Child = fork {
        let _nobody_to_tell = write!(report, "{}", command.exec());
        process::exit(127);
    }
    drop(report);
    let mut cause = String::new();
    match failure.read_to_string(&mut cause)? {
        0 => Ok(fork),
        _ => Err(io::Error::other(format!("cannot run {}: {cause}", executable.display()))),
    }
}
