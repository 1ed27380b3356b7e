//! The order of oneway calls. A state machine: no I/O, no locks.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, VecDeque};

/// Runs each object's calls one at a time, in order. An object has a lane while one of them runs.
pub(crate) struct Lanes<K, T>(BTreeMap<K, VecDeque<T>>);

impl<K, T> Default for Lanes<K, T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<K: Ord, T> Lanes<K, T> {
    /// Gives the call back if it may run now.
    pub(crate) fn arrive(&mut self, object: K, call: T) -> Option<T> {
        match self.0.entry(object) {
            Entry::Occupied(lane) => {
                lane.into_mut().push_back(call);
                None
            }
            Entry::Vacant(lane) => {
                lane.insert(VecDeque::new());
                Some(call)
            }
        }
    }

    /// The call to run after the one that has just finished.
    pub(crate) fn finish(&mut self, object: &K) -> Option<T> {
        let next = self.0.get_mut(object)?.pop_front();
        if next.is_none() {
            self.0.remove(object);
        }
        next
    }
}
