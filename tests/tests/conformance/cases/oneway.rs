//! Oneway calls: their order, and what bounds a flood.

use std::sync::atomic::{AtomicI32, Ordering};
use std::thread;

use binderkit::{Code, ErrorKind, with_timeout};
use binderkit_tests::harness::aidl::IProbe;
use binderkit_tests::harness::{Event, GRACE, Order, Peer, eventually};

use crate::rig::{Rig, assert_names, failure};

cases! {
    oneway_calls_run_one_at_a_time_in_order,
    each_of_several_senders_keeps_its_order,
    a_stuck_oneway_call_holds_up_only_its_own_objects_oneway_calls,
    a_flood_slows_its_sender_and_loses_nothing needs Backpressure,
    a_flood_is_bounded_and_its_sender_told,
    a_sender_that_is_held_up_wakes_when_the_receiver_dies needs Backpressure,
    a_failed_oneway_call_does_not_stall_the_next,
    oneway_calls_keep_their_object_alive_until_they_have_run,
}

/// What each call of a flood carries, and how many make 32 MiB.
const PADDING: [u8; 16 << 10] = [0; _];
const FLOOD: i32 = 2048;

/// The probe's notes, once every oneway call sent so far has run.
fn notes(server: &Peer, probe: &dyn IProbe) -> Vec<i32> {
    probe.mark(1).unwrap();
    server.wait_for(Event::Marked(1));
    probe.notes().unwrap()
}

/// Waits until a count has stopped rising.
fn plateau(count: &AtomicI32) -> i32 {
    loop {
        let before = count.load(Ordering::Relaxed);
        thread::sleep(GRACE);
        if count.load(Ordering::Relaxed) == before {
            return before;
        }
    }
}

fn oneway_calls_run_one_at_a_time_in_order(rig: &Rig) {
    let (server, probe) = rig.pair();
    for number in 0..1000 {
        probe.note(number, &PADDING[..number as usize % 7 * 20]).unwrap();
    }
    assert_eq!(notes(&server, &*probe), Vec::from_iter(0..1000));
}

fn each_of_several_senders_keeps_its_order(rig: &Rig) {
    let (server, probe) = rig.pair();
    let numbers = |sender: i32| sender * 1000..sender * 1000 + 250;
    thread::scope(|threads| {
        for sender in 0..4 {
            let probe = &probe;
            threads.spawn(move || numbers(sender).for_each(|n| probe.note(n, &[]).unwrap()));
        }
    });
    let mut notes = notes(&server, &*probe);
    notes.sort_by_key(|number| number / 1000);
    assert_eq!(notes, Vec::from_iter((0..4).flat_map(numbers)));
}

fn a_stuck_oneway_call_holds_up_only_its_own_objects_oneway_calls(rig: &Rig) {
    let (server, probe) = rig.pair();
    let other = rig.client(probe.create(1).unwrap());
    probe.hold_oneway(1).unwrap();
    probe.mark(2).unwrap();
    server.wait_for(Event::Held(1));

    other.mark(3).unwrap();
    server.wait_for(Event::Marked(3));
    probe.visit().unwrap();
    assert!(!server.has_reported(Event::Marked(2)));
    server.run(Order::OpenGate);
    server.wait_for(Event::Marked(2));
}

fn a_flood_slows_its_sender_and_loses_nothing(rig: &Rig) {
    let (server, probe) = rig.pair();
    let sent = AtomicI32::new(0);
    probe.hold_oneway(1).unwrap();
    thread::scope(|threads| {
        threads.spawn(|| {
            for number in 0..FLOOD {
                probe.note(number, &PADDING).unwrap();
                sent.fetch_add(1, Ordering::Relaxed);
            }
        });
        let queued = plateau(&sent);
        let meanwhile = probe.visit();
        server.run(Order::OpenGate);
        meanwhile.unwrap();
        assert!(queued < FLOOD / 2, "{queued} calls were queued");
    });
    assert_eq!(notes(&server, &*probe), Vec::from_iter(0..FLOOD));
}

fn a_flood_is_bounded_and_its_sender_told(rig: &Rig) {
    let (server, probe) = rig.pair();
    probe.hold_oneway(1).unwrap();
    let send = |number| with_timeout(GRACE, || probe.note(number, &PADDING));
    let refused = (0..FLOOD / 2).find_map(|number| Some((number, send(number).err()?)));
    let (accepted, refusal) = refused.expect("the queue has no bound");
    assert!(matches!(refusal.kind(), ErrorKind::TimedOut | ErrorKind::OutOfBuffer), "{refusal}");
    assert_names(&refusal, "note");

    server.run(Order::OpenGate);
    eventually(|| probe.note(FLOOD, &PADDING));
    eventually(|| probe.mark(1));
    server.wait_for(Event::Marked(1));
    assert_eq!(probe.notes().unwrap(), Vec::from_iter((0..accepted).chain([FLOOD])));
}

fn a_sender_that_is_held_up_wakes_when_the_receiver_dies(rig: &Rig) {
    let (server, probe) = rig.pair();
    let sent = AtomicI32::new(0);
    probe.hold_oneway(1).unwrap();
    thread::scope(|threads| {
        threads.spawn(|| {
            let send = |_| probe.note(sent.fetch_add(1, Ordering::Relaxed), &PADDING);
            failure((0..FLOOD).try_for_each(send), ErrorKind::DeadObject)
        });
        plateau(&sent);
        server.kill();
    });
}

fn a_failed_oneway_call_does_not_stall_the_next(rig: &Rig) {
    let (server, probe) = rig.pair();
    let binder = probe.as_binder();
    probe.crash_oneway().unwrap();
    probe.note(1, &[]).unwrap();
    for code in [Code(1), Code(999)] {
        binder.transact_oneway(code, binder.request()).unwrap();
    }
    probe.note(2, &[]).unwrap();
    assert_eq!(notes(&server, &*probe), [1, 2]);
}

fn oneway_calls_keep_their_object_alive_until_they_have_run(rig: &Rig) {
    let (server, probe) = rig.pair();
    let object = rig.client(probe.create(1).unwrap());
    object.hold_oneway(1).unwrap();
    object.mark(2).unwrap();
    drop(object);
    probe.visit().unwrap();

    server.run(Order::OpenGate);
    server.wait_for(Event::Dropped(1));
    assert!(server.journal().events().ends_with(&[Event::Marked(2), Event::Dropped(1)]));
}
