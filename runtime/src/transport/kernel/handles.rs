//! The handles that this process holds, each with one proxy.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::device::{Command, Handle, Tenure};
use super::link::Link;
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, WeakBinder};
use crate::sync::lock;

/// An entry owns one count and at most one death request in the driver. Commands are written under
/// the lock, which keeps them in order; none of them waits for another process.
pub(super) struct Handles {
    link: Arc<Link>,
    table: Mutex<Table>,
}

#[derive(Default)]
struct Table {
    entries: HashMap<Handle, Entry>,
    last_serial: u32,
}

struct Entry {
    proxy: WeakBinder,
    tenure: Tenure,
    watched: bool,
}

impl Handles {
    pub(super) fn new(link: Arc<Link>) -> Self {
        Self { link, table: Mutex::default() }
    }

    /// The handle's proxy, which `make` makes if there is none.
    pub(super) fn proxy(
        &self,
        handle: Handle,
        make: impl FnOnce(Tenure) -> Binder,
    ) -> Result<Binder> {
        let mut table = lock(&self.table);
        match table.entries.get(&handle) {
            None => self.link.write(&[Command::Acquire(handle)])?,
            Some(entry) => match entry.proxy.upgrade_detached() {
                Some(proxy) => return Ok(proxy),
                // Another thread is dropping it. The new proxy takes over its count.
                None => self.unwatch(entry),
            },
        }
        table.last_serial = table.last_serial.wrapping_add(1);
        let tenure = Tenure { handle, serial: table.last_serial };
        let proxy = make(tenure);
        table.entries.insert(handle, Entry { proxy: proxy.downgrade(), tenure, watched: false });
        drop(table);
        if handle == Handle::MANAGER {
            self.watch(tenure)?;
        }
        Ok(proxy)
    }

    /// The handle to give the driver. It fails for a manager that has died, since its successor would
    /// answer to the same one.
    pub(super) fn current(&self, tenure: Tenure) -> Result<Handle> {
        if tenure.handle == Handle::MANAGER && lock(&self.table).entry(tenure).is_none() {
            return Err(dead_manager());
        }
        Ok(tenure.handle)
    }

    pub(super) fn watch(&self, tenure: Tenure) -> Result<()> {
        let mut table = lock(&self.table);
        let entry = table.entry(tenure).ok_or_else(dead_manager)?;
        if entry.watched {
            return self.link.visit().device().map(drop);
        }
        self.link.write(&[Command::WatchDeath(tenure)])?;
        entry.watched = true;
        Ok(())
    }

    pub(super) fn get(&self, tenure: Tenure) -> Option<Binder> {
        lock(&self.table).entry(tenure)?.proxy.upgrade_detached()
    }

    /// The proxy that a death notice is meant for, if it is still there.
    pub(super) fn bereaved(&self, tenure: Tenure) -> Option<Binder> {
        let proxy = self.get(tenure);
        if tenure.handle == Handle::MANAGER {
            // The next manager can have the handle only once we have let go of it.
            self.release(tenure);
        }
        proxy
    }

    pub(super) fn release(&self, tenure: Tenure) {
        let mut table = lock(&self.table);
        if let Some(entry) = table.entry(tenure) {
            self.unwatch(entry);
            self.link.surrender(Command::Release(tenure.handle));
            table.entries.remove(&tenure.handle);
        }
    }

    fn unwatch(&self, entry: &Entry) {
        if entry.watched {
            self.link.surrender(Command::UnwatchDeath(entry.tenure));
        }
    }
}

impl Table {
    fn entry(&mut self, tenure: Tenure) -> Option<&mut Entry> {
        self.entries.get_mut(&tenure.handle).filter(|entry| entry.tenure == tenure)
    }
}

fn dead_manager() -> Error {
    Error::new(ErrorKind::DeadObject, "the context manager has died")
}
