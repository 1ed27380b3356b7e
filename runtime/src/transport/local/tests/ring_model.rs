//! The ring and its wake-ups under loom. No sleep here has a time limit, so a lost wake-up shows
//! as a deadlock. Run with `RUSTFLAGS="--cfg loom" cargo test -p binderkit --lib ring_model`.

use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use std::time::Duration;

use loom::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicU64, fence};
use loom::sync::{Condvar, Mutex};
use loom::thread;

use super::super::ring::{self, Bell, Memory, Reader, Waiting, Word, Writer};

const TOPIC: u64 = 7;

#[derive(Default)]
struct Model {
    words: [AtomicU32; 6],
    focus: AtomicU64,
    /// Relaxed, so that bytes which the protocol does not order read as stale.
    bytes: [AtomicU8; 3],
    futexes: [(Mutex<()>, Condvar); 6],
}

impl Memory for Model {
    const CAPACITY: usize = 3;

    fn load(&self, word: Word) -> u32 {
        self.words[word as usize].load(Acquire)
    }

    fn store(&self, word: Word, value: u32) {
        // Loom leaves a plain store unordered with a swap that races it, although the memory model
        // puts all writes to a word in one order. A releasing swap adds that order and no more.
        self.words[word as usize].swap(value, Release);
    }

    fn swap(&self, word: Word, value: u32) -> u32 {
        self.words[word as usize].swap(value, AcqRel)
    }

    fn replace(&self, word: Word, old: u32, new: u32) -> bool {
        self.words[word as usize].compare_exchange(old, new, AcqRel, Acquire).is_ok()
    }

    fn set_bits(&self, word: Word, bits: u32) -> u32 {
        self.words[word as usize].fetch_or(bits, AcqRel) | bits
    }

    fn fence(&self) {
        fence(SeqCst);
    }

    fn focus(&self) -> u64 {
        self.focus.load(Acquire)
    }

    fn set_focus(&self, topic: u64) {
        self.focus.store(topic, Release);
    }

    fn read(&self, at: usize, bytes: &mut [u8]) {
        bytes.iter_mut().zip(&self.bytes[at..]).for_each(|(to, from)| *to = from.load(Relaxed));
    }

    fn write(&self, at: usize, bytes: &[u8]) {
        bytes.iter().zip(&self.bytes[at..]).for_each(|(&from, to)| to.store(from, Relaxed));
    }

    fn sleep(&self, word: Word, expected: u32, _: Duration) -> bool {
        let (queue, woken) = &self.futexes[word as usize];
        let queue = queue.lock().unwrap();
        if self.words[word as usize].load(Relaxed) == expected {
            drop(woken.wait(queue));
        }
        true
    }

    fn wake(&self, word: Word) {
        let (queue, woken) = &self.futexes[word as usize];
        let _queue = queue.lock().unwrap();
        woken.notify_all();
    }
}

/// One direction of the socket.
#[derive(Default)]
struct Doorbell(Mutex<bool>, Condvar);

impl Doorbell {
    fn ring(&self, bell: Bell) {
        if bell == Bell::Ring {
            *self.0.lock().unwrap() = true;
            self.1.notify_one();
        }
    }

    fn wait(&self) {
        let mut rung = self.0.lock().unwrap();
        while !*rung {
            rung = self.1.wait(rung).unwrap();
        }
        *rung = false;
    }
}

/// The reading process, which plays the listener and the monitor in turn.
struct Receiver {
    ring: Reader<Model>,
    got: Vec<u8>,
    bell: Arc<Doorbell>,
    writers_bell: Arc<Doorbell>,
}

impl Receiver {
    fn drain(&mut self) {
        let mut bytes = vec![0; self.ring.available().unwrap()];
        if !bytes.is_empty() {
            self.ring.take(&mut bytes);
            self.writers_bell.ring(self.ring.release());
            self.got.extend(bytes);
        }
    }

    fn listen_for(&mut self, count: usize) {
        let mut ear = self.ring.listen().unwrap();
        while self.got.len() < count {
            ear.sleep(Duration::MAX, || false);
            self.drain();
            self.ring.tune(&mut ear);
        }
        self.ring.leave(ear);
        self.drain();
    }

    fn answer_bell_for(&mut self, count: usize) {
        while self.got.len() < count {
            self.bell.wait();
            self.ring.arm_bell();
            self.drain();
        }
    }
}

/// Sends the bytes from 1 to `count`, one at a time, and checks that `receive` gets them.
fn check(count: u8, topic: Option<u64>, waiting: Waiting, receive: fn(&mut Receiver)) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound.get_or_insert(3);
    builder.check(move || {
        let memory = Arc::new(Model::default());
        let (bell, writers_bell) = (Arc::new(Doorbell::default()), Arc::new(Doorbell::default()));
        let (mut writer, ring) = (Writer::new(memory.clone()), Reader::new(memory.clone()));
        let mut receiver = Receiver {
            ring,
            got: Vec::new(),
            bell: bell.clone(),
            writers_bell: writers_bell.clone(),
        };
        let sender = thread::spawn(move || {
            for byte in 1..=count {
                while !writer.has_room(1).unwrap() {
                    let expected = writer.wait(waiting);
                    match waiting {
                        _ if writer.has_room(1).unwrap() => {}
                        Waiting::OnFutex => _ = memory.sleep(Word::Writer, expected, Duration::MAX),
                        Waiting::ForBell => writers_bell.wait(),
                    }
                }
                writer.put(&[byte]);
                bell.ring(writer.publish(topic));
            }
        });
        receive(&mut receiver);
        sender.join().unwrap();
        assert_eq!(receiver.got, Vec::from_iter(1..=count));
    });
}

#[test]
fn a_listener_gets_every_byte_in_order_as_the_ring_fills_and_wraps() {
    check(3, None, Waiting::OnFutex, |receiver| receiver.listen_for(3));
}

#[test]
fn the_doorbell_serves_both_sides_when_nobody_listens() {
    check(4, None, Waiting::ForBell, |receiver| receiver.answer_bell_for(4));
}

#[test]
fn nothing_is_missed_as_a_listener_comes_and_goes() {
    check(3, None, Waiting::OnFutex, |receiver| {
        receiver.listen_for(1);
        receiver.answer_bell_for(2);
        receiver.listen_for(3);
    });
}

#[test]
fn what_was_not_announced_to_a_focused_reader_is_found_afterwards() {
    check(2, Some(TOPIC), Waiting::OnFutex, |receiver| {
        receiver.ring.focus_on(TOPIC);
        receiver.ring.focus_on(0);
        receiver.listen_for(0);
        receiver.answer_bell_for(2);
    });
}

#[test]
fn a_listener_can_be_roused_from_its_own_process() {
    loom::model(|| {
        let (memory, roused) = (Arc::new(Model::default()), Arc::new(AtomicBool::new(false)));
        let (ear, flag) = (Reader::new(memory.clone()).listen().unwrap(), roused.clone());
        let rouser = thread::spawn(move || {
            flag.store(true, Relaxed);
            ring::rouse_listener(&*memory);
        });
        while !roused.load(Relaxed) {
            ear.sleep(Duration::MAX, || roused.load(Relaxed));
        }
        rouser.join().unwrap();
    });
}
