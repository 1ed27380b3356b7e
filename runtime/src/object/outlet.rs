//! Writing to a descriptor that a peer has chosen.

use std::io::{self, IoSlice, Write};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, ReadWriteFlags, pwritev2};

use crate::parcel::Fd;

/// How long, in all, a dump waits for its caller to read.
const DUMP_PATIENCE: Duration = Duration::from_secs(10);

/// Where a dump goes. The caller chose it, and must not hold a worker with a pipe that it never reads.
pub(super) struct Outlet {
    target: Fd,
    patience: Duration,
}

impl Outlet {
    pub(super) fn new(target: Fd) -> Self {
        Self { target, patience: DUMP_PATIENCE }
    }
}

impl Write for Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        /// Stands for the file's own position.
        const HERE: u64 = u64::MAX;
        let fd = self.target.as_fd();
        if rustix::fs::FileType::from_raw_mode(rustix::fs::fstat(fd)?.st_mode).is_file() {
            return Ok(rustix::io::write(fd, bytes)?);
        }
        let (start, limit) = (Instant::now(), Timespec::try_from(self.patience).ok());
        let ready = poll(&mut [PollFd::new(&fd, PollFlags::OUT)], limit.as_ref());
        self.patience = self.patience.saturating_sub(start.elapsed());
        if ready? == 0 {
            return Err(io::Error::new(io::ErrorKind::TimedOut, "the dump is not being read"));
        }
        // A pipe that is ready has room for this much, unless another writer gets there first.
        let bytes = &bytes[..bytes.len().min(libc::PIPE_BUF)];
        match pwritev2(fd, &[IoSlice::new(bytes)], HERE, ReadWriteFlags::NOWAIT) {
            // Terminals lack the flag, as pipes do before Linux 6.4.
            Err(Errno::OPNOTSUPP | Errno::NOSYS) => Ok(rustix::io::write(fd, bytes)?),
            Err(Errno::AGAIN) if !self.patience.is_zero() => Err(io::ErrorKind::Interrupted.into()),
            written => Ok(written?),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::os::fd::OwnedFd;
    use std::thread;

    use super::*;

    fn pipe(patience: Duration) -> (io::PipeReader, Outlet) {
        let (reader, writer) = io::pipe().unwrap();
        (reader, Outlet { target: OwnedFd::from(writer).into(), patience })
    }

    #[test]
    fn a_dump_gives_up_on_a_pipe_that_is_not_read() {
        let (_reader, mut outlet) = pipe(Duration::from_millis(20));
        assert_eq!(
            outlet.write_all(&vec![0; 4 << 20]).unwrap_err().kind(),
            io::ErrorKind::TimedOut
        );
    }

    #[test]
    fn a_dump_larger_than_a_pipe_reaches_a_caller_who_reads() {
        let ((reader, mut outlet), report) = (pipe(Duration::from_secs(60)), "ab".repeat(100_000));
        let reading = thread::spawn(|| io::read_to_string(reader).unwrap());
        outlet.write_all(report.as_bytes()).unwrap();
        drop(outlet);
        assert!(reading.join().unwrap() == report);
    }
}
