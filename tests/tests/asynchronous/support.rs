//! What the tests of this binary share.

use std::fmt::Debug;
use std::sync::Arc;

use binderkit::{ErrorKind, Result};
use binderkit_tests::harness::{Event, Flavour, Journal, Scene, Stage};
use tokio::runtime::{Builder, Runtime};

/// Runs a test under the harness's watchdog.
pub(crate) fn play(test: impl FnOnce(&Scene) + Send + 'static) {
    Scene::play(env!("CARGO_BIN_EXE_peer"), test);
}

/// One thread, so that anything which blocks it hangs the test.
pub(crate) fn lone_executor() -> Runtime {
    Builder::new_current_thread().enable_time().build().unwrap()
}

pub(crate) fn run(test: impl AsyncFnOnce(&Scene) -> Result<()> + Send + 'static) {
    play(|scene| lone_executor().block_on(test(scene)).unwrap());
}

/// A source of probes in this process, and what happens to them.
pub(crate) fn stage(flavour: Flavour) -> (Arc<Stage>, Arc<Journal<Event>>) {
    let journal = Arc::new(Journal::default());
    let events = journal.clone();
    (Stage::new(flavour, move |event| events.record(event)), journal)
}

/// Waits for something that blocks, while the executor's tasks go on.
pub(crate) async fn meanwhile<T: Send + 'static>(wait: impl FnOnce() -> T + Send + 'static) -> T {
    tokio::task::spawn_blocking(wait).await.unwrap()
}

#[track_caller]
pub(crate) fn kind<T: Debug>(outcome: Result<T>) -> ErrorKind {
    outcome.unwrap_err().kind()
}
