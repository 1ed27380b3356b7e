use std::time::Duration;

use serde::{Deserialize, Serialize};

/// How long the system server waits for apps. The defaults are Android's.
///
/// ```
/// use std::time::Duration;
/// use binderkit_framework::testing::Timeouts;
///
/// // Only the timeout under test can fire, however busy the machine is.
/// let mut timeouts = Timeouts::patient();
/// timeouts.pause = Duration::from_millis(100);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timeouts {
    /// Then the activity is taken as paused, and the launch goes on. 500 ms.
    pub pause: Duration,
    /// Then the activity is taken as stopped, with no new state. 11 s.
    pub stop: Duration,
    /// Then the activity is taken as destroyed, or a process that should have exited is killed. 10 s.
    pub destroy: Duration,
    /// Then the main thread is taken as idle, and pending stops and destroys run. 10 s.
    pub idle: Duration,
    /// Then a process that has not attached is killed and forgotten. 10 s.
    pub attach: Duration,
    /// Then an app that is still in a service's callback is killed as not responding.
    /// 20 s, and ten times that for a caller in the background.
    pub service: Duration,
    /// Then a service that owes `startForeground` is stopped, and its app killed as not responding. 10 s.
    pub start_foreground: Duration,
    /// The first delay before a service whose process died is restarted. 1 s.
    pub service_restart: Duration,
}

impl Timeouts {
    /// Short enough for the clock to hold, even ten times over.
    pub(crate) const FOREVER: Duration = Duration::from_secs(10 * 365 * 24 * 60 * 60);

    /// Never gives up on an app, so that a slow machine cannot change the order of callbacks.
    /// Services are restarted after the usual delay.
    pub fn patient() -> Self {
        Self {
            pause: Self::FOREVER,
            stop: Self::FOREVER,
            destroy: Self::FOREVER,
            idle: Self::FOREVER,
            attach: Self::FOREVER,
            service: Self::FOREVER,
            start_foreground: Self::FOREVER,
            ..Self::default()
        }
    }
}

impl Default for Timeouts {
    fn default() -> Self {
        Self {
            pause: Duration::from_millis(500),
            stop: Duration::from_secs(11),
            destroy: Duration::from_secs(10),
            idle: Duration::from_secs(10),
            attach: Duration::from_secs(10),
            service: Duration::from_secs(20),
            start_foreground: Duration::from_secs(10),
            service_restart: Duration::from_secs(1),
        }
    }
}
