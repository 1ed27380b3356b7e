//! `binderkit api`

mod check;
mod dump;
mod freeze;
mod hash;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Name each change from OLD to NEW that would break a peer built from OLD
    Check(check::Args),
    /// Print the inputs as canonical AIDL
    Dump(dump::Args),
    /// Save the inputs as the next numbered version, under aidl_api
    Freeze(freeze::Args),
    /// Print the hash that Android gives a frozen version
    Hash(hash::Args),
}

impl Command {
    pub(super) fn run(self) -> Outcome {
        match self {
            Self::Check(args) => args.run(),
            Self::Dump(args) => args.run(),
            Self::Freeze(args) => args.run(),
            Self::Hash(args) => args.run(),
        }
    }
}
