//! One session's reference counts. A state machine: no I/O, no locks.
//!
//! Each sending of an address adds a reference that its receiver must release, a call's target
//! included. An owner releases at once what comes home. A holder releases all when its proxy is
//! dropped, but only after the owner has released what the holder sent: otherwise the release could
//! overtake, on another connection, a message that names the object.

use std::collections::{BTreeMap, HashMap};
use std::mem;

use super::order::{Bookmarks, Order};
use super::wire::{Address, Release, Side};
use crate::object::{Binder, WeakBinder};
use crate::transport::common::Fault;

/// `T` is a oneway call. Nothing that may run a user's destructor is dropped in here.
pub(super) struct Ledger<T> {
    side: Side,
    max_objects: usize,
    next_number: u32,
    exports: BTreeMap<Address, Export<T>>,
    addresses: HashMap<Binder, Address>,
    imports: BTreeMap<Address, Import>,
    bookmarks: Bookmarks,
    owed: BTreeMap<Address, u64>,
    closed: bool,
}

pub(super) struct Export<T> {
    pub(super) object: Binder,
    pub(super) order: Order<T>,
    sent: u64,
}

#[derive(Default)]
struct Import {
    proxy: WeakBinder,
    /// More than one while a proxy is being dropped and its successor exists.
    proxies: u32,
    received: u64,
    lent: u64,
    next_oneway: u64,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    /// Past the limit on objects.
    TooMany,
    Unknown,
}

impl<T> Ledger<T> {
    pub(super) fn new(side: Side, max_objects: usize) -> Self {
        let (exports, addresses, imports, bookmarks, owed, closed) = Default::default();
        Self {
            side,
            max_objects,
            next_number: 0,
            exports,
            addresses,
            imports,
            bookmarks,
            owed,
            closed,
        }
    }

    /// Counts a sending of a local object.
    pub(super) fn export(&mut self, object: &Binder) -> Result<Address, Refusal> {
        let address = match self.addresses.get(object) {
            Some(&known) => known,
            None if self.closed || self.exports.len() >= self.max_objects => {
                return Err(Refusal::TooMany);
            }
            None => {
                let fresh = self.fresh_address();
                self.addresses.insert(object.detached(), fresh);
                fresh
            }
        };
        let new = || Export { object: object.detached(), order: Order::default(), sent: 0 };
        self.exports.entry(address).or_insert_with(new).sent += 1;
        Ok(address)
    }

    fn fresh_address(&mut self) -> Address {
        loop {
            let address = Address::new(self.side, self.next_number);
            self.next_number = self.next_number.wrapping_add(1);
            if !self.exports.contains_key(&address) {
                return address;
            }
        }
    }

    /// Counts a sending of one of the peer's objects, which we hold.
    pub(super) fn lend(&mut self, address: Address) {
        self.imports.entry(address).and_modify(|import| import.lent += 1);
    }

    /// Numbers a oneway call that is now sure to be sent.
    pub(super) fn number_oneway(&mut self, target: Address) -> u64 {
        self.imports.get_mut(&target).map_or(0, |import| {
            import.next_oneway += 1;
            import.next_oneway - 1
        })
    }

    /// Finds the target of a call, for which the caller must then [`owe`](Self::owe).
    pub(super) fn target(&mut self, address: Address) -> Result<&mut Export<T>, Fault> {
        self.exports.get_mut(&address).ok_or(Fault("a call to an object that it does not hold"))
    }

