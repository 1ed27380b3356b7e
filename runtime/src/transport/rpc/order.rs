//! The numbers that keep an object's oneway calls in order. State machines: no I/O, no locks.

use std::collections::BTreeMap;
use std::mem;

use super::wire::Address;
use crate::transport::common::Fault;

/// A bookmark outlasts at least this many later releases.
const BOOKMARK_LIFE: usize = 1024;

/// The sender's side: the next number for each object that it has lately released.
///
/// The owner may send the object again before the release reaches it. It then goes on counting,
/// and libbinder would hold a call with a used number for ever. An object that the owner did give
/// up comes back under a new address.
#[derive(Default)]
pub(super) struct Bookmarks {
    recent: BTreeMap<Address, u64>,
    older: BTreeMap<Address, u64>,
    releases: usize,
}

impl Bookmarks {
    pub(super) fn keep(&mut self, address: Address, next: u64) {
        self.releases = (self.releases + 1) % BOOKMARK_LIFE;
        if self.releases == 0 {
            self.older = mem::take(&mut self.recent);
        }
        if next > 0 {
            self.recent.insert(address, next);
        }
    }

    pub(super) fn take(&mut self, address: Address) -> u64 {
        self.recent.remove(&address).or_else(|| self.older.remove(&address)).unwrap_or(0)
    }
}

/// The receiver's side. Calls may overtake each other on different connections, so each carries a number.
pub(super) struct Order<T> {
    next: u64,
    early: BTreeMap<u64, T>,
}

impl<T> Default for Order<T> {
    fn default() -> Self {
        Self { next: 0, early: BTreeMap::new() }
    }
}

impl<T> Order<T> {
    /// Passes `run` each call whose turn has now come. A faulty call is given back.
    pub(super) fn arrive(
        &mut self,
        number: u64,
        call: T,
        mut run: impl FnMut(T),
    ) -> Result<(), (Fault, Box<T>)> {
        if self.early.contains_key(&number) {
            return Err((Fault("two oneway calls with one number"), Box::new(call)));
        }
        if number < self.next {
            // The holder let go just as we sent the object again, and counts afresh.
            self.next = 0;
        }
        if number > self.next {
            self.early.insert(number, call);
            return Ok(());
        }
        let mut due = Some(call);
        while let Some(call) = due {
            run(call);
            self.next += 1;
            due = self.early.remove(&self.next);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(arrivals: &[u64]) -> Vec<u64> {
        let (mut order, mut ran) = (Order::default(), Vec::new());
        arrivals.iter().for_each(|&n| order.arrive(n, n, |call| ran.push(call)).unwrap());
        ran
    }

    #[test]
    fn calls_run_by_number_however_they_arrive() {
        for seed in 0..200 {
            let mut arrivals = Vec::from_iter(0..30);
            fastrand::Rng::with_seed(seed).shuffle(&mut arrivals);
            assert_eq!(run(&arrivals), Vec::from_iter(0..30));
        }
    }

    #[test]
    fn a_holder_that_counts_afresh_is_followed() {
        assert_eq!(run(&[0, 1, 2, 1, 0, 2]), [0, 1, 2, 0, 1, 2]);
    }

    #[test]
    fn bookmarks_last_long_enough_and_do_not_pile_up() {
        let (mut bookmarks, life) = (Bookmarks::default(), BOOKMARK_LIFE as u64);
        for number in 1..5 * life {
            bookmarks.keep(Address(number), number);
            if number > life && number % 2 == 0 {
                assert_eq!(bookmarks.take(Address(number - life)), number - life);
            }
        }
        assert_eq!(bookmarks.take(Address(3 * life - 1)), 0);
    }

    #[test]
    fn a_repeated_number_is_a_fault() {
        let mut order = Order::default();
        order.arrive(5, "first", |_| panic!("too early")).unwrap();
        assert_eq!(*order.arrive(5, "second", drop).unwrap_err().1, "second");
    }
}
