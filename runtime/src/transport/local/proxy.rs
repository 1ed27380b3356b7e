//! Our side of other runtimes' objects: one proxy each, however often and by whatever way it comes.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::frame::Frame;
use super::ids::{Key, Reference};
use super::link::Link;
use super::node::Node;
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Call, Caller, Mode, Promise, Remote, WeakBinder};
use crate::parcel::{Format, Parcel};
use crate::sync::lock;
use crate::transport::common::LinkId;

pub(super) struct Proxy {
    pub(super) node: Arc<Node>,
    pub(super) link: Arc<Link>,
    pub(super) key: Key,
    /// The owner knows no such object.
    disowned: AtomicBool,
    /// Tells this proxy from a successor.
    serial: u64,
    /// Counts against the peer that brought it.
    _share: Arc<()>,
}

#[derive(Default)]
pub(super) struct Imports(BTreeMap<Reference, Import>);

struct Import {
    proxy: WeakBinder,
    link: LinkId,
    serial: u64,
    /// The counts that the owner holds in our name.
    count: u64,
}

impl Proxy {
    pub(super) fn reference(&self) -> Reference {
        Reference { owner: self.link.node, key: self.key }
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.disowned.load(Ordering::Acquire) {
            Err(no_such_object())
        } else {
            self.link.check()
        }
    }
}

#[cold]
pub(super) fn no_such_object() -> Error {
    Error::new(ErrorKind::DeadObject, "its owner knows no such object")
}

impl Remote for Proxy {
    fn format(&self) -> Format {
        Format::default()
    }

    fn transact(&self, call: Call) -> Result<Parcel> {
        self.transact_lending(call, &[])
    }

    #[inline]
    fn transact_lending(&self, call: Call, loan: &[u8]) -> Result<Parcel> {
        self.check()?;
        match call.mode {
            Mode::TwoWay => self.node.call(&self.link, self.key, call, loan),
            Mode::Oneway => self.node.call_oneway(&self.link, self.key, call, loan),
        }
    }

    fn start(&self, this: &Binder, call: Call) -> Promise {
        let started = self.check().and_then(|()| self.node.start(&self.link, self.key, this, call));
        started.unwrap_or_else(|error| Promise::ready(Err(error)))
    }

    fn watch_death(&self, _this: &Binder) -> Result<()> {
        self.check().map_err(|why| Error::new(ErrorKind::DeadObject, why.message().to_owned()))
    }

    fn peer(&self) -> Caller {
        self.link.peer()
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        let mut imports = lock(&self.node.imports);
        let reference = self.reference();
        // A successor made while this proxy was on its way out has taken its counts over.
        if imports.0.get(&reference).is_some_and(|import| import.serial == self.serial)
            && let Some(Import { count, .. }) = imports.0.remove(&reference)
        {
            drop(imports);
            self.link.tell(Frame::Release { key: self.key, count });
        }
    }
}

impl Node {
    /// The proxy for a reference that `sender` sent, with the count that came with it. `None` if
    /// the sender has made us hold too many; the count is then given back.
    pub(super) fn import(
        self: &Arc<Self>,
        sender: &Arc<Link>,
        reference: Reference,
    ) -> Option<Binder> {
        let Reference { owner, key } = reference;
        let link = if owner == sender.node { sender.clone() } else { self.link_to(owner) };
        // Locked first, so that the owner's answer to the claim finds the proxy.
        let mut imports = lock(&self.imports);
        if owner != sender.node {
            link.tell(Frame::Claim { key });
        }
        let mut count = 1;
        // A dead object keeps its identity, although each mention of it dials anew.
        let current = |import: &&mut Import| import.link == link.id || link.has_ended();
        if let Some(import) = imports.0.get_mut(&reference).filter(current) {
            import.count += 1;
            match import.proxy.upgrade_detached() {
                Some(proxy) => return Some(proxy),
                None => count = import.count,
            }
        } else if Arc::strong_count(&sender.usage.proxies) > self.settings.max_objects {
            link.tell(Frame::Release { key, count });
            return None;
        }
        let (serial, _share, id) = (self.mint.next(), sender.usage.proxies.clone(), link.id);
        let disowned = AtomicBool::new(false);
        let proxy = Proxy { node: self.clone(), link, key, disowned, serial, _share };
        let proxy = Binder::from_remote(proxy, &self.settings.anchor);
        imports.0.insert(reference, Import { proxy: proxy.downgrade(), link: id, serial, count });
        Some(proxy)
    }

    pub(super) fn disown(&self, link: &Link, key: Key) {
        let reference = Reference { owner: link.node, key };
        let found = lock(&self.imports).0.get(&reference).map(|import| import.proxy.clone());
        let Some(binder) = found.and_then(|proxy| proxy.upgrade_detached()) else { return };
        if let Some(proxy) = binder.remote::<Proxy>() {
            proxy.disowned.store(true, Ordering::Release);
        }
        self.pool.submit(move |_| binder.died());
    }

    /// The live proxies whose calls go over `link`.
    pub(super) fn proxies_on(&self, link: &Link) -> Vec<Binder> {
        let at = |key| Reference { owner: link.node, key: Key(key) };
        let imports = lock(&self.imports);
        let owned = imports.0.range(at(0)..=at(u64::MAX)).map(|(_, import)| import);
        let on_link = owned.filter(|import| import.link == link.id);
        on_link.filter_map(|import| import.proxy.upgrade_detached()).collect()
    }
}
