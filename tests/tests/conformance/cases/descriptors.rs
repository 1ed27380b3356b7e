//! Descriptors and shared memory.

use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::thread;

use binderkit::{Code, ErrorKind, Fd, SharedMemory};
use binderkit_tests::harness::{Event, Options, Order, pattern};
use rustix::io::FdFlags;

use crate::rig::{Rig, failure};
use crate::setups::Capability::Descriptors;

cases! {
    a_descriptor_travels_or_the_call_says_that_it_cannot,
    descriptors_keep_their_order_both_ways_and_are_closed needs Descriptors,
    concurrent_calls_each_get_their_own_descriptors needs Descriptors,
    descriptors_travel_while_another_call_waits needs Descriptors,
    a_received_descriptor_is_closed_on_exec needs Descriptors,
    a_descriptor_that_nobody_reads_is_closed needs Descriptors,
    writes_to_shared_memory_are_seen_by_both_sides needs Descriptors,
    shared_memory_may_be_larger_than_a_message needs Descriptors,
    a_peer_cannot_resize_shared_memory needs Descriptors,
    a_peer_cannot_change_sealed_memory needs Descriptors,
    sealed_memory_outlives_its_maker needs Descriptors,
    descriptors_that_the_receiver_has_no_room_for_fail_the_call needs Descriptors,
}

fn pipe() -> (io::PipeReader, Fd) {
    let (reader, writer) = io::pipe().unwrap();
    (reader, OwnedFd::from(writer).into())
}

/// It returns only once every copy of the other end is closed, in every process.
fn drain(mut reader: io::PipeReader) -> String {
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    text
}

fn a_descriptor_travels_or_the_call_says_that_it_cannot(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let (reader, writer) = pipe();
    let outcome = probe.stamp(&[writer]).map(drop);
    if rig.has(Descriptors) {
        assert_eq!((outcome, drain(reader).as_str()), (Ok(()), "0"));
    } else {
        failure(outcome, ErrorKind::Unsupported);
    }
    probe.visit().unwrap();
}

fn descriptors_keep_their_order_both_ways_and_are_closed(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let (readers, writers): (Vec<_>, Vec<_>) = (0..40).map(|_| pipe()).unzip();
    let returned = probe.stamp(&writers).unwrap();
    probe.stamp(&returned).unwrap();
    drop((writers, returned));
    for (index, reader) in readers.into_iter().enumerate() {
        assert_eq!(drain(reader), format!("{index}{index}"));
    }
}

fn concurrent_calls_each_get_their_own_descriptors(rig: &Rig) {
    let (_server, probe) = rig.pair();
    thread::scope(|threads| {
        for count in 1..=6 {
            let probe = &probe;
            threads.spawn(move || {
                for _ in 0..20 {
                    let (reader, writer) = pipe();
                    probe.stamp(&probe.stamp(&vec![writer; count]).unwrap()).unwrap();
                    assert_eq!(drain(reader), "012345"[..count].repeat(2));
                }
            });
        }
    });
}

/// On RPC the waiting call keeps the first connection, so the descriptor takes a later one.
fn descriptors_travel_while_another_call_waits(rig: &Rig) {
    let (server, probe) = rig.pair();
    let (reader, writer) = pipe();
    thread::scope(|threads| {
        threads.spawn(|| probe.hold(1).unwrap());
        server.wait_for(Event::Held(1));
        let outcome = probe.stamp(&[writer]).and_then(|back| probe.stamp(&back)).map(drop);
        server.run(Order::OpenGate);
        outcome.unwrap();
    });
    assert_eq!(drain(reader), "00");
}

fn a_received_descriptor_is_closed_on_exec(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let returned = probe.stamp(&[tempfile::tempfile().unwrap().into()]).unwrap();
    assert!(rustix::io::fcntl_getfd(&returned[0]).unwrap().contains(FdFlags::CLOEXEC));
}

fn a_descriptor_that_nobody_reads_is_closed(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let ((reader, writer), binder) = (pipe(), probe.as_binder());
    let mut request = binder.request();
    request.write(&writer).unwrap();
    drop(writer);
    binder.transact(Code(999), request).unwrap_err();
    assert_eq!(drain(reader), "");
}

fn writes_to_shared_memory_are_seen_by_both_sides(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let memory = SharedMemory::new(3).unwrap();
    memory.write_at(1, &[0x0f, 0xff]).unwrap();
    probe.invert(&memory).unwrap();
    assert_eq!(memory.to_vec().unwrap(), [0xff, 0xf0, 0]);
}

fn shared_memory_may_be_larger_than_a_message(rig: &Rig) {
    let (_server, probe) =
        rig.pair_with(Options { max_message_size: Some(4096), ..Options::default() });
    let data = pattern(4 << 20);
    let copy = probe.sealed_copy(&SharedMemory::sealed(&data).unwrap()).unwrap();
    assert!(copy.as_bytes().unwrap() == data);
}

fn a_peer_cannot_resize_shared_memory(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let memory = SharedMemory::new(8192).unwrap();
    assert_eq!(probe.tamper(&memory).unwrap(), ["write", "punch"]);
    assert_eq!(memory.to_vec().unwrap().len(), 8192);
}

fn a_peer_cannot_change_sealed_memory(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let memory = SharedMemory::sealed(&pattern(8192)).unwrap();
    let lent = memory.as_bytes().unwrap();
    assert_eq!(probe.tamper(&memory).unwrap(), [""; 0]);
    failure(probe.invert(&memory), ErrorKind::Security);
    assert!(lent == pattern(8192));
}

fn sealed_memory_outlives_its_maker(rig: &Rig) {
    let (server, probe) = rig.pair();
    let copy = probe.sealed_copy(&SharedMemory::sealed(b"legacy").unwrap()).unwrap();
    server.kill();
    assert_eq!(copy.as_bytes().unwrap(), b"legacy");
}

fn descriptors_that_the_receiver_has_no_room_for_fail_the_call(rig: &Rig) {
    let (server, probe) = rig.pair();
    let (reader, writer) = pipe();
    server.limit_descriptors(Some(server.census().descriptors + 8));
    probe.stamp(&vec![writer; 40]).unwrap_err();
    assert_eq!(drain(reader), "");

    server.limit_descriptors(None);
    let (reader, writer) = pipe();
    rig.connect_with(&server, Options::default()).stamp(&[writer]).unwrap();
    assert_eq!(drain(reader), "0");
}
