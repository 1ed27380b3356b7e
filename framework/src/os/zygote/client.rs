//! The system server's end of the zygote.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command};
use std::time::Duration;

use rustix::net::{AddressFamily, SocketFlags, SocketType, socketpair};

use super::protocol::{self, ProcessStartArgs, Reply};
use crate::os::lifeline::Lifeline;

/// A zygote that takes longer than this to fork is stuck, and is replaced.
const FORK_TIMEOUT: Duration = Duration::from_secs(10);

/// An app's process. Dropping it kills the process, and whatever that has started.
#[derive(Debug)]
pub(crate) struct AppProcess {
    pid: u32,
    _lifeline: Lifeline,
}

impl AppProcess {
    pub(crate) fn pid(&self) -> u32 {
        self.pid
    }
}

/// Keeps a zygote running and asks it for processes. Apps outlive the zygote that forked them.
pub(crate) struct ZygoteProcess {
    command: Box<dyn Fn() -> Command + Send>,
    zygote: Zygote,
}

impl ZygoteProcess {
    /// Starts a zygote with `command`, which must lead to [`run_select_loop`](super::run_select_loop).
    pub(crate) fn spawn(command: impl Fn() -> Command + Send + 'static) -> io::Result<Self> {
        Ok(Self { zygote: Zygote::spawn(command())?, command: Box::new(command) })
    }

    /// Starts an app process, which may attach before this returns.
    pub(crate) fn start(&mut self, args: &ProcessStartArgs) -> io::Result<AppProcess> {
        let request = protocol::encode(args)?;
        let answer = self.zygote.ask(&request).or_else(|_dead_or_stuck| {
            self.zygote = Zygote::spawn((self.command)())?;
            self.zygote.ask(&request)
        });
        answer?.map_err(io::Error::other)
    }
}

struct Zygote {
    process: Child,
    socket: UnixStream,
}

impl Zygote {
    fn spawn(mut command: Command) -> io::Result<Self> {
        let (ours, theirs): (OwnedFd, OwnedFd) =
            socketpair(AddressFamily::UNIX, SocketType::SEQPACKET, SocketFlags::CLOEXEC, None)?;
        let socket = UnixStream::from(ours);
        socket.set_read_timeout(Some(FORK_TIMEOUT))?;
        Ok(Self { process: command.stdin(theirs).spawn()?, socket })
    }

    /// The outer error means that this zygote is of no more use, the inner that it refused.
    fn ask(&self, request: &[u8]) -> io::Result<Result<AppProcess, String>> {
        let (lifeline, tether) = Lifeline::new()?;
        protocol::send(&self.socket, request, &[tether.as_fd()])?;
        let (reply, _) = protocol::receive::<Reply>(&self.socket)?;
        Ok(reply.map(|pid| AppProcess { pid, _lifeline: lifeline }))
    }
}

impl Drop for Zygote {
    fn drop(&mut self) {
        let _already_gone = self.process.kill().and_then(|()| self.process.wait());
    }
}
