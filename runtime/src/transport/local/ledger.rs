//! Who holds which of our objects. A state machine: no I/O, no locks.
//!
//! A peer gains a count each time we send it an object, and gives counts back in batches. To hand
//! our object on, a holder *books* a count in the receiver's name, and the receiver *claims* it. The
//! two arrive over different links, in either order. A booking that comes first keeps the object
//! alive. A claim that comes first finds it alive, because the holder's own release can only follow
//! its booking; it leaves a debt for that booking to cancel.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::Hash;

use super::ids::Key;
use crate::transport::common::{Fault, LinkId};

const NOT_HELD: Fault = Fault("a reference that it does not hold");

/// Methods return the objects that lost their last holder, to be dropped where user code may run.
pub(super) struct Ledger<T> {
    entries: BTreeMap<Key, Entry<T>>,
    keys: HashMap<T, Key>,
    accounts: BTreeMap<LinkId, Account>,
}

struct Entry<T> {
    object: T,
    holders: usize,
    /// Bookings less claims, for each receiver where they differ.
    balances: BTreeMap<LinkId, i64>,
}

#[derive(Default)]
struct Account {
    held: BTreeMap<Key, u64>,
    /// The entries that have a balance for this peer.
    unsettled: BTreeSet<Key>,
    /// It has claimed a key that names nothing, as an honest peer does when a third process lies to
    /// it or dies at the wrong moment. So it is not to blame for using such keys, however many.
    misled: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    Closed,
    TooMany,
}

impl<T> Default for Ledger<T> {
    fn default() -> Self {
        Self { entries: BTreeMap::new(), keys: HashMap::new(), accounts: BTreeMap::new() }
    }
}

impl<T: Clone + Eq + Hash> Ledger<T> {
    pub(super) fn open(&mut self, peer: LinkId) {
        self.accounts.insert(peer, Account::default());
    }

    /// Gives `peer` a count, unless it would then hold more than `limit` objects.
    pub(super) fn grant(
        &mut self,
        peer: LinkId,
        object: &T,
        limit: usize,
        new_key: impl FnOnce() -> Key,
    ) -> Result<Key, Refusal> {
        let held = &self.accounts.get(&peer).ok_or(Refusal::Closed)?.held;
        let known = self.keys.get(object).copied();
        if held.len() >= limit && !known.is_some_and(|key| held.contains_key(&key)) {
            return Err(Refusal::TooMany);
        }
        let key = known.unwrap_or_else(|| {
            let key = new_key();
            self.keys.insert(object.clone(), key);
            let entry = Entry { object: object.clone(), holders: 0, balances: BTreeMap::new() };
            self.entries.insert(key, entry);
            key
        });
        self.hold(peer, key);
        Ok(key)
    }

    /// The object that `peer` names; `None` if it claimed the key in vain.
    pub(super) fn find(&self, peer: LinkId, key: Key) -> Result<Option<&T>, Fault> {
        let account = self.accounts.get(&peer).ok_or(NOT_HELD)?;
        match self.entries.get(&key) {
            Some(entry) if account.held.contains_key(&key) => Ok(Some(&entry.object)),
            None if account.misled => Ok(None),
            _ => Err(NOT_HELD),
        }
    }

    /// Keeps an object for `receiver`, unless `limit` others await its claim. Past that, a claim
    /// succeeds only while someone else holds the object.
    pub(super) fn book(&mut self, receiver: LinkId, key: Key, limit: usize) {
        let unsettled = self.accounts.get(&receiver).map(|account| &account.unsettled);
        if unsettled.is_some_and(|keys| keys.len() < limit || keys.contains(&key)) {
            self.adjust(receiver, key, 1);
        }
    }

    /// Gives `peer` a count. False if there is no such object.
    pub(super) fn claim(&mut self, peer: LinkId, key: Key) -> bool {
        let exists = self.entries.contains_key(&key);
        if exists {
            self.hold(peer, key);
            self.adjust(peer, key, -1);
        } else if let Some(account) = self.accounts.get_mut(&peer) {
            account.misled = true;
        }
        exists
    }

    pub(super) fn release(
        &mut self,
        peer: LinkId,
        key: Key,
        count: u64,
    ) -> Result<Option<T>, Fault> {
        if self.find(peer, key)?.is_none() {
            return Ok(None);
        }
        let held = &mut self.accounts.get_mut(&peer).ok_or(NOT_HELD)?.held;
        let left = held.get_mut(&key).ok_or(NOT_HELD)?;
        *left = left.checked_sub(count).ok_or(Fault("a release of more than it holds"))?;
        if *left > 0 {
            return Ok(None);
        }
        held.remove(&key);
        Ok(self.lose_holder(key))
    }

    /// Ends all that `peer` holds, and all that was booked for it.
    pub(super) fn close(&mut self, peer: LinkId) -> Vec<T> {
        let account = self.accounts.remove(&peer).unwrap_or_default();
        let mut freed = Vec::new();
        for key in account.unsettled {
            if let Some(entry) = self.entries.get_mut(&key) {
                entry.balances.remove(&peer);
            }
            freed.extend(self.free_if_unwanted(key));
        }
        freed.extend(account.held.into_keys().filter_map(|key| self.lose_holder(key)));
        self.keys.shrink_to(self.keys.len() * 2);
        freed
    }

    fn hold(&mut self, peer: LinkId, key: Key) {
        let Some(account) = self.accounts.get_mut(&peer) else { return };
        let count = account.held.entry(key).or_default();
        *count += 1;
        if let (1, Some(entry)) = (*count, self.entries.get_mut(&key)) {
            entry.holders += 1;
        }
    }

    fn adjust(&mut self, peer: LinkId, key: Key, change: i64) {
        let Some(account) = self.accounts.get_mut(&peer) else { return };
        let Some(entry) = self.entries.get_mut(&key) else { return };
        let balance = entry.balances.remove(&peer).unwrap_or(0) + change;
        if balance == 0 {
            account.unsettled.remove(&key);
        } else {
            entry.balances.insert(peer, balance);
            account.unsettled.insert(key);
        }
    }

    fn lose_holder(&mut self, key: Key) -> Option<T> {
        self.entries.get_mut(&key)?.holders -= 1;
        self.free_if_unwanted(key)
    }

    fn free_if_unwanted(&mut self, key: Key) -> Option<T> {
        let entry = self.entries.get(&key)?;
        if entry.holders > 0 || entry.balances.values().any(|&balance| balance > 0) {
            return None;
        }
        let entry = self.entries.remove(&key)?;
        for debtor in entry.balances.keys() {
            if let Some(account) = self.accounts.get_mut(debtor) {
                account.unsettled.remove(&key);
            }
        }
        self.keys.remove(&entry.object);
        Some(entry.object)
    }
}
