//! What a client does. Every request differs from the one before, and every reply is checked.

use std::time::{Duration, Instant};
use std::{process, thread};

use anyhow::{Result, ensure};

use crate::contenders::Client;
use crate::{allocations, os};

const WARM_UP: Duration = Duration::from_millis(40);
const TURN: Duration = Duration::from_millis(200);
/// Enough for any turn, so that the samples never move.
const MAX_SAMPLES: usize = 1 << 23;
const PAUSE: Duration = Duration::from_millis(1);
/// Several times what a sender may have outstanding, so the receiver sets the pace.
const ONEWAY_BATCH: i32 = 20_000;
const COUNTED_CALLS: i32 = 10_000;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Work {
    /// 4-byte calls, back to back.
    Small,
    /// 4-byte calls, with a pause after each.
    Spaced,
    /// 4 KiB each way.
    Page,
    /// 1 MiB each way.
    Large,
    /// Batches of oneway calls, each timed until the last has run.
    Oneway,
    /// Reports the allocations in a warm 4-byte call: the client's, then the server's.
    Allocations,
    /// Enough calls to touch all the memory that small ones ever use.
    Visit,
}

impl Work {
    pub(super) fn size(self) -> usize {
        match self {
            Self::Small | Self::Spaced | Self::Oneway | Self::Allocations => 4,
            Self::Page | Self::Visit => 4 << 10,
            Self::Large => 1 << 20,
        }
    }

    /// Timed work reports the CPU for a call, the calls a second, and then each sample.
    pub(super) fn perform(self, client: &mut dyn Client, server: u32) -> Result<Vec<f64>> {
        let mut data: Vec<_> = (0..self.size()).map(|index| (index % 251) as u8).collect();
        match self {
            Self::Small => sample(server, 1, |number, _| mirror(client, number)),
            Self::Spaced => sample(server, 1, |number, watch| {
                watch.exclude(|| thread::sleep(PAUSE));
                mirror(client, number)
            }),
            Self::Page | Self::Large => {
                sample(server, 1, |number, watch| echo(client, &mut data, number, watch))
            }
            Self::Oneway => sample(server, ONEWAY_BATCH, |batch, _| post(client, batch)),
            Self::Allocations => count_allocations(client),
            Self::Visit => {
                let watch = &mut Stopwatch::default();
                (0..16).try_for_each(|number| echo(client, &mut data, number, watch))?;
                Ok(Vec::new())
            }
        }
    }
}

fn mirror(client: &mut dyn Client, number: i32) -> Result<()> {
    let reply = client.mirror(number)?;
    ensure!(reply == number, "call {number} was answered with {reply}");
    Ok(())
}

fn echo(
    client: &mut dyn Client,
    data: &mut [u8],
    number: i32,
    watch: &mut Stopwatch,
) -> Result<()> {
    watch.exclude(|| {
        for page in data.chunks_exact_mut(4 << 10) {
            page[..4].copy_from_slice(&number.to_le_bytes());
        }
    });
    let mut intact = false;
    client.echo(data, &mut |reply| watch.exclude(|| intact = reply == data))?;
    ensure!(intact, "call {number} came back changed");
    Ok(())
}

fn post(client: &mut dyn Client, batch: i32) -> Result<()> {
    let numbers = batch * ONEWAY_BATCH..(batch + 1) * ONEWAY_BATCH;
    numbers.clone().try_for_each(|number| client.post(number))?;
    // A two-way call may overtake oneway calls.
    let sent = Instant::now();
    while client.posted()? != numbers.end {
        ensure!(sent.elapsed() < Duration::from_secs(10), "oneway calls were lost or reordered");
    }
    Ok(())
}

fn count_allocations(client: &mut dyn Client) -> Result<Vec<f64>> {
    let totals_after_calls = |client: &mut dyn Client| {
        (0..COUNTED_CALLS).try_for_each(|number| mirror(client, number))?;
        let server = client.allocations()?;
        anyhow::Ok([allocations::count(), server])
    };
    let (before, after) = (totals_after_calls(client)?, totals_after_calls(client)?);
    let each = |side: usize| (after[side] - before[side]) as f64 / f64::from(COUNTED_CALLS);
    Ok(vec![each(0), each(1)])
}

/// Keeps the benchmark's own work out of a sample.
#[derive(Default)]
struct Stopwatch {
    excluded: Duration,
}

impl Stopwatch {
    fn exclude(&mut self, work: impl FnOnce()) {
        let start = Instant::now();
        work();
        self.excluded += start.elapsed();
    }
}

/// Warms up, then times steps of `calls` calls each for one turn.
fn sample(
    server: u32,
    calls: i32,
    mut step: impl FnMut(i32, &mut Stopwatch) -> Result<()>,
) -> Result<Vec<f64>> {
    let (mut number, calls) = (0, f64::from(calls));
    let mut run = |length: Duration, samples: &mut Vec<f64>| {
        let start = Instant::now();
        let mut before = start;
        while before - start < length {
            let mut watch = Stopwatch::default();
            step(number, &mut watch)?;
            let after = Instant::now();
            samples.push((after - before - watch.excluded).as_secs_f64() / calls);
            (before, number) = (after, number + 1);
        }
        anyhow::Ok((before - start).as_secs_f64())
    };
    let cpu_time = || anyhow::Ok(os::cpu_time(process::id())? + os::cpu_time(server)?);

    let mut samples = Vec::with_capacity(MAX_SAMPLES);
    run(WARM_UP, &mut samples)?;
    samples.clear();
    let cpu_before = cpu_time()?;
    let elapsed = run(TURN, &mut samples)?;
    let (cpu, made) = (cpu_time()? - cpu_before, samples.len() as f64 * calls);
    samples.splice(..0, [cpu / made, made / elapsed]);
    Ok(samples)
}
