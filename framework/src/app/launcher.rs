//! The home screen, which every system has.

use super::App;
use crate::content::ComponentName;

/// The launcher's package, and the name of its process.
pub(crate) const PACKAGE: &str = "binderkit.launcher";

/// Its activities are stand-ins: a tap on an icon reaches it as a request to start an activity.
pub(crate) fn app() -> App {
    App::new(include_str!("launcher.xml"))
}

/// An activity with which a test hides another, so that it stops.
pub(crate) fn opaque_cover() -> ComponentName {
    ComponentName::new(PACKAGE, format!("{PACKAGE}.OpaqueCover"))
}

/// An activity with which a test takes the front from another, so that it only pauses.
pub(crate) fn translucent_cover() -> ComponentName {
    ComponentName::new(PACKAGE, format!("{PACKAGE}.TranslucentCover"))
}
