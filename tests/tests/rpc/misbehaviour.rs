//! Clients that break the protocol lose their own session, and nothing else.

use std::time::Duration;

use binderkit::ErrorKind;
use binderkit_tests::harness::{Event, Options, Order, eventually};

use crate::raw::{Message, ONEWAY, PING, RELEASE, REPLY, ROOT, Raw, TRANSACT, request};
use crate::{PROBE, check, failure, play};

const PRODUCE: u32 = 2;

fn one_thread() -> Options {
    Options { max_threads: Some(1), ..Options::default() }
}

#[test]
fn a_fault_ends_only_its_own_session_and_leaves_nothing_behind() {
    let faults: [fn(&mut Raw); 13] = [
        |raw| raw.write(&[&[9, 0, 0, 0]]),
        |raw| raw.write(&[&[TRANSACT, u32::MAX, 0, 0]]),
        |raw| raw.write(&[&[TRANSACT, 8, 0, 0]]),
        |raw| raw.write(&[&[RELEASE, 20, 0, 0]]),
        |raw| raw.write(&[&[REPLY, 20, 0, 0], &[0; 5]]),
        |raw| raw.transact([3, 77], [PING, 0, 0], &[], &[]),
        |raw| raw.transact([3, 77], [PING, ONEWAY, 0], &[], &[]),
        |raw| raw.transact(ROOT, [PING, 0, 0], &[1, 3, 77, 12], &[0]),
        |raw| raw.transact(ROOT, [PING, 0, 0], &[1, 1, 0, 12], &[400]),
        |raw| raw.transact(ROOT, [PING, 0, 0], &[1, 1, 0, 12], &[0, 0]),
        |raw| (0..2).for_each(|_| raw.transact(ROOT, [PING, ONEWAY, 5], &[], &[])),
        |raw| raw.release(ROOT, 2),
        |raw| raw.release([3, 77], 1),
    ];
    play(move |bench| {
        let server = bench.server(one_thread());
        let baseline = server.census().descriptors;
        let bystander = bench.client();
        for fault in faults {
            let mut raw = Raw::client(&bench.path, 2);
            fault(&mut raw);
            raw.await_end();
            bystander.visit().unwrap();
        }
        drop(bystander);
        eventually(|| match server.census().descriptors {
            open if open <= baseline => Ok(()),
            open => Err(format!("{open} descriptors are open, not {baseline}")),
        });
    });
}

#[test]
fn a_garbled_greeting_or_an_unknown_session_is_turned_away() {
    play(|bench| {
        let _server = bench.server(one_thread());
        let unknown_session = [&[2, 1, 0, 32 << 16][..], &[7; 8]].concat();
        for greeting in [&[!0; 4][..], &[2, 2 << 8, 0, 0], &[2, 0, 0, 0, 7, 7], &unknown_session] {
            let mut raw = Raw::silent(&bench.path);
            raw.write(&[greeting]);
            raw.await_end();
        }
        bench.client().visit().unwrap();
    });
}

#[test]
fn clients_that_stall_or_never_read_hold_no_thread() {
    play(|bench| {
        let _server = bench.serve(bench.builder().max_threads(1).handshake_timeout(Duration::MAX));
        let _silent = Raw::silent(&bench.path);
        let (mut stalled, mut deaf) = (Raw::client(&bench.path, 2), Raw::client(&bench.path, 2));
        stalled.write(&[&[TRANSACT, 1000, 0, 0], &ROOT]);
        deaf.transact(ROOT, [PRODUCE, 0, 0], &request(PROBE, &[8 << 20]), &[]);
        assert_eq!(deaf.next(), Message::Release(ROOT, 1));

        bench.client().visit().unwrap();
        let Message::Reply { data, .. } = deaf.next() else { panic!("no reply") };
        assert_eq!(data.len(), 2 + (2 << 20));
    });
}

#[test]
fn a_silent_client_runs_out_of_time() {
    play(|bench| {
        let _server = bench.serve(bench.builder().handshake_timeout(Duration::from_millis(50)));
        Raw::silent(&bench.path).await_end();
    });
}

#[test]
fn a_client_that_stops_in_mid_message_runs_out_of_time() {
    play(|bench| {
        let _server = bench.serve(bench.builder().handshake_timeout(Duration::from_secs(2)));
        let mut raw = Raw::client(&bench.path, 2);
        raw.write(&[&[TRANSACT, 1000, 0, 0], &ROOT]);
        raw.await_end();
    });
}

#[test]
fn a_client_that_leaves_its_reply_unread_runs_out_of_time() {
    play(|bench| {
        let _server = bench.serve(bench.builder().handshake_timeout(Duration::from_secs(2)));
        let mut raw = Raw::client(&bench.path, 2);
        let sibling = raw.sibling(&bench.path);
        raw.transact(ROOT, [PRODUCE, 0, 0], &request(PROBE, &[32 << 20]), &[]);
        sibling.await_end();
    });
}

#[test]
fn a_message_past_the_limit_is_passed_over() {
    play(|bench| {
        let _server = bench.server(Options { max_message_size: Some(4096), ..Options::default() });
        let mut raw = Raw::client(&bench.path, 1);
        for (words, status) in [(30_000, i32::MIN + 2), (1024, 0)] {
            raw.transact(ROOT, [PING, 0, 0], &vec![0; words], &[]);
            let reply = Message::Reply { status, data: vec![], table: vec![] };
            assert_eq!(raw.next_but_releases(), reply);
        }
    });
}

#[test]
fn a_process_gets_no_more_sessions_than_the_limit() {
    play(|bench| {
        let _server = bench.server(Options { max_links: Some(2), ..Options::default() });
        let (first, second) = (bench.client(), bench.client());
        failure(check(bench.builder()), ErrorKind::Unreachable);
        second.visit().unwrap();
        drop(first);
        eventually(|| check(bench.builder()));
    });
}

#[test]
fn a_session_counts_against_the_limit_until_its_oneway_calls_have_run() {
    play(|bench| {
        let server = bench.server(Options { max_links: Some(1), ..Options::default() });
        let probe = bench.client();
        probe.keep(&bench.stage.probe(1)).unwrap();
        probe.mourn().unwrap();
        probe.hold_oneway(2).unwrap();
        drop(probe);
        server.wait_for(Event::Mourned);
        server.wait_for(Event::Held(2));

        failure(check(bench.builder()), ErrorKind::Unreachable);
        server.run(Order::OpenGate);
        eventually(|| check(bench.builder()));
    });
}

#[test]
fn objects_and_descriptors_past_their_limits_fail_only_their_call() {
    play(|bench| {
        let limits =
            Options { max_objects: Some(4), max_descriptors: Some(2), ..Options::default() };
        let _server = bench.server(limits);
        let probe = bench.client();
        let many = Vec::from_iter((1..=5).map(|id| bench.stage.probe(id)));
        failure(probe.relay(&many), ErrorKind::TooLarge);
        drop(many);
        (1..=5).for_each(|id| bench.journal.wait_for(Event::Dropped(id)));

        let held = Vec::from_iter((1..10).map_while(|id| probe.create(id).ok()));
        failure(probe.create(10), ErrorKind::TooLarge);
        assert_eq!(held.len(), 2, "beside the root and the names");

        let file = binderkit::Fd::from(tempfile::tempfile().unwrap());
        failure(probe.stamp(&vec![file.clone(); 3]), ErrorKind::TooLarge);
        failure(probe.stamp(&vec![file.clone(); 254]), ErrorKind::TooLarge);
        probe.stamp(&vec![file; 2]).unwrap();
    });
}