    /// Counts the arrival of an address. A new proxy must call [`forget`](Self::forget) as it ends.
    pub(super) fn enter(
        &mut self,
        address: Address,
        new_proxy: impl FnOnce() -> Binder,
    ) -> Result<Binder, Refusal> {
        if address.owner().ok_or(Refusal::Unknown)? == self.side {
            let object = self.exports.get(&address).ok_or(Refusal::Unknown)?.object.clone();
            self.owe(address, 1);
            return Ok(object);
        }
        if self.imports.len() >= self.max_objects && !self.imports.contains_key(&address) {
            self.owe(address, 1);
            return Err(Refusal::TooMany);
        }
        let new = || Import { next_oneway: self.bookmarks.take(address), ..Import::default() };
        let import = self.imports.entry(address).or_insert_with(new);
        import.received += 1;
        Ok(import.proxy.upgrade_detached().unwrap_or_else(|| {
            let proxy = new_proxy();
            import.proxy = proxy.downgrade();
            import.proxies += 1;
            proxy
        }))
    }

    pub(super) fn forget(&mut self, address: Address) {
        self.change_import(address, |import| import.proxies -= 1);
    }

    /// Takes the peer's release, or undoes a sending. Gives up an object that it no longer holds.
    pub(super) fn release(&mut self, release: Release) -> Result<Option<Export<T>>, Fault> {
        const UNHELD: Fault = Fault("a release of more than it holds");
        let (address, amount) = (release.address, u64::from(release.amount));
        if address.owner() != Some(self.side) {
            self.change_import(address, |import| import.lent = import.lent.saturating_sub(amount));
            return Ok(None);
        }
        let export = self.exports.get_mut(&address).ok_or(UNHELD)?;
        export.sent = export.sent.checked_sub(amount).ok_or(UNHELD)?;
        if export.sent > 0 {
            return Ok(None);
        }
        self.addresses.remove(&export.object);
        Ok(self.exports.remove(&address))
    }

    fn change_import(&mut self, address: Address, change: impl FnOnce(&mut Import)) {
        let Some(import) = self.imports.get_mut(&address) else { return };
        change(import);
        if let Import { proxies: 0, lent: 0, received, next_oneway, .. } = *import {
            self.imports.remove(&address);
            self.bookmarks.keep(address, next_oneway);
            self.owe(address, received);
        }
    }

    pub(super) fn owe(&mut self, address: Address, amount: u64) {
        *self.owed.entry(address).or_default() += amount;
    }

    /// How many objects have a release waiting to be sent.
    pub(super) fn debts(&self) -> usize {
        self.owed.len()
    }

    pub(super) fn pay(&mut self, mut send: impl FnMut(Release)) {
        while let Some((address, mut left)) = self.owed.pop_first() {
            while left > 0 {
                let amount = u32::try_from(left).unwrap_or(u32::MAX);
                send(Release { address, amount });
                left -= u64::from(amount);
            }
        }
    }

    pub(super) fn proxies(&self) -> Vec<Binder> {
        self.imports.values().filter_map(|import| import.proxy.upgrade_detached()).collect()
    }

    /// Gives up every object that the peer held, and exports no more.
    pub(super) fn close(&mut self) -> Vec<Export<T>> {
        self.closed = true;
        self.addresses.clear();
        mem::take(&mut self.exports).into_values().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Code, Parcel, Reader, Service};

    struct Idle;

    impl Service for Idle {
        fn descriptor(&self) -> &str {
            ""
        }

        fn on_transact(&self, _: Code, _: &mut Reader, _: &mut Parcel) -> crate::Result<()> {
            Ok(())
        }
    }

    enum Message {
        Object(Address),
        Release(Release),
    }

    /// An owner and a holder, whose messages overtake each other freely.
    struct World {
        ledgers: [Ledger<()>; 2],
        inbound: [Vec<Message>; 2],
        held: BTreeMap<Address, Binder>,
        /// Proxies that are gone, but have yet to tell the ledger.
        dropping: Vec<Address>,
    }

    const OWNER: usize = 0;
    const HOLDER: usize = 1;

    impl World {
        fn deliver(&mut self, to: usize, random: &mut fastrand::Rng) {
            let Some(index) = random.choice(0..self.inbound[to].len()) else { return };
            match self.inbound[to].swap_remove(index) {
                Message::Release(release) => drop(self.ledgers[to].release(release).unwrap()),
                Message::Object(address) => {
                    let object = self.ledgers[to].enter(address, || Binder::new(Idle)).unwrap();
                    if to == HOLDER {
                        assert_eq!(*self.held.entry(address).or_insert(object.clone()), object);
                    }
                }
            }
        }

