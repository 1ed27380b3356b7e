//! What `std::process` lacks: fork, signal dispositions and the process's name.

#![allow(unsafe_code)]

use std::ffi::CString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixStream;

use rustix::process::{Pid, Signal};

/// Which side of a [`fork`] this is.
pub(crate) enum Fork {
    Parent { child: Pid },
    Child,
}

/// Whether this is the process's only thread. If so it stays so, until it starts another.
pub(crate) fn is_only_thread() -> io::Result<bool> {
    // A folder has two links, and one more for each folder in it: here, one a thread.
    Ok(fs::metadata("/proc/self/task")?.nlink() <= 3)
}

/// Forks. Refuses if the process has other threads, whose locks the child could never take.
pub(crate) fn fork() -> io::Result<Fork> {
    if !is_only_thread()? {
        return Err(io::Error::other(
            "cannot fork, as a static constructor or the list in `apps!` has started a thread",
        ));
    }
    // SAFETY: this is the only thread, so the child's copy of memory is consistent.
    match unsafe { libc::fork() } {
        -1 => Err(io::Error::last_os_error()),
        pid => Ok(Pid::from_raw(pid).map_or(Fork::Child, |child| Fork::Parent { child })),
    }
}

pub(crate) fn ignore_signal(signal: Signal) {
    // SAFETY: no handler is installed, so no code runs on a signal.
    unsafe { libc::signal(signal.as_raw(), libc::SIG_IGN) };
}

pub(crate) fn restore_signal(signal: Signal) {
    // SAFETY: no handler is installed, so no code runs on a signal.
    unsafe { libc::signal(signal.as_raw(), libc::SIG_DFL) };
}

/// Names the calling thread, and so the process, for `ps` and `top`. The kernel keeps 15 bytes;
/// like Android we give it the last ones, which are what tells packages apart.
pub(crate) fn set_name(name: &str) {
    let tail = &name[name.ceil_char_boundary(name.len().saturating_sub(15))..];
    if let Ok(tail) = CString::new(tail) {
        let _only_cosmetic = rustix::thread::set_name(&tail);
    }
}

/// Takes the socket that the parent passed as standard input, and leaves `/dev/null` there.
pub(crate) fn take_parent_socket() -> io::Result<UnixStream> {
    let socket = io::stdin().as_fd().try_clone_to_owned()?;
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    Ok(socket.into())
}

/// Ends the process without running exit handlers, which belong to a `main` that never began.
pub(crate) fn exit(code: i32) -> ! {
    let _nobody_to_tell = io::stdout().flush();
    // SAFETY: `_exit` may be called at any time.
    unsafe { libc::_exit(code) }
}

/// Ends a process that cannot go on, and says why.
pub(crate) fn abandon(name: &str, cause: impl std::fmt::Display) -> ! {
    let _nobody_to_tell = writeln!(io::stderr(), "{name}: {cause}");
    exit(1)
}
