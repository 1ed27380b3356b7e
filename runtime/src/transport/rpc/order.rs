//! Puts one object's oneway calls back in order. A state machine: no I/O, no locks.

use std::collections::BTreeMap;

use crate::transport::common::Fault;

/// Calls may overtake each other on different connections, so each carries a number.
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
    fn a_repeated_number_is_a_fault() {
        let mut order = Order::default();
        order.arrive(5, "first", |_| panic!("too early")).unwrap();
        assert_eq!(*order.arrive(5, "second", drop).unwrap_err().1, "second");
    }
}
