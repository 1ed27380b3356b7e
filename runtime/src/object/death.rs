//! Death links, and the delivery of their notices, which is outside any lock.

use std::fmt;

use super::mourners::Ticket;
use super::{Binder, Context, contain};
use crate::error::Result;

/// A standing request for a death notice, cancelled when dropped. It holds the object meanwhile.
#[must_use = "dropping the link cancels the notice"]
pub struct DeathLink {
    binder: Binder,
    ticket: Option<Ticket>,
}

impl DeathLink {
    /// Lets go of the link without cancelling it. The notice then stands for as long as this
    /// process holds the object.
    pub fn detach(mut self) {
        self.ticket = None;
    }
}

impl Drop for DeathLink {
    fn drop(&mut self) {
        if let (Some(proxy), Some(ticket)) = (self.binder.proxy(), self.ticket) {
            drop(proxy.mourners.leave(ticket));
        }
    }
}

impl fmt::Debug for DeathLink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("DeathLink").field(&self.binder).finish()
    }
}

impl Binder {
    /// Runs `notice` once, on one of the runtime's threads, when the object's process dies.
    ///
    /// Either this fails with [`DeadObject`](crate::ErrorKind::DeadObject) or the notice will come: a death
    /// is never missed. The callback may call anything, and may drop its own link. A local object
    /// dies only with this process, so its notice never runs. Nor does any once this process's
    /// runtime has shut down.
    ///
    /// ```
    /// # use binderkit::{Code, Parcel, Reader, Result};
    /// # struct Printer;
    /// # impl binderkit::Service for Printer {
    /// #     fn descriptor(&self) -> &str { "com.example.IPrinter" }
    /// #     fn on_transact(&self, _: Code, _: &mut Reader, _: &mut Parcel) -> Result<()> { Ok(()) }
    /// # }
    /// let domain = binderkit::testing::Domain::new()?;
    /// let printer = domain.serve(binderkit::Binder::new(Printer))?;
    ///
    /// let (died, death) = std::sync::mpsc::channel();
    /// let _link = printer.link_to_death(move || died.send(()).unwrap())?;
    /// domain.kill(&printer)?;
    /// death.recv_timeout(std::time::Duration::from_secs(60)).unwrap();
    /// # Ok::<(), binderkit::Error>(())
    /// ```
    pub fn link_to_death(&self, notice: impl FnOnce() + Send + 'static) -> Result<DeathLink> {
        let mut link = DeathLink { binder: self.clone(), ticket: None };
        if let Some(proxy) = self.proxy() {
            proxy.remote.watch_death(self)?;
            link.ticket = Some(proxy.mourners.join(Box::new(notice))?);
        }
        Ok(link)
    }

    /// Whether [`died`](Self::died) has been called. It asks nobody.
    pub(crate) fn is_known_dead(&self) -> bool {
        self.proxy().is_some_and(|proxy| proxy.mourners.are_bereaved())
    }

    /// Tells everyone linked to this proxy. It runs user code, so hold no lock. A repeat does nothing.
    pub(crate) fn died(&self) {
        let Some(proxy) = self.proxy() else { return };
        while let Some(notice) = proxy.mourners.next_to_tell() {
            // The panic hook has reported a panic, and nobody waits for the outcome.
            let _ = contain(|| {
                Context::OUTSIDE.enter(notice);
                Ok(())
            });
        }
    }
}
