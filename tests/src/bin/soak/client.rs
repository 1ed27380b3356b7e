//! One round of a client's calls, with every reply checked.
//!
//! The only failure allowed is `DeadObject`, and the driver checks that it has killed that process.

use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::process;
use std::sync::{Mutex, mpsc};

use binderkit::{Binder, ErrorKind, Result, Runtime, Strong};
use binderkit_tests::aidl::soak::{IServer, ISession, Offer};
use binderkit_tests::harness::{eventually, patience, pattern, report};
use fastrand::Rng;
use serde::{Deserialize, Serialize};

use crate::actor::Event;
use crate::server;

const STEPS_A_ROUND: usize = 12;

/// Messages have up to 2 to this power in bytes, and each order of magnitude is as likely.
const LARGEST_POWER: u32 = 20;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub(crate) rounds: u64,
    /// Calls whose effect was checked.
    pub(crate) calls: u64,
    /// Of those, the calls to another client's object.
    pub(crate) handed_on: u64,
    /// Failed calls, each followed by a death notice.
    pub(crate) deaths: u64,
}

impl Tally {
    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            rounds: self.rounds + other.rounds,
            calls: self.calls + other.calls,
            handed_on: self.handed_on + other.handed_on,
            deaths: self.deaths + other.deaths,
        }
    }
}

pub(crate) struct Client {
    runtime: Runtime,
    random: Mutex<Rng>,
    tally: Mutex<Tally>,
}

/// A session, and how far it has counted.
pub(crate) struct Visit {
    server: Strong<dyn IServer>,
    session: Strong<dyn ISession>,
    posts: i64,
    notes: i64,
}

impl Client {
    pub(crate) fn new(runtime: Runtime, seed: u64) -> Self {
        Self { runtime, random: Rng::with_seed(seed).into(), tally: Mutex::default() }
    }

    pub(crate) fn tally(&self) -> Tally {
        *self.tally.lock().unwrap()
    }

    fn count(&self, more: Tally) {
        let mut tally = self.tally.lock().unwrap();
        *tally = tally.plus(more);
    }

    /// `None` if the server died on the way.
    pub(crate) fn round(&self, name: &str) -> Option<Visit> {
        let server: Strong<dyn IServer> = self.runtime.services().wait(name, patience()).unwrap();
        let pid = self.unless_dead(server.as_binder(), None, server.pid())?;
        let visit = self.unless_dead(server.as_binder(), Some(pid), self.visit(server.clone()))?;
        self.count(Tally { rounds: 1, ..Tally::default() });
        Some(visit)
    }

    fn visit(&self, server: Strong<dyn IServer>) -> Result<Visit> {
        let mut random = self.random.lock().unwrap().fork();
        let session = server.open(&server::session(None))?;
        let mut visit = Visit { server, session, posts: 0, notes: 0 };
        for _ in 0..STEPS_A_ROUND {
            self.step(&mut visit, &mut random)?;
        }
        let arrived = eventually(|| match visit.session.notes() {
            Ok(count) if count != visit.notes => Err("a oneway call was lost"),
            settled => Ok(settled),
        })?;
        self.count(Tally { calls: arrived.cast_unsigned(), ..Tally::default() });
        Ok(visit)
    }

    fn step(&self, visit: &mut Visit, random: &mut Rng) -> Result<()> {
        let challenge = random.i64(..);
        match random.u8(..8) {
            0..3 => {
                let power = random.u32(..=LARGEST_POWER);
                let data =
                    [&challenge.to_le_bytes(), &*pattern(random.usize(..1 << power))].concat();
                let reply = visit.session.post(visit.posts, &data)?;
                assert!(reply == [&visit.posts.to_le_bytes(), &*data].concat(), "a wrong reply");
                visit.posts += 1;
            }
            3..5 => {
                for _ in 0..random.u8(..8) {
                    visit.session.note(visit.notes)?;
                    visit.notes += 1;
                }
                return Ok(());
            }
            5 => assert_eq!(visit.session.call_back(challenge)?, !challenge, "a wrong reply"),
            6 => {
                let (file, mut stamp) = (tempfile::tempfile()?, [0; 8]);
                visit.session.stamp(challenge, file.as_fd())?;
                file.read_exact_at(&mut stamp, 0)?;
                assert_eq!(stamp, challenge.to_le_bytes(), "a wrong descriptor");
            }
            _ => {
                let (object, owner) = (Some(server::session(None)), process::id().cast_signed());
                visit
                    .server
                    .swap(&Offer { object, owner })?
                    .inspect(|got| self.greet(got, challenge));
            }
        }
        self.count(Tally { calls: 1, ..Tally::default() });
        Ok(())
    }

    /// Calls another client's object, which must work whatever has become of the server.
    fn greet(&self, offer: &Offer, challenge: i64) {
        let object = offer.object.as_ref().unwrap();
        let reply =
            self.unless_dead(object.as_binder(), Some(offer.owner), object.greet(challenge));
        if let Some(reply) = reply {
            assert_eq!(reply, !challenge, "a wrong reply");
            self.count(Tally {
                calls: 1,
                handed_on: (!object.as_binder().is_local()).into(),
                ..Tally::default()
            });
        }
    }

    /// Accepts a failure only if it is the death of `object`, and a link to that death agrees.
    fn unless_dead<T>(&self, object: &Binder, owner: Option<i32>, outcome: Result<T>) -> Option<T> {
        let error = match outcome {
            Ok(value) => return Some(value),
            Err(error) => error,
        };
        assert_eq!(error.kind(), ErrorKind::DeadObject, "{error}");
        let (sender, notice) = mpsc::channel();
        match object.link_to_death(move || sender.send(()).unwrap()) {
            Ok(_link) => notice.recv_timeout(patience()).expect("a death notice was lost"),
            Err(refusal) => assert_eq!(refusal.kind(), ErrorKind::DeadObject, "{refusal}"),
        }
        owner.inspect(|pid| report(Event::ToldDead(pid.cast_unsigned())));
        self.count(Tally { deaths: 1, ..Tally::default() });
        None
    }
}
