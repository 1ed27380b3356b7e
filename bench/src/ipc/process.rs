//! The parent's side of a [`Part`].

use std::io::{Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Stdio};

use anyhow::{Context, Result, bail, ensure};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::part::Part;
use crate::measure::Round;

/// A contender that hangs fails the run.
const PATIENCE: Timespec = Timespec { tv_sec: 60, tv_nsec: 0 };

/// It is killed when dropped.
pub struct Process {
    child: Child,
    input: ChildStdin,
    output: ChildStdout,
}

impl Process {
    /// Returns once it is ready.
    pub(super) fn start(part: &Part) -> Result<Self> {
        let mut child = part.command()?.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).context("no pipes")?;
        let mut process = Self { child, input, output };
        process.read_report()?;
        Ok(process)
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn proceed(&mut self) -> Result<()> {
        Ok(self.input.write_all(&[0])?)
    }

    pub fn read_report(&mut self) -> Result<Vec<f64>> {
        let readable = poll(&mut [PollFd::new(&self.output, PollFlags::IN)], Some(&PATIENCE))?;
        ensure!(readable > 0, "a child process does not answer");
        let mut count = [0; size_of::<usize>()];
        self.output.read_exact(&mut count).context("a child process failed")?;
        let mut bytes = vec![0; usize::from_ne_bytes(count) * size_of::<f64>()];
        self.output.read_exact(&mut bytes)?;
        Ok(bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect())
    }

    pub(super) fn read_round(&mut self) -> Result<Round> {
        match self.read_report()?[..] {
            [cpu, rate, ref samples @ ..] => Ok(Round { samples: samples.into(), cpu, rate }),
            _ => bail!("this work is not timed"),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
