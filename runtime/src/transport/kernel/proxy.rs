//! An object in another process.

use std::ptr;
use std::sync::Arc;

use super::courier::{self, Overdue};
use super::device::{Handle, Tenure};
use super::driver::Driver;
use crate::error::Result;
use crate::object::{Binder, Call, Mode, Promise, Remote};
use crate::parcel::{Format, Parcel, Stability};

pub(super) struct Proxy {
    driver: Arc<Driver>,
    tenure: Tenure,
    stability: Stability,
    overdue: Overdue,
}

impl Proxy {
    /// The one proxy for a handle that the driver holds for us at present.
    pub(super) fn find(
        driver: &Arc<Driver>,
        handle: Handle,
        stability: Stability,
    ) -> Result<Binder> {
        driver.handles.proxy(handle, |tenure| {
            let proxy =
                Self { driver: driver.clone(), tenure, stability, overdue: Overdue::default() };
            Binder::from_remote(proxy, &driver.settings.anchor)
        })
    }

    pub(super) fn belongs_to(&self, driver: &Driver) -> bool {
        ptr::eq(&*self.driver, driver)
    }

    pub(super) fn handle(&self) -> Result<Handle> {
        self.driver.handles.current(self.tenure)
    }
}

impl Remote for Proxy {
    fn format(&self) -> Format {
        self.driver.format()
    }

    fn transact(&self, call: Call) -> Result<Parcel> {
        let this = || self.driver.handles.get(self.tenure);
        courier::call(&self.driver, self.handle()?, this, call, &self.overdue)
    }

    fn start(&self, this: &Binder, call: Call) -> Promise {
        if call.mode == Mode::Oneway {
            return Promise::ready(self.transact(call));
        }
        let ((pledge, promise), this) = (Promise::new(), this.detached());
        let job = move || {
            if let Some(proxy) = this.remote::<Self>() {
                pledge.keep(proxy.transact(call));
            }
        };
        self.driver.crew.run(job).map_or_else(|error| Promise::ready(Err(error)), |()| promise)
    }

    fn watch_death(&self, _this: &Binder) -> Result<()> {
        self.driver.handles.watch(self.tenure)
    }

    fn stability(&self) -> Stability {
        self.stability
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.driver.handles.release(self.tenure);
    }
}
