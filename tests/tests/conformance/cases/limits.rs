//! The limit on a message's size.

use binderkit::{ErrorKind, Result};
use binderkit_tests::harness::{Client, Event, Options, pattern};

use crate::rig::{Rig, Server, assert_names, failure};

cases! {
    a_message_just_under_64_mib_travels_by_default needs LargeMessages,
    a_message_over_64_mib_is_refused_by_default,
    a_request_past_the_callers_limit_is_refused,
    a_request_past_the_servers_limit_is_refused needs PeerLimits,
    a_reply_past_the_callers_limit_is_refused,
    a_reply_past_the_servers_limit_is_refused needs PeerLimits,
    a_refused_oneway_call_does_not_stall_the_next,
    a_refused_request_releases_its_objects,
}

const DEFAULT_LIMIT: usize = 64 << 20;
const LIMIT: usize = 50_000;
const TOO_MUCH: usize = 70_000;

fn limited() -> Options {
    Options { max_message_size: Some(LIMIT), ..Options::default() }
}

fn limited_caller(rig: &Rig) -> (Server, Client) {
    let server = rig.server();
    let probe = rig.connect_with(&server, limited());
    (server, probe)
}

/// The error must give the method, the limit and the size: the data and a few words around it.
#[track_caller]
fn assert_too_large(outcome: Result<Vec<u8>>, method: &str, data: usize, limit: usize) {
    let error = failure(outcome.map(|reply| reply.len()), ErrorKind::TooLarge);
    assert_names(&error, method);
    let words = error.message().split(|c: char| !c.is_ascii_digit());
    let numbers = Vec::from_iter(words.filter_map(|word| word.parse::<usize>().ok()));
    assert!(numbers.contains(&limit), "no limit in: {error}");
    assert!(
        numbers.iter().any(|size| (data + 1..data + 256).contains(size)),
        "no size in: {error}"
    );
}

#[track_caller]
fn assert_usable(probe: &Client) {
    let data = pattern(LIMIT - 256);
    assert!(probe.echo(&data).unwrap() == data);
}

fn a_message_just_under_64_mib_travels_by_default(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let data = pattern(DEFAULT_LIMIT - 256);
    assert!(probe.echo(&data).unwrap() == data);
}

fn a_message_over_64_mib_is_refused_by_default(rig: &Rig) {
    let (_server, probe) = rig.pair();
    assert_too_large(probe.echo(&vec![0; DEFAULT_LIMIT]), "echo", DEFAULT_LIMIT, DEFAULT_LIMIT);
    assert_usable(&probe);
}

fn a_request_past_the_callers_limit_is_refused(rig: &Rig) {
    let (_server, probe) = limited_caller(rig);
    assert_too_large(probe.echo(&pattern(TOO_MUCH)), "echo", TOO_MUCH, LIMIT);
    assert_usable(&probe);
}

fn a_request_past_the_servers_limit_is_refused(rig: &Rig) {
    let (_server, probe) = rig.pair_with(limited());
    assert_too_large(probe.echo(&pattern(TOO_MUCH)), "echo", TOO_MUCH, LIMIT);
    assert_usable(&probe);
}

fn a_reply_past_the_callers_limit_is_refused(rig: &Rig) {
    let (_server, probe) = limited_caller(rig);
    assert_too_large(probe.produce(TOO_MUCH as i32), "produce", TOO_MUCH, LIMIT);
    assert_usable(&probe);
}

fn a_reply_past_the_servers_limit_is_refused(rig: &Rig) {
    let (_server, probe) = rig.pair_with(limited());
    assert_too_large(probe.produce(TOO_MUCH as i32), "produce", TOO_MUCH, LIMIT);
    assert_usable(&probe);
}

fn a_refused_oneway_call_does_not_stall_the_next(rig: &Rig) {
    let (server, probe) = limited_caller(rig);
    probe.note(1, &[]).unwrap();
    failure(probe.note(2, &pattern(TOO_MUCH)), ErrorKind::TooLarge);
    probe.note(3, &[]).unwrap();
    probe.mark(1).unwrap();
    server.wait_for(Event::Marked(1));
    assert_eq!(probe.notes().unwrap(), [1, 3]);
}

fn a_refused_request_releases_its_objects(rig: &Rig) {
    let (_server, probe) = limited_caller(rig);
    failure(probe.relay(&vec![rig.probe(1); TOO_MUCH / 8]), ErrorKind::TooLarge);
    rig.journal.wait_for(Event::Dropped(1));
}
