//! Objects, callers and deadlines for futures.

use std::future::poll_fn;
use std::panic::resume_unwind;
use std::pin::pin;
use std::task::Poll;
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::sync::oneshot;

use super::local::{Handler, Local};
use super::{Binder, Caller, Code, Context, Mode, contain};
use crate::error::{Error, ErrorKind, Result};
use crate::parcel::Parcel;

/// With the `tokio` feature. Dropping a call's future abandons the call, which may still run.
impl Binder {
    /// As [`transact`](Self::transact), without blocking.
    pub async fn transact_async(&self, code: Code, request: Parcel) -> Result<Parcel> {
        let reply = self.send_async(code, Mode::TwoWay, request).await;
        reply.map_err(|error| self.name_call(code, error))
    }

    /// As [`transact_oneway`](Self::transact_oneway), without blocking.
    pub async fn transact_oneway_async(&self, code: Code, request: Parcel) -> Result<()> {
        let sent = self.send_async(code, Mode::Oneway, request).await;
        sent.map(drop).map_err(|error| self.name_call(code, error))
    }

    /// As [`ping`](Self::ping), without blocking.
    pub async fn ping_async(&self) -> Result<()> {
        self.transact_async(Code::PING, self.request()).await.map(drop)
    }

    /// Waits until the object has died, which it may have already. It fails only if the object
    /// cannot be watched.
    ///
    /// As with [`link_to_death`](Self::link_to_death), a local object never dies, and a wait that has
    /// begun hears nothing once this process's own runtime shuts down.
    ///
    /// ```
    /// # async fn example(client: binderkit::Binder) -> binderkit::Result<()> {
    /// client.death().await?;
    /// println!("the client has gone");
    /// # Ok(())
    /// # }
    /// ```
    pub async fn death(&self) -> Result<()> {
        let (sender, notice) = oneshot::channel();
        match self.link_to_death(move || sender.send(()).unwrap_or_default()) {
            Ok(_link) if notice.await.is_ok() => Ok(()),
            // The notice was dropped, as the object is local.
            Ok(_) => std::future::pending().await,
            Err(error) if error.kind() == ErrorKind::DeadObject => Ok(()),
            Err(error) => Err(error),
        }
    }

    async fn send_async(&self, code: Code, mode: Mode, request: Parcel) -> Result<Parcel> {
        let call = self.prepare(code, mode, request)?;
        if let Some(Local { handler: Handler::Inline(_), .. }) = self.as_local() {
            // A blocking service of this process must not hold up the executor.
            let this = self.clone();
            return unblock(move || this.send(call)).await;
        }
        self.start(call).await
    }
}

/// With the `tokio` feature.
impl Caller {
    /// Runs `work` with this as its [`current`](Self::current) caller.
    ///
    /// A spawned task, like a spawned thread, is outside any call and has this process's own rights.
    /// This keeps it to those of the caller:
    ///
    /// ```
    /// # async fn on_the_callers_behalf() {}
    /// # fn example() {
    /// tokio::spawn(binderkit::Caller::current().scope(on_the_callers_behalf()));
    /// # }
    /// ```
    pub async fn scope<T>(self, work: impl Future<Output = T>) -> T {
        within(|context| Context { caller: Some(self), ..context }, work).await
    }

    /// Runs `work` with this process as its caller: [`clear`](Self::clear) across `.await`.
    pub async fn cleared<T>(work: impl Future<Output = T>) -> T {
        within(|context| Context { caller: None, ..context }, work).await
    }
}

/// As [`with_timeout`](super::with_timeout), for a future. The time counts from its first poll.
///
/// ```
/// # use std::time::Duration;
/// # async fn example(binder: &binderkit::Binder) -> binderkit::Result<()> {
/// binderkit::with_timeout_async(Duration::from_secs(1), binder.ping_async()).await
/// # }
/// ```
pub async fn with_timeout_async<T>(timeout: Duration, work: impl Future<Output = T>) -> T {
    let deadline = Context::current().within(timeout).deadline;
    within(|context| Context { deadline, ..context }, work).await
}

/// Polls `work` in the context that `adjust` makes of the polling thread's.
pub(crate) async fn within<T>(
    adjust: impl Fn(Context) -> Context,
    work: impl Future<Output = T>,
) -> T {
    let mut work = pin!(work);
    poll_fn(move |task| adjust(Context::current()).enter(|| work.as_mut().poll(task))).await
}

/// As [`contain`], for a future.
pub(crate) async fn contain_async<T>(handler: impl Future<Output = Result<T>>) -> Result<T> {
    let mut handler = pin!(handler);
    poll_fn(|task| match contain(|| Ok(handler.as_mut().poll(task)?)) {
        Ok(progress) => progress.map(Ok),
        Err(error) => Poll::Ready(Err(error)),
    })
    .await
}

/// Runs `work` on one of tokio's threads for blocking, with this thread's caller and deadline.
pub(crate) async fn unblock<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let context = Context::current();
    match current_executor()?.spawn_blocking(move || context.enter(work)).await {
        Ok(outcome) => outcome,
        Err(error) if error.is_panic() => resume_unwind(error.into_panic()),
        Err(_) => Err(executor_gone()),
    }
}

pub(crate) fn current_executor() -> Result<Handle> {
    let why = "this needs a tokio runtime, and the thread is in none";
    Handle::try_current().map_err(|_| Error::new(ErrorKind::IllegalState, why))
}

pub(crate) fn executor_gone() -> Error {
    Error::new(ErrorKind::IllegalState, "the tokio runtime has shut down")
}
