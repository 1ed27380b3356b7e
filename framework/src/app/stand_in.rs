//! What runs for a class that has no Rust type.

use super::{Activity, Application, Instrumentation, Service};

/// Takes every callback and does nothing of its own accord, which is enough to play any manifest.
/// Like any activity, it acts when a test tells it to.
pub(super) struct StandIn;

impl Application for StandIn {}

impl Activity for StandIn {}

impl Instrumentation for StandIn {}

impl Service for StandIn {}
