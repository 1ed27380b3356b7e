//! The state machines, stepped through seeded random schedules.

use std::collections::VecDeque;

use fastrand::Rng;

use super::super::ids::Key;
use super::super::ledger::Ledger;
use super::super::oneway::{Credit, Debt, Notice, OVERDRAFT, WINDOW};
use crate::transport::common::{Lanes, LinkId};

const PEERS: usize = 4;
const NO_LIMIT: usize = usize::MAX;

#[derive(Clone, Copy)]
enum ToOwner {
    Book(usize),
    Claim,
    Release(u64),
    Call,
    Died,
}

/// One object, its owner's ledger, and peers that pass the object around over separate queues.
#[derive(Default)]
struct World {
    ledger: Ledger<()>,
    /// `None` once the ledger has freed the object.
    key: Option<Key>,
    peers: [Peer; PEERS],
}

#[derive(Default)]
struct Peer {
    dead: bool,
    closed: bool,
    count: u64,
    /// References on their way to this peer, from the owner and from other peers.
    granted: u32,
    handed: u32,
    to_owner: VecDeque<ToOwner>,
}

impl World {
    fn new() -> Self {
        let mut world = Self::default();
        (0..PEERS).for_each(|peer| world.ledger.open(LinkId(peer as u64)));
        world.key = world.ledger.grant(LinkId(0), &(), NO_LIMIT, || Key(1)).ok();
        world.peers[0].granted = 1;
        world
    }

    fn step(&mut self, random: &mut Rng) {
        let (index, other) = (random.usize(..PEERS), random.usize(..PEERS));
        let peer = &mut self.peers[index];
        let holds = peer.count > 0 && !peer.dead;
        match random.u8(..40) {
            0..10 if holds && other != index => {
                peer.to_owner.push_back(ToOwner::Book(other));
                self.peers[other].handed += 1;
            }
            10..12 if holds => peer.to_owner.push_back(ToOwner::Call),
            12..18 => peer.let_go(),
            18..28 => peer.receive(),
            28 if !peer.dead && random.u8(..4) == 0 => {
                peer.dead = true;
                peer.to_owner.push_back(ToOwner::Died);
            }
            29 if self.key.is_some() => {
                let granted = self.ledger.grant(LinkId(index as u64), &(), NO_LIMIT, || Key(2));
                assert_eq!(granted.ok(), self.key.filter(|_| !peer.closed));
                peer.granted += 1;
            }
            30.. => self.owner_reads(index),
            _ => {}
        }
        let wanted =
            |peer: &Peer| !peer.dead && peer.count + u64::from(peer.granted + peer.handed) > 0;
        assert!(self.key.is_some() || !self.peers.iter().any(wanted), "freed while it was wanted");
    }

    fn owner_reads(&mut self, index: usize) {
        let Some(message) = self.peers[index].to_owner.pop_front() else { return };
        let (link, key) = (LinkId(index as u64), Key(1));
        let freed = match message {
            ToOwner::Book(receiver) => {
                assert_eq!(self.ledger.find(link, key), Ok(Some(&())));
                self.ledger.book(LinkId(receiver as u64), key, NO_LIMIT);
                false
            }
            ToOwner::Claim => {
                assert!(self.ledger.claim(link, key));
                false
            }
            ToOwner::Call => {
                assert_eq!(self.ledger.find(link, key), Ok(Some(&())));
                false
            }
            ToOwner::Release(count) => self.ledger.release(link, key, count).unwrap().is_some(),
            ToOwner::Died => {
                self.peers[index].closed = true;
                !self.ledger.close(link).is_empty()
            }
        };
        assert!(!freed || self.key.take().is_some(), "freed twice");
    }
}

impl Peer {
    fn receive(&mut self) {
        if self.dead {
            return;
        }
        if self.handed > 0 {
            (self.handed, self.count) = (self.handed - 1, self.count + 1);
            self.to_owner.push_back(ToOwner::Claim);
        } else if self.granted > 0 {
            (self.granted, self.count) = (self.granted - 1, self.count + 1);
        }
    }

    fn let_go(&mut self) {
        if self.count > 0 && !self.dead {
            self.to_owner.push_back(ToOwner::Release(std::mem::take(&mut self.count)));
        }
    }
}

