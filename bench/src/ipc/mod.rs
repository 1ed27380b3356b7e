//! Stages calls between processes. Every turn gets new ones, so that no contender is running during
//! another's turn, and no lucky memory layout lasts.

mod part;
mod process;
mod work;

use std::fs;

use anyhow::{Result, bail};
use tempfile::TempDir;

pub use self::part::Part;
use self::part::Role;
pub use self::process::Process;
pub use self::work::Work;
use crate::contenders::{Contender, SHARED_MEMORY, Venue};
use crate::measure::Round;
use crate::os;

#[derive(Clone, Copy)]
pub enum Placement {
    OneCore,
    /// The server on one, and the client on the other.
    TwoCores,
    /// Anywhere on two cores, as the scheduler likes.
    Free,
}

/// The circumstances of a row's calls.
#[derive(Clone, Copy)]
pub struct Scene {
    pub work: Work,
    pub placement: Placement,
    pub pairs: usize,
    pub busy_loops: usize,
}

impl Scene {
    pub const fn new(work: Work, placement: Placement) -> Self {
        Self { work, placement, pairs: 1, busy_loops: 0 }
    }

    pub fn turn(&self, contender: Contender) -> Result<Round> {
        let stages = (0..self.pairs).map(|_| Stage::new(contender, self.work, self.placement));
        let stages = stages.collect::<Result<Vec<_>>>()?;
        let mut clients = stages.iter().map(Stage::client).collect::<Result<Vec<_>>>()?;
        let busy_loops = (0..self.busy_loops).map(|_| stages[0].busy_loop());
        let _busy_loops = busy_loops.collect::<Result<Vec<_>>>()?;
        clients.iter_mut().try_for_each(Process::proceed)?;
        let rounds = clients.iter_mut().map(Process::read_round).collect::<Result<Vec<_>>>()?;
        let rate = rounds.iter().map(|round| round.rate).sum::<f64>();
        let cpu = rounds.iter().map(|round| round.cpu * round.rate).sum::<f64>() / rate;
        let samples = rounds.into_iter().flat_map(|round| round.samples).collect();
        Ok(Round { samples, cpu, rate })
    }
}

/// A running server, to which clients can be added.
pub struct Stage {
    pub server: Process,
    part: Part,
    _folder: Folder,
}

impl Stage {
    pub fn new(contender: Contender, work: Work, placement: Placement) -> Result<Self> {
        let (server_cores, client_cores) = match (placement, os::cores()?.as_slice()) {
            (Placement::OneCore, &[.., last]) => (vec![last], vec![last]),
            (Placement::TwoCores, &[.., one, other]) => (vec![one], vec![other]),
            (Placement::Free, &[.., one, other]) => (vec![one, other], vec![one, other]),
            _ => bail!("this needs two cores"),
        };
        let folder = Folder(TempDir::with_prefix("binderkit-bench-")?);
        let (role, path) = (Role::Server, folder.0.path().into());
        let part = Part { role, contender, work, folder: path, cores: server_cores, server: 0 };
        let server = Process::start(&part)?;
        let part = Part { cores: client_cores, server: server.id(), ..part };
        Ok(Self { server, part, _folder: folder })
    }

    /// It is connected, and does its work once it is told to proceed.
    pub fn client(&self) -> Result<Process> {
        Process::start(&Part { role: Role::Client, ..self.part.clone() })
    }

    fn busy_loop(&self) -> Result<Process> {
        Process::start(&Part { role: Role::BusyLoop, ..self.part.clone() })
    }
}

/// Takes with it the shared memory that is named after it, which killed processes leave behind.
struct Folder(TempDir);

impl Drop for Folder {
    fn drop(&mut self) {
        let name = Venue { folder: self.0.path().into(), size: 0 }.name();
        for file in fs::read_dir(SHARED_MEMORY).into_iter().flatten().flatten() {
            if file.file_name().to_string_lossy().starts_with(&name) {
                let _ = fs::remove_file(file.path());
            }
        }
    }
}
