//! A process of the soak: a server or a client, as the driver orders.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::{panic, process};

use binderkit::Runtime;
use binderkit_tests::harness::{eventually, obey, patience, report};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::client::{Client, Tally, Visit};
use crate::{heap, server};

#[derive(Serialize, Deserialize)]
pub(crate) enum Order {
    /// Adds a server under this name. It answers first, so that it can be killed while it does so.
    Serve(String),
    /// Makes one round of calls to this server, and keeps what it got. Answers with a `Tally`.
    Visit(String, u64),
    /// Makes rounds of calls to these servers, on two threads, until told to rest.
    Roam(Vec<String>, u64),
    /// Answers once each of those threads has completed another round.
    Progress,
    /// Stops calling and lets go of everything. Answers with a `Tally`.
    Rest,
    /// Answers with its `Holdings`.
    Count,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Event {
    /// The process is about to end over this.
    Fault(String),
    /// It was told that the process with this id has died.
    ToldDead(u32),
}

/// What only the process itself can count.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Holdings {
    pub(crate) objects: usize,
    pub(crate) heap_bytes: usize,
}

pub(crate) fn run(address: &str) {
    // The runtime would turn a failed check in a handler into an error for a caller who may be dead.
    panic::set_hook(Box::new(|fault| {
        eprintln!("process {}: {fault}", process::id());
        report(Event::Fault(fault.to_string()));
        process::exit(1);
    }));
    let runtime = Runtime::builder().address(address).timeout(patience()).build().unwrap();
    let mut actor = Actor { runtime, visit: None, roamers: Vec::new(), resting: Arc::default() };
    obey(|order| Ok(actor.carry_out(order)));
    // The driver is gone, so there is nobody for the threads to work for.
    process::exit(0);
}

struct Actor {
    runtime: Runtime,
    visit: Option<Visit>,
    roamers: Vec<(Arc<Client>, JoinHandle<()>)>,
    resting: Arc<AtomicBool>,
}

impl Actor {
    fn carry_out(&mut self, order: Order) -> Value {
        match order {
            Order::Serve(name) => {
                let runtime = self.runtime.clone();
                thread::spawn(move || runtime.services().add(&name, &server::new()).unwrap());
            }
            Order::Visit(name, seed) => {
                let client = Client::new(self.runtime.clone(), seed);
                // A thread keeps its last parcels' buffers until it ends, and this one never does.
                let visit = thread::scope(|scope| scope.spawn(|| client.round(&name)).join());
                self.visit = Some(visit.unwrap().expect("the server lives"));
                return json!(client.tally());
            }
            Order::Roam(names, seed) => {
                self.roam(names.clone(), seed);
                self.roam(names, !seed);
            }
            Order::Progress => {
                for (client, _) in &self.roamers {
                    let before = client.tally().rounds;
                    eventually(|| (client.tally().rounds > before).then_some(()).ok_or("a hang"));
                }
            }
            Order::Rest => {
                self.resting.store(true, Relaxed);
                self.visit = None;
                let tallies = self.roamers.drain(..).map(|(client, thread)| {
                    thread.join().unwrap();
                    client.tally()
                });
                return json!(tallies.fold(Tally::default(), Tally::plus));
            }
            Order::Count => {
                return json!(Holdings { objects: server::objects(), heap_bytes: heap::in_use() });
            }
        }
        Value::Null
    }

    fn roam(&mut self, names: Vec<String>, seed: u64) {
        let (client, resting) =
            (Arc::new(Client::new(self.runtime.clone(), seed)), self.resting.clone());
        let roamer = client.clone();
        let thread = thread::spawn(move || {
            for name in names.iter().cycle().take_while(|_| !resting.load(Relaxed)) {
                roamer.round(name);
            }
        });
        self.roamers.push((client, thread));
    }
}
