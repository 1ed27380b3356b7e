//! Taking turns, and summing up. All times are in seconds.

use anyhow::{Context, Result, ensure};

use crate::table::{Table, count, figure, time};

/// What one contender did in one turn.
#[derive(Default)]
pub struct Round {
    /// How long each operation took.
    pub samples: Vec<f64>,
    /// The CPU time of an operation, in all the processes that take part.
    pub cpu: f64,
    /// Operations a second.
    pub rate: f64,
}

impl Round {
    /// For operations that ran one after another, and took `total_cpu` together.
    pub fn serial(samples: Vec<f64>, total_cpu: f64) -> Self {
        let operations = samples.len() as f64;
        let rate = operations / samples.iter().sum::<f64>();
        Self { samples, cpu: total_cpu / operations, rate }
    }
}

/// A contender's name, and how it takes a turn.
pub struct Entrant<'a> {
    name: &'static str,
    turn: Box<dyn FnMut() -> Result<Round> + 'a>,
}

impl<'a> Entrant<'a> {
    pub fn new(name: &'static str, turn: impl FnMut() -> Result<Round> + 'a) -> Self {
        Self { name, turn: Box::new(turn) }
    }
}

/// Each figure but `p99` is the median over the rounds, so that one disturbed round changes little.
#[derive(Clone, Copy)]
pub struct Timing {
    pub name: &'static str,
    pub median: f64,
    /// The medians of the quickest and the slowest round.
    pub range: (f64, f64),
    /// Over the samples of all rounds.
    pub p99: f64,
    pub cpu: f64,
    pub rate: f64,
}

/// Gives each entrant `rounds` turns. They alternate, and each round starts with the next one, so
/// that a change in the machine's mood falls on all alike.
pub fn interleave<const N: usize>(
    rounds: u16,
    mut entrants: [Entrant<'_>; N],
) -> Result<[Timing; N]> {
    let mut results = [const { Vec::new() }; N];
    for round in 0..usize::from(rounds) {
        for index in (round..round + N).map(|index| index % N) {
            let Entrant { name, turn } = &mut entrants[index];
            let round = turn().with_context(|| format!("measuring {name}"))?;
            ensure!(!round.samples.is_empty(), "{name} did nothing in its turn");
            results[index].push(round);
        }
    }
    Ok(std::array::from_fn(|index| Timing::of(entrants[index].name, &results[index])))
}

impl Timing {
    fn of(name: &'static str, rounds: &[Round]) -> Self {
        let medians: Vec<_> = rounds.iter().map(|round| median(round.samples.clone())).collect();
        Self {
            name,
            range: (quantile(medians.clone(), 0.0), quantile(medians.clone(), 1.0)),
            median: median(medians),
            p99: quantile(rounds.iter().flat_map(|round| &round.samples).copied(), 0.99),
            cpu: median(rounds.iter().map(|round| round.cpu)),
            rate: median(rounds.iter().map(|round| round.rate)),
        }
    }

    /// The ratios compare the first, which is ours, with each.
    pub fn table(timings: &[Self]) -> Table {
        let mut table =
            Table::new(&["", "Median", "Rounds", "p99", "CPU each", "A second", "First ÷ this"]);
        for timing in timings {
            let (quickest, slowest) = timing.range;
            table.push([
                timing.name.into(),
                time(timing.median),
                format!("{} to {}", time(quickest), time(slowest)),
                time(timing.p99),
                time(timing.cpu),
                count(timing.rate),
                figure(timings[0].median / timing.median),
            ]);
        }
        table
    }
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// The smallest of the values that at least `share` of them do not exceed.
fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values = Vec::from_iter(values);
    let rank = (values.len() as f64 * share).ceil() as usize;
    *values.select_nth_unstable_by(rank.saturating_sub(1), f64::total_cmp).1
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    #[test]
    fn quantiles_are_values_that_occurred() {
        let at = |share| quantile((1..=200).rev().map(f64::from), share);
        assert_eq!([0.0, 0.5, 0.99, 1.0].map(at), [1.0, 100.0, 198.0, 200.0]);
    }

    #[test]
    fn entrants_take_turns_at_going_first() {
        let order = &RefCell::new(String::new());
        let entrant = |name, time| {
            Entrant::new(name, move || {
                order.borrow_mut().push_str(name);
                Ok(Round::serial(vec![time], 0.0))
            })
        };
        let [a, b] = interleave(3, [entrant("a", 1.0), entrant("b", 4.0)]).unwrap();
        assert_eq!((order.borrow().as_str(), a.median, b.rate), ("abbaab", 1.0, 0.25));
    }
}
