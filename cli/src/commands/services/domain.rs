//! The arguments that say where the services are.

use std::ffi::OsString;

use binderkit::{Access, Runtime, RuntimeBuilder, WireProfile};

#[derive(clap::Args)]
pub(super) struct Domain {
    /// local:DIR, kernel:DEVICE, rpc-unix:PATH, rpc-tcp:HOST:PORT or rpc-vsock:CID:PORT
    /// [default: $BINDERKIT_ADDRESS, or else your own local folder]
    #[arg(long)]
    address: Option<OsString>,

    /// Use a local folder that several users share
    #[arg(long)]
    shared: bool,

    /// Follow the layouts of the Android release with this API level [default: detected, or the newest]
    #[arg(long, value_name = "LEVEL", value_parser = profile)]
    api_level: Option<WireProfile>,
}

impl Domain {
    pub(super) fn builder(&self) -> RuntimeBuilder {
        let mut builder = Runtime::builder();
        if let Some(address) = &self.address {
            builder = builder.address(address);
        }
        if let Some(profile) = self.api_level {
            builder = builder.wire_profile(profile);
        }
        builder.access(if self.shared { Access::Shared } else { Access::Private })
    }
}

fn profile(level: &str) -> Result<WireProfile, &'static str> {
    level.parse().ok().and_then(WireProfile::for_api_level).ok_or("the known levels are 28 to 36")
}
