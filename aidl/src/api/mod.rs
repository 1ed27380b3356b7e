//! Stable interfaces: canonical dumps, frozen versions, their hashes, and what may change between them.
//!
//! ```
//! use binderkit_aidl::Options;
//! use binderkit_aidl::api::{self, Destination};
//!
//! # let folder = tempfile::tempdir()?;
//! # let aidl = folder.path();
//! let sources = Options::new([aidl]);
//! std::fs::write(aidl.join("ILamp.aidl"), "interface ILamp { void on(); void off(); }")?;
//! let first = api::freeze(&sources, &Destination::Named("lamp".into()))?;
//! assert_eq!(first.folder, aidl.join("aidl_api/lamp/1"));
//!
//! std::fs::write(aidl.join("ILamp.aidl"), "interface ILamp { void on(); }")?;
//! let breaks = api::check(&Options::new([first.folder]), &sources).unwrap_err();
//! assert_eq!(breaks.iter().next().unwrap().message(), "the method `ILamp.off` was removed");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod change;
mod compare;
mod dump;
mod fields;
mod freeze;
mod hash;
mod methods;

pub use compare::{check, compare};
pub use dump::{DumpFile, dump};
pub use freeze::{Destination, Frozen, freeze};
pub use hash::hash;
