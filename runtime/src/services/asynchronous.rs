//! The service manager, for futures.

use std::fmt;
use std::marker::PhantomData;
use std::time::{Duration, Instant};

use tokio::sync::watch;

use super::name::Name;
use super::{SHORTEST_LOOK_UP, Services, Watch, cast, is_absence};
use crate::error::{Error, ErrorKind, Result};
use crate::object::asynchronous::unblock;
use crate::object::{Binder, with_timeout_async};
use crate::transport::shut_down;

/// With the `tokio` feature. Look-ups give an `Async<dyn IFoo>`, a `Strong<dyn IFoo>` or a [`Binder`].
///
/// Each question to the manager borrows one of tokio's threads for blocking. Waiting takes none.
impl Services {
    /// As [`add`](Self::add), without blocking.
    pub async fn add_async(&self, name: &str, service: &impl AsRef<Binder>) -> Result<()> {
        let (name, service) = (name.to_owned(), service.as_ref().clone());
        self.ask(move |services| services.add(&name, &service)).await
    }

    /// As [`check`](Self::check), without blocking.
    pub async fn check_async<T>(&self, name: &str) -> Result<T>
    where
        T: TryFrom<Binder, Error: Into<Error>> + Send + 'static,
    {
        let name = name.to_owned();
        self.ask(move |services| services.check(&name)).await
    }

    /// As [`wait`](Self::wait), without blocking. The tokio runtime must have its timer enabled, as
    /// that of `#[tokio::main]` has.
    pub async fn wait_async<T>(&self, name: &str, timeout: Duration) -> Result<T>
    where
        T: TryFrom<Binder, Error: Into<Error>> + Send + 'static,
    {
        let (checked, started) = (Name::new(name)?, Instant::now());
        let look = self.ask(move |services| cast(services.0.glance(&checked)?));
        match with_timeout_async(timeout.max(SHORTEST_LOOK_UP), look).await {
            Err(error) if is_absence(&error) => {}
            found => return found,
        }
        let left = timeout.saturating_sub(started.elapsed());
        // The deadline frees a thread that is stuck on the manager when the timer fires.
        let arrival = with_timeout_async(left.max(SHORTEST_LOOK_UP), async {
            self.watch_async(name).await?.next().await
        });
        tokio::time::timeout(left, arrival).await.unwrap_or_else(|_| {
            let why = format!("no service named {name:?} appeared within {timeout:?}");
            Err(Error::new(ErrorKind::TimedOut, why))
        })
    }

    /// As [`list`](Self::list), without blocking.
    pub async fn list_async(&self) -> Result<Vec<String>> {
        self.ask(Self::list).await
    }

    /// The service that has this name now, if any, and each that takes the name later.
    ///
    /// ```
    /// # async fn example(services: &binderkit::Services) -> binderkit::Result<()> {
    /// let mut printers = services.watch_async::<binderkit::Binder>("printer").await?;
    /// loop {
    ///     let printer = printers.next().await?;
    ///     println!("a printer has come");
    ///     printer.death().await?;
    /// }
    /// # }
    /// ```
    pub async fn watch_async<T>(&self, name: &str) -> Result<Arrivals<T>>
    where
        T: TryFrom<Binder, Error: Into<Error>> + Send + 'static,
    {
        let (name, (sender, latest)) = (Name::new(name)?, watch::channel(None));
        let notify = move |service| drop(sender.send_replace(Some(service)));
        let _watch = self.ask(move |services| services.0.watch(&name, notify)).await?;
        Ok(Arrivals { latest, _watch, kind: PhantomData })
    }

    async fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let services = Self(self.0.clone());
        unblock(move || question(&services)).await
    }
}

/// A watch on a name, which ends when this is dropped. See [`Services::watch_async`].
#[must_use = "dropping the watch ends it"]
pub struct Arrivals<T> {
    latest: watch::Receiver<Option<Binder>>,
    _watch: Watch,
    kind: PhantomData<fn() -> T>,
}

impl<T: TryFrom<Binder, Error: Into<Error>> + Send + 'static> Arrivals<T> {
    /// The next service to have the name. One that was replaced before this asked is passed over.
    ///
    /// It fails with [`WrongInterface`](ErrorKind::WrongInterface) for a service that is not a `T`,
    /// and may be called again. Once the runtime has shut down it fails with
    /// [`DeadObject`](ErrorKind::DeadObject). Dropping the future loses no service.
    pub async fn next(&mut self) -> Result<T> {
        // A copy, so that the service counts as seen only once it is returned.
        let mut latest = self.latest.clone();
        loop {
            latest.changed().await.map_err(|_| shut_down())?;
            let Some(service) = latest.borrow_and_update().clone() else { continue };
            match unblock(move || cast(service)).await {
                Err(error) if is_absence(&error) => {}
                found => {
                    self.latest = latest;
                    return found;
                }
            }
        }
    }
}

impl<T> fmt::Debug for Arrivals<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Arrivals").finish_non_exhaustive()
    }
}
