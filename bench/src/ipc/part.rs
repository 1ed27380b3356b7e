//! A child process's side: it says when it is ready, waits for the word, and reports numbers.

use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::process::Command;
use std::{env, hint};

use anyhow::Result;
use clap::ValueEnum;
use rustix::process::{Signal, set_parent_process_death_signal};

use super::work::Work;
use crate::contenders::{Contender, Venue};
use crate::os;

#[derive(Clone, clap::Args)]
pub struct Part {
    pub(super) role: Role,
    pub(super) contender: Contender,
    pub(super) work: Work,
    pub(super) folder: PathBuf,
    /// The server's pid, for a client.
    pub(super) server: u32,
    #[arg(required = true)]
    pub(super) cores: Vec<usize>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Role {
    Server,
    Client,
    BusyLoop,
}

impl Part {
    pub(super) fn command(&self) -> io::Result<Command> {
        fn name(value: impl ValueEnum) -> String {
            value.to_possible_value().expect("no variant is skipped").get_name().into()
        }
        let mut command = Command::new(env::current_exe()?);
        command.arg("ipc").args([name(self.role), name(self.contender), name(self.work)]);
        command.arg(&self.folder).arg(self.server.to_string());
        command.args(self.cores.iter().map(usize::to_string));
        command.envs(self.contender.environment().iter().copied());
        Ok(command)
    }

    pub fn play(self) -> Result<()> {
        set_parent_process_death_signal(Some(Signal::KILL))?;
        os::confine_to(&self.cores)?;
        let venue = Venue { folder: self.folder, size: self.work.size() };
        match self.role {
            Role::Server => self.contender.serve(&venue, ready),
            Role::Client => {
                let mut client = self.contender.connect(&venue)?;
                ready();
                await_word()?;
                report(&self.work.perform(&mut *client, self.server)?)?;
                // The link stays until the parent has seen enough.
                Ok(await_word()?)
            }
            Role::BusyLoop => {
                ready();
                loop {
                    hint::black_box(());
                }
            }
        }
    }
}

fn ready() {
    report(&[]).expect("the parent is listening");
}

fn await_word() -> io::Result<()> {
    io::stdin().read_exact(&mut [0])
}

/// A count, then the numbers.
fn report(numbers: &[f64]) -> io::Result<()> {
    let mut bytes = numbers.len().to_ne_bytes().to_vec();
    bytes.extend(numbers.iter().flat_map(|number| number.to_ne_bytes()));
    io::stdout().write_all(&bytes)?;
    io::stdout().flush()
}
