//! The peer's objects, as this side holds them.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::session::Session;
use super::wire::Address;
use crate::error::Result;
use crate::object::{Binder, Call, Caller, Remote};
use crate::parcel::{Erased, Fd, Format, Parcel, Resolver, Stability, malformed};
use crate::sync::lock;
use crate::transport::common::Fault;

pub(super) struct RpcProxy {
    pub(super) session: Arc<Session>,
    pub(super) address: Address,
    pub(super) stability: Stability,
}

impl Remote for RpcProxy {
    fn format(&self) -> Format {
        self.session.format()
    }

    fn transact(&self, call: Call) -> Result<Parcel> {
        self.session.call(self.address, call)
    }

    fn watch_death(&self, _: &Binder) -> Result<()> {
        self.session.check_open()
    }

    fn peer(&self) -> Caller {
        self.session.peer
    }

    fn stability(&self) -> Stability {
        self.stability
    }
}

impl Drop for RpcProxy {
    fn drop(&mut self) {
        self.session.account(|ledger| ledger.forget(self.address));
    }
}

/// The objects in one parcel of version 0 or 1, which are only found by reading it.
pub(super) struct Unlisted {
    session: Arc<Session>,
    /// Our own objects that the parcel seems to name. By the time that it is read, the session may
    /// have ended, or the peer have released them: rsbinder does not count what it sends home.
    homecoming: BTreeMap<Address, Binder>,
    /// By offset, since an object was sent once however often it is read.
    found: Mutex<BTreeMap<usize, Result<Erased>>>,
}

impl Unlisted {
    pub(super) fn new(session: &Arc<Session>, data: &[u8]) -> Arc<Self> {
        let mut homecoming = BTreeMap::new();
        for address in Address::candidates(data, session.side) {
            if let Ok(object) = session.target(address) {
                homecoming.entry(address).or_insert(object);
            }
        }
        Arc::new(Self { session: session.clone(), homecoming, found: Mutex::default() })
    }

    fn enter(&self, address: Address, stability: Stability) -> Result<Binder> {
        match (self.session.enter(address, stability), self.homecoming.get(&address)) {
            (_, Some(ours)) => Ok(ours.clone()),
            (Ok(entered), None) => entered,
            (Err(Fault(what)), None) => Err(malformed(format!("the peer sent {what}"))),
        }
    }
}

impl Resolver for Unlisted {
    fn object(&self, offset: usize, address: u64, stability: Stability) -> Result<Erased> {
        let enter = || Ok(self.enter(Address(address), stability)?.erased());
        lock(&self.found).entry(offset).or_insert_with(enter).clone()
    }

    fn fd(&self, offset: usize, _: u32) -> Result<Fd> {
        Err(malformed(format!("no descriptor was sent at offset {offset}")))
    }
}
