//! Who is at the other end of a socket, as the kernel reports it.

#![allow(unsafe_code)]

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};

use crate::object::{Caller, Pid, Uid};

/// Through libc, because rustix cannot hold the pid 0 that stands for a process in a foreign
/// pid namespace.
pub(crate) fn of_peer(socket: BorrowedFd<'_>) -> io::Result<Caller> {
    let mut found = libc::ucred { pid: 0, uid: !0, gid: !0 };
    let mut size = size_of_val(&found) as libc::socklen_t;
    let place = (&raw mut found).cast();
    // SAFETY: the kernel writes at most `size` bytes to `found`, whose fields are plain integers.
    let status = unsafe {
        libc::getsockopt(socket.as_raw_fd(), libc::SOL_SOCKET, libc::SO_PEERCRED, place, &mut size)
    };
    if status != 0 {
        return Err(io::Error::last_os_error());
    }
    let pid = (found.pid > 0).then_some(Pid(found.pid as u32));
    Ok(Caller::new(pid, (found.uid != !0).then_some(Uid(found.uid))))
}
