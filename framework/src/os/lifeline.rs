//! Ties a process's life to a pipe that its owner holds open.
//!
//! `PR_SET_PDEATHSIG` follows the thread that forked, and an app's owner is not even its parent.
//! Instead the kernel is asked to signal the reader of a pipe when the last writer goes, and to
//! make that signal SIGKILL. This needs no thread, outlasts `exec`, ends a process that is stuck or
//! stopped, and cannot hit a stranger that has inherited the pid.

#![allow(unsafe_code)]

use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, IntoRawFd, OwnedFd};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::pipe::{PipeFlags, pipe_with};
use rustix::process::{getpid, setpgid};

/// From `<asm-generic/fcntl.h>`; `libc` lacks it.
const F_SETSIG: libc::c_int = 10;

/// The owner's end. When it is dropped, or the owner dies, the tied process group is killed.
#[derive(Debug)]
pub(crate) struct Lifeline {
    _writer: OwnedFd,
}

/// The other end, for the process that is to be tied.
pub(crate) struct Tether(pub(super) OwnedFd);

impl Lifeline {
    pub(crate) fn new() -> io::Result<(Self, Tether)> {
        let (reader, writer) = pipe_with(PipeFlags::CLOEXEC)?;
        Ok((Self { _writer: writer }, Tether(reader)))
    }
}

impl Tether {
    /// Puts this process in a group of its own and ties that group, for good.
    /// Fails if the lifeline is gone already.
    pub(crate) fn tie(self) -> io::Result<()> {
        setpgid(None, None)?;
        let group = -getpid().as_raw_pid();
        for (command, value) in
            [(libc::F_SETOWN, group), (F_SETSIG, libc::SIGKILL), (libc::F_SETFL, libc::O_ASYNC)]
        {
            // SAFETY: the descriptor is open, and each of these commands takes a plain integer.
            if unsafe { libc::fcntl(self.0.as_raw_fd(), command, value) } == -1 {
                return Err(io::Error::last_os_error());
            }
        }
        if poll(&mut [PollFd::new(&self.0, PollFlags::IN)], Some(&Timespec::default()))? != 0 {
            return Err(io::Error::other("its owner has gone"));
        }
        let _open_until_exit = self.0.into_raw_fd();
        Ok(())
    }
}

impl AsFd for Tether {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}