#[test]
fn an_object_lives_exactly_as_long_as_it_is_wanted() {
    for seed in 0..3000 {
        let (mut world, mut random) = (World::new(), Rng::with_seed(seed));
        (0..300).for_each(|_| world.step(&mut random));
        for index in 0..PEERS {
            let peer = &mut world.peers[index];
            (0..peer.granted + peer.handed).for_each(|_| peer.receive());
            peer.let_go();
        }
        while world.peers.iter().any(|peer| !peer.to_owner.is_empty()) {
            world.owner_reads(random.usize(..PEERS));
        }
        assert_eq!(world.key, None, "seed {seed} leaks the object");
    }
}

#[test]
fn a_peer_that_was_fed_false_keys_is_not_blamed_for_them_and_gains_nothing() {
    let World { mut ledger, .. } = World::new();
    let (victim, real) = (LinkId(1), Key(1));
    assert!(ledger.find(victim, Key(2)).is_err());
    assert!((2..300_000).all(|key| !ledger.claim(victim, Key(key))));
    assert_eq!(ledger.find(victim, Key(299_999)), Ok(None));
    assert_eq!(ledger.release(victim, Key(2), 1), Ok(None));
    assert!(ledger.find(victim, real).is_err() && ledger.release(victim, real, 1).is_err());
}

/// Oneway calls on one link, from threads that buy credit and write in any order.
#[derive(Default)]
struct Flow {
    credit: Credit,
    paid_for: Vec<u32>,
    sender_asleep: bool,
    ring: VecDeque<Flight>,
    debt: Debt,
    lanes: Lanes<usize, Flight>,
    running: Vec<Flight>,
    sent: [u32; 3],
    finished: [u32; 3],
    repaid: u32,
    published: u32,
}

struct Flight {
    object: usize,
    serial: u32,
    cost: u32,
}

impl Flow {
    fn buy(&mut self, random: &mut Rng) {
        let largest = OVERDRAFT >> random.u32(..14);
        let (cost, window) = (random.u32(256..=largest), [WINDOW, OVERDRAFT][random.usize(..2)]);
        if self.sender_asleep {
            return;
        }
        if self.credit.spend(cost, window, || self.published) {
            self.paid_for.push(cost);
        } else {
            self.sender_asleep = true;
        }
    }

    fn write(&mut self, random: &mut Rng) {
        let Some(cost) = pick(&mut self.paid_for, random) else { return };
        let object = random.usize(..3);
        self.ring.push_back(Flight { object, serial: self.sent[object], cost });
        self.sent[object] += 1;
    }

    fn read(&mut self) {
        let Some(call) = self.ring.pop_front() else { return };
        assert_eq!(
            self.debt.incur(call.cost, self.repaid),
            Ok(()),
            "an honest sender was expelled"
        );
        self.running.extend(self.lanes.arrive(call.object, call));
    }

    fn finish(&mut self, random: &mut Rng) {
        let Some(Flight { object, serial, cost }) = pick(&mut self.running, random) else { return };
        assert!(self.running.iter().all(|other| other.object != object), "two calls ran at once");
        assert_eq!(serial, self.finished[object]);
        self.finished[object] += 1;
        let notice = Notice::of(self.repaid, cost);
        self.repaid = self.repaid.wrapping_add(cost);
        if notice != Notice::None {
            self.published = self.repaid;
        }
        if notice == Notice::PublishAndWake {
            self.sender_asleep = false;
        }
        self.running.extend(self.lanes.finish(&object));
    }
}

fn pick<T>(items: &mut Vec<T>, random: &mut Rng) -> Option<T> {
    (!items.is_empty()).then(|| items.swap_remove(random.usize(..items.len())))
}

#[test]
fn oneway_calls_run_in_order_within_their_credit_and_no_sender_is_left_asleep() {
    // The last run is long enough for the totals to wrap around.
    for (seed, steps) in (0..300).zip([1000; 300]).chain([(300, 200_000)]) {
        let (mut flow, mut random) = (Flow::default(), Rng::with_seed(seed));
        for _ in 0..steps {
            match random.u8(..4) {
                0 => flow.buy(&mut random),
                1 => flow.write(&mut random),
                2 => flow.read(),
                _ => flow.finish(&mut random),
            }
        }
        while !(flow.paid_for.is_empty() && flow.ring.is_empty() && flow.running.is_empty()) {
            flow.write(&mut random);
            flow.read();
            flow.finish(&mut random);
        }
        assert_eq!((flow.finished, flow.sender_asleep), (flow.sent, false), "seed {seed}");
    }
}
