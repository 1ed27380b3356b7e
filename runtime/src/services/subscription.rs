//! What a watch is made of, whichever protocol its manager speaks.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::object::{Binder, with_timeout};

/// How long a stuck manager may hold up the end of a watch.
const UNWATCH_TIMEOUT: Duration = Duration::from_secs(1);

/// How often a manager that sends no notices is asked. libbinder asks as often.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// Takes a manager's notices. Each protocol implements its own interface for it.
#[derive(Clone)]
pub(crate) struct Listener(Arc<dyn Fn(Binder) + Send + Sync>);

impl Listener {
    pub(super) fn new(on_service: impl Fn(Binder) + Send + Sync + 'static) -> Self {
        Self(Arc::new(on_service))
    }

    pub(super) fn hear(&self, service: &Binder) -> Result<()> {
        self.0(service.detached());
        Ok(())
    }
}

/// Ends a watch when dropped.
pub(crate) struct Subscription(Option<Box<dyn FnOnce() + Send>>);

impl Subscription {
    /// For a name whose service never changes.
    pub(super) const SETTLED: Self = Self(None);

    /// Runs `watch` now, and `unwatch` at the end: also if `watch` fails, since a request that has
    /// timed out may yet be granted.
    pub(super) fn with_notices(
        watch: impl FnOnce() -> Result<()>,
        unwatch: impl FnOnce() -> Result<()> + Send + 'static,
    ) -> Result<Self> {
        // A dead manager has forgotten us, and what a stuck one sends later is ignored.
        let subscription = Self(Some(Box::new(|| drop(with_timeout(UNWATCH_TIMEOUT, unwatch)))));
        watch().map(|()| subscription)
    }

    /// Tells `listener` whatever `check` finds, again and again, on a thread of its own.
    pub(super) fn by_polling(
        check: impl Fn() -> Result<Option<Binder>> + Send + 'static,
        listener: Listener,
    ) -> Result<Self> {
        let (wanted, cancelled) = mpsc::channel::<()>();
        let poll = move || {
            loop {
                if let Ok(Some(service)) = check() {
                    listener.0(service.detached());
                }
                if cancelled.recv_timeout(POLL_INTERVAL) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
        };
        let thread = thread::Builder::new().name("binder-watch".into()).spawn(poll);
        thread.map_err(|why| Error::io("starting a thread to watch a name", why))?;
        Ok(Self(Some(Box::new(|| drop(wanted)))))
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        if let Some(end) = self.0.take() {
            end();
        }
    }
}
