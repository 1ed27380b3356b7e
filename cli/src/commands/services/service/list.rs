//! `binderkit service list`

use std::process::ExitCode;
use std::thread;
use std::time::Duration;

use binderkit::{Binder, ErrorKind, Runtime, with_timeout};

use super::target::seconds;
use crate::commands::services::domain::Domain;
use crate::outcome::Outcome;
use crate::terminal::{escape, print_line};

/// Services asked at once, so that the stuck ones use up their timeouts together.
const AT_ONCE: usize = 32;

/// List the services, each with the name of its interface
#[derive(clap::Args)]
#[command(after_help = "Examples:
  binderkit service list
  binderkit service list --address kernel:/dev/binder")]
pub(crate) struct List {
    #[command(flatten)]
    domain: Domain,

    /// How long each service has to name its interface
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    timeout: Duration,
}

impl List {
    pub(super) fn run(self) -> Outcome {
        let runtime = self.domain.builder().build()?;
        let names =
            with_timeout(self.timeout.max(Duration::from_secs(10)), || runtime.services().list())?;
        let width = names.iter().map(|name| escape(name).chars().count()).max().unwrap_or(0);
        let ask = |name: &str| with_timeout(self.timeout, || interface(&runtime, name));
        for batch in names.chunks(AT_ONCE) {
            thread::scope(|scope| {
                let answers: Vec<_> = batch.iter().map(|name| scope.spawn(|| ask(name))).collect();
                batch.iter().zip(answers).try_for_each(|(name, answer)| {
                    let interface = answer.join().unwrap_or_default();
                    print_line(format!("{:width$}  {}", escape(name), escape(&interface)))
                })
            })?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn interface(runtime: &Runtime, name: &str) -> String {
    let service = runtime.services().check::<Binder>(name);
    match service.and_then(|service| service.descriptor().map(str::to_owned)) {
        Ok(descriptor) if descriptor.is_empty() => "(no interface name)".into(),
        Ok(descriptor) => descriptor,
        Err(error) if error.kind() == ErrorKind::TimedOut => "(not answering)".into(),
        Err(error) => format!("({})", error.kind()),
    }
}
