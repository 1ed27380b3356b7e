//! The arguments that pick one service.

use std::time::Duration;

use binderkit::{Binder, Result, Runtime};

use crate::commands::services::domain::Domain;

/// On an `rpc-` address, the name that stands for the root object.
const ROOT: &str = ".";

#[derive(clap::Args)]
pub(super) struct Target {
    /// A service's name, or an `rpc-` address for its root object
    pub(super) target: String,

    #[command(flatten)]
    domain: Domain,

    /// Give up on a call after this long
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
}

impl Target {
    pub(super) fn connect(&self) -> Result<(Runtime, Binder)> {
        let builder = self.domain.builder().timeout(self.timeout);
        // No name has a colon.
        let (runtime, name) = if self.target.starts_with("rpc-") && self.target.contains(':') {
            (builder.address(&self.target).build()?, ROOT)
        } else {
            (builder.build()?, self.target.as_str())
        };
        let service = runtime.services().check(name)?;
        Ok((runtime, service))
    }
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}
