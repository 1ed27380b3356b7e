//! How long a test waits.

use std::fmt::Display;
use std::time::{Duration, Instant};
use std::{env, thread};

const PATIENCE_VARIABLE: &str = "BINDERKIT_TEST_PATIENCE";

/// The time that a test gives something to happen which must not. On a slow machine a test can only
/// miss a fault by it, never report a false one.
pub const GRACE: Duration = Duration::from_millis(200);

/// How long one step may take before it counts as a hang: `BINDERKIT_TEST_PATIENCE` seconds, or 60.
pub fn patience() -> Duration {
    let seconds = env::var(PATIENCE_VARIABLE).map_or(Ok(60), |seconds| seconds.parse());
    Duration::from_secs(seconds.unwrap_or_else(|error| panic!("{PATIENCE_VARIABLE}: {error}")))
}

/// Repeats `look` until it succeeds, for states that no event announces. Its last error is the
/// test's failure.
#[track_caller]
pub fn eventually<T, E: Display>(mut look: impl FnMut() -> Result<T, E>) -> T {
    let (deadline, mut pause) = (Instant::now() + patience(), Duration::from_millis(1));
    loop {
        match look() {
            Ok(found) => return found,
            Err(why) if Instant::now() > deadline => panic!("after {:?}: {why}", patience()),
            Err(_) => thread::sleep(pause),
        }
        pause = (pause * 2).min(Duration::from_millis(50));
    }
}
