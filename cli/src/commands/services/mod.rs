//! Commands that talk to services.

mod doctor;
mod domain;
mod service;
mod servicemanager;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    #[command(subcommand)]
    Service(service::Command),
    Servicemanager(servicemanager::Servicemanager),
    Doctor(doctor::Doctor),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Service(command) => command.run(),
            Self::Servicemanager(command) => command.run(),
            Self::Doctor(command) => command.run(),
        }
    }
}
