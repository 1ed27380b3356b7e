//! A bounded soak of the local transport and its service manager. See `docs/testing-binderkit.md`.
//!
//! The driver runs this same program again for each server and client. Any fault ends it with a
//! panic, and every process that it started ends with it.

mod actor;
mod client;
mod driver;
mod heap;
mod server;
mod usage;

use std::time::Instant;

use clap::Parser;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use driver::Driver;

/// Crowds one server with clients, and then kills clients, servers and the manager's host at random.
#[derive(Parser)]
struct Arguments {
    /// How many client processes are connected to the server at once
    #[arg(long, default_value_t = 1000)]
    clients: usize,
    /// How many processes are sent SIGKILL
    #[arg(long, default_value_t = 1000)]
    kills: usize,
    /// Chooses the calls, victims and pauses, though not how the kernel interleaves them
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Be a server or a client on this address
    #[arg(long, hide = true)]
    act_on: Option<String>,
}

fn main() {
    let Arguments { clients, kills, seed, act_on } = Arguments::parse();
    if let Some(address) = act_on {
        return actor::run(&address);
    }
    // The driver has two pipes to each client, and the server a socket.
    let limit = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit }).unwrap();

    let started = Instant::now();
    Driver::new(seed).crowd(clients);
    Driver::new(seed).storm(kills);
    println!("passed in {:.0?} with seed {seed}", started.elapsed());
}
