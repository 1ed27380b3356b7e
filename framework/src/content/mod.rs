//! What apps and the server say to each other: intents, filters, manifests and configurations.

pub(crate) mod class_name;
mod configuration;
mod filter;
#[cfg(test)]
pub(crate) mod fixtures;
mod info;
pub(crate) mod input;
mod intent;
mod manifest;
mod pattern;
pub(crate) mod spelling;
mod uri;
mod wire;

pub use binderkit::java::{Bundle, ComponentName, PersistableBundle};
pub use configuration::{ConfigChanges, Configuration, Orientation};
pub use filter::{IntentFilter, MalformedMimeType, Match};
pub(crate) use info::Uid;
pub use info::{
    ActivityFlags, ActivityInfo, ApplicationInfo, DocumentLaunchMode, LaunchMode, PersistableMode,
    ServiceInfo,
};
pub use input::InputError;
pub(crate) use input::Printable;
pub use intent::{Intent, IntentFlags};
pub use manifest::Manifest;
pub(crate) use manifest::{Declared, Protection};
pub use pattern::PatternMatcher;
pub use uri::Uri;
