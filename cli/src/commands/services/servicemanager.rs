//! `binderkit servicemanager`

use std::process::ExitCode;

use binderkit::{Action, Uid};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::domain::Domain;
use crate::outcome::Outcome;
use crate::terminal::print_line;

/// Run a standing service manager, until interrupted
///
/// A local domain needs none, unless it is to have a policy. On the kernel driver this is the
/// context manager. It prints one line once it is ready.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  binderkit servicemanager --address kernel:/dev/binder
  binderkit servicemanager --address local:/run/example --shared --publisher 1001")]
pub(crate) struct Servicemanager {
    #[command(flatten)]
    domain: Domain,

    /// Let only this user, and the manager's own, add services. May be repeated
    #[arg(long = "publisher", value_name = "UID")]
    publishers: Vec<u32>,
}

impl Servicemanager {
    pub(super) fn run(self) -> Outcome {
        let mut interruptions = Signals::new([SIGHUP, SIGINT, SIGTERM])?;
        let runtime = self.domain.builder().build()?;
        if self.publishers.is_empty() {
            runtime.services().host()?;
        } else {
            let publishers: Vec<_> =
                self.publishers.into_iter().map(Uid).chain([Uid::current()]).collect();
            runtime.services().host_with_policy(move |caller, action, _| {
                action == Action::Find || caller.uid().is_some_and(|uid| publishers.contains(&uid))
            })?;
        }
        print_line(format!("managing {}", runtime.address().display()))?;
        interruptions.forever().next();
        runtime.shutdown();
        Ok(ExitCode::SUCCESS)
    }
}