        /// Any step but the sending of an object.
        fn settle(&mut self, random: &mut fastrand::Rng) {
            let side = random.usize(..2);
            match random.u8(..5) {
                0 => self.dropping.extend(self.held.pop_first().map(|(address, _)| address)),
                1 => self.dropping.pop().into_iter().for_each(|a| self.ledgers[HOLDER].forget(a)),
                2 => self.ledgers[side].pay(|r| self.inbound[1 - side].push(Message::Release(r))),
                _ => self.deliver(side, random),
            }
        }
    }

    #[test]
    fn under_any_schedule_an_object_lives_while_named_and_is_released_in_the_end() {
        let objects = [(); 3].map(|()| Binder::new(Idle));
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let ledgers = [Side::Server, Side::Client].map(|side| Ledger::new(side, 1000));
            let (inbound, held, dropping) = Default::default();
            let mut world = World { ledgers, inbound, held, dropping };
            for _ in 0..300 {
                match (random.u8(..10), random.choice(world.held.keys()).copied()) {
                    (0, _) => {
                        let address = world.ledgers[OWNER].export(&objects[random.usize(..3)]);
                        world.inbound[HOLDER].push(Message::Object(address.unwrap()));
                    }
                    (1, Some(address)) => {
                        world.ledgers[HOLDER].lend(address);
                        world.inbound[OWNER].push(Message::Object(address));
                    }
                    _ => world.settle(&mut random),
                }
                assert!(world.held.keys().all(|&a| world.ledgers[OWNER].target(a).is_ok()));
            }
            (0..2000).for_each(|_| world.settle(&mut random));
            let [owner, holder] = &world.ledgers;
            assert!(owner.exports.is_empty() && owner.addresses.is_empty(), "seed {seed}");
            assert!(holder.imports.is_empty(), "seed {seed}");
        }
    }

    #[test]
    fn oneway_calls_count_on_for_an_object_that_comes_again_as_it_is_released() {
        let (mut ledger, address) =
            (Ledger::<()>::new(Side::Client, 1), Address::new(Side::Server, 7));
        for number in 0..3 {
            ledger.enter(address, || Binder::new(Idle)).unwrap();
            assert_eq!(ledger.number_oneway(address), number);
            ledger.forget(address);
            ledger.pay(|release| assert_eq!(release, Release { address, amount: 1 }));
        }
    }

    /// Below version 2, a oneway call's objects are found only when it runs.
    #[test]
    fn a_closed_ledger_gives_nothing_out_but_still_takes_objects_in() {
        let mut ledger = Ledger::<()>::new(Side::Server, 1);
        ledger.close();
        assert!(ledger.export(&Binder::new(Idle)).is_err());
        ledger.enter(Address::new(Side::Client, 0), || Binder::new(Idle)).unwrap();
    }

    #[test]
    fn an_object_past_the_limit_is_refused_and_released() {
        let mut ledger = Ledger::<()>::new(Side::Client, 1);
        let [first, second] = [0, 1].map(|number| Address::new(Side::Server, number));
        ledger.enter(first, || Binder::new(Idle)).unwrap();
        assert_eq!(ledger.enter(second, || Binder::new(Idle)), Err(Refusal::TooMany));
        let mut paid = Vec::new();
        ledger.pay(|release| paid.push(release));
        assert_eq!(paid, [Release { address: second, amount: 1 }]);

        let address = ledger.export(&Binder::new(Idle)).unwrap();
        assert_eq!(ledger.export(&Binder::new(Idle)), Err(Refusal::TooMany));
        assert!(ledger.release(Release { address, amount: 2 }).is_err());
    }
}
