//! Calls that give up waiting.

use std::thread;
use std::time::{Duration, Instant};

use binderkit::{ErrorKind, with_timeout};
use binderkit_tests::harness::{Event, GRACE, Options, Order, eventually, patience, pattern};

use crate::rig::{Rig, assert_names, failure};

cases! {
    a_call_times_out_no_sooner_than_asked_and_the_link_works needs Deadlines,
    a_late_reply_is_discarded_and_its_objects_released needs Deadlines,
    a_runtimes_timeout_applies_unless_a_call_has_its_own needs Deadlines,
    a_call_to_a_stopped_process_times_out needs Deadlines,
    a_timeout_in_mid_message_leaves_the_link_usable needs Deadlines and LargeMessages,
    a_call_that_timed_out_releases_its_arguments needs Deadlines,
    a_failed_query_of_the_interface_is_not_remembered needs Deadlines,
    a_call_within_its_deadline_is_unaffected,
}

fn a_call_times_out_no_sooner_than_asked_and_the_link_works(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let started = Instant::now();
    assert_names(&failure(with_timeout(GRACE, || probe.hold(1)), ErrorKind::TimedOut), "hold");
    assert!(started.elapsed() >= GRACE);
    assert_eq!(probe.echo(b"after").unwrap(), b"after");
}

fn a_late_reply_is_discarded_and_its_objects_released(rig: &Rig) {
    let (server, probe) = rig.pair();
    // On a slow machine the deadline may pass before the call is sent.
    eventually(|| {
        failure(with_timeout(GRACE, || probe.hold(1)), ErrorKind::TimedOut);
        server.has_reported(Event::Held(1)).then_some(()).ok_or("no call has arrived")
    });
    server.run(Order::OpenGate);
    // No later call may be needed to clear the reply away.
    server.wait_for(Event::Dropped(1));
    assert_eq!(probe.echo(b"my own").unwrap(), b"my own");
}

fn a_runtimes_timeout_applies_unless_a_call_has_its_own(rig: &Rig) {
    let server = rig.server();
    let probe = rig.connect_with(&server, Options { timeout: Some(GRACE), ..Options::default() });
    failure(probe.hold(1), ErrorKind::TimedOut);
    thread::scope(|threads| {
        threads.spawn(|| with_timeout(patience(), || probe.hold(2)).unwrap());
        server.wait_for(Event::Held(2));
        thread::sleep(2 * GRACE);
        server.run(Order::OpenGate);
    });
}

fn a_call_to_a_stopped_process_times_out(rig: &Rig) {
    let (server, probe) = rig.pair();
    server.suspend();
    for _ in 0..3 {
        failure(with_timeout(GRACE / 4, || probe.echo(b"stale")), ErrorKind::TimedOut);
    }
    server.resume();
    assert_eq!(probe.echo(b"fresh").unwrap(), b"fresh");
}

fn a_timeout_in_mid_message_leaves_the_link_usable(rig: &Rig) {
    let (server, probe) = rig.pair();
    let (object, large) = (probe.create(1).unwrap(), pattern(24 << 20));
    server.suspend();
    failure(with_timeout(GRACE, || probe.echo(&large)), ErrorKind::TimedOut);
    server.resume();
    assert_eq!(probe.echo(b"fresh").unwrap(), b"fresh");
    assert!(object.echo(&large).unwrap() == large);
}

fn a_call_that_timed_out_releases_its_arguments(rig: &Rig) {
    let (server, probe) = rig.pair();
    server.suspend();
    for (id, timeout) in [(1, Duration::ZERO), (2, GRACE)] {
        let outcome = with_timeout(timeout, || probe.reflect(Some(rig.probe(id).as_binder())));
        failure(outcome, ErrorKind::TimedOut);
    }
    server.resume();
    rig.journal.wait_for(Event::Dropped(1));
    rig.journal.wait_for(Event::Dropped(2));
}

fn a_failed_query_of_the_interface_is_not_remembered(rig: &Rig) {
    let (server, probe) = rig.pair();
    let unasked = probe.as_binder().extension().unwrap().unwrap();
    server.suspend();
    failure(with_timeout(GRACE, || unasked.descriptor()), ErrorKind::TimedOut);
    server.resume();
    assert_eq!(unasked.descriptor().unwrap(), "conformance.IProbe");
}

fn a_call_within_its_deadline_is_unaffected(rig: &Rig) {
    let (_server, probe) = rig.pair();
    for timeout in [patience(), Duration::MAX] {
        assert_eq!(with_timeout(timeout, || probe.relay(&[rig.probe(1)])).unwrap().len(), 3);
    }
}
