//! The open device as threads share it: closed under them at shutdown, and told when one ends.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex, Weak};

use super::device::{Command, Control, Device};
use crate::error::{Error, Result};
use crate::sync::lock;
use crate::transport::common::shut_down;

pub(super) struct Link(Mutex<Option<Arc<dyn Device>>>);

thread_local! {
    static VISITED: Visited = const { Visited(RefCell::new(Vec::new())) };
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// The devices that keep state for this thread, until they are told that it has ended.
struct Visited(RefCell<Vec<Weak<Link>>>);

impl Drop for Visited {
    fn drop(&mut self) {
        self.0.take().iter().filter_map(Weak::upgrade).for_each(|link| link.exit_thread());
    }
}

/// This thread's use of the device.
pub(super) struct Visit<'a> {
    link: &'a Link,
    /// Made by a thread-local's destructor, after `VISITED` has gone.
    late: bool,
}

impl Link {
    pub(super) fn new(device: Arc<dyn Device>) -> Arc<Self> {
        Arc::new(Self(Mutex::new(Some(device))))
    }

    pub(super) fn visit(self: &Arc<Self>) -> Visit<'_> {
        let noted = VISITED.try_with(|visited| {
            let mut links = visited.0.borrow_mut();
            if !links.iter().any(|link| link.as_ptr() == Arc::as_ptr(self)) {
                links.retain(|link| link.strong_count() > 0);
                links.push(Arc::downgrade(self));
            }
        });
        DEPTH.set(DEPTH.get() + 1);
        Visit { link: self, late: noted.is_err() }
    }

    pub(super) fn write(self: &Arc<Self>, commands: &[Command<'_>]) -> Result<()> {
        self.visit().device()?.write(commands).map_err(failed)
    }

    /// Gives something back. A closed device has taken back everything already.
    pub(super) fn surrender(self: &Arc<Self>, command: Command<'_>) {
        let _ = self.write(&[command]);
    }

    /// The device really closes, and peers see a death, once the woken threads have left it.
    pub(super) fn close(&self) {
        let device = lock(&self.0).take();
        device.inspect(|device| device.interrupt());
    }

    fn device(&self) -> Result<Arc<dyn Device>> {
        lock(&self.0).clone().ok_or_else(shut_down)
    }

    fn exit_thread(&self) {
        // The driver frees what is left when the device closes.
        let _ = self.device().map(|device| device.control(Control::ExitThread));
    }
}

impl Visit<'_> {
    /// Good for one operation. Kept longer, it would keep the device open after a shutdown.
    pub(super) fn device(&self) -> Result<Arc<dyn Device>> {
        self.link.device()
    }

    /// How many visits this thread is within.
    pub(super) fn depth(&self) -> usize {
        DEPTH.get()
    }
}

impl Drop for Visit<'_> {
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
        if self.late && DEPTH.get() == 0 {
            self.link.exit_thread();
        }
    }
}

pub(super) fn failed(why: rustix::io::Errno) -> Error {
    Error::io("talking to the binder driver", why)
}
