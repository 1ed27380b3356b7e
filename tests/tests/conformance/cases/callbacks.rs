//! Calls that come back to a process while it waits.

use std::thread;

use binderkit::{Caller, Pid};
use binderkit_tests::harness::aidl::Visit;
use binderkit_tests::harness::{Event, Options};

use super::calls::{caller, identity};
use crate::rig::Rig;

cases! {
    a_callback_runs_on_the_waiting_thread needs WaitingThread,
    a_callback_through_a_third_process_runs_on_the_waiting_thread needs WaitingThread and HandOff,
    each_of_many_waiting_threads_gets_its_own_callbacks needs WaitingThread,
    deep_callbacks_need_no_more_than_one_thread_a_side needs WaitingThread,
    callbacks_nest_64_deep_on_a_thread_and_then_fail needs WaitingThread,
    a_callback_has_its_own_caller_and_leaves_the_outer_one,
    a_server_may_call_a_client_that_is_not_waiting,
}

fn place(visit: &Visit) -> (i64, i64) {
    (visit.pid, visit.thread)
}

fn here() -> (i64, i64) {
    (i64::from(Pid::current().0), rustix::thread::gettid().as_raw_pid().into())
}

fn a_callback_runs_on_the_waiting_thread(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let visits = probe.relay(&[rig.probe(1), probe.object.clone()]).unwrap();
    let there = place(&visits[0]);
    assert_eq!(Vec::from_iter(visits.iter().map(place)), [there, here(), there, here(), there]);
}

fn a_callback_through_a_third_process_runs_on_the_waiting_thread(rig: &Rig) {
    let ((_second, to_second), (third, to_third)) = (rig.pair(), rig.pair());
    let visits =
        to_second.relay(&[to_third.object, rig.probe(1), to_second.object.clone()]).unwrap();
    let (b, c) = (place(&visits[0]), place(&visits[1]));
    assert_eq!(c.0, i64::from(third.pid().0));
    assert_eq!(Vec::from_iter(visits.iter().map(place)), [b, c, here(), b, here(), c, b]);
}

fn each_of_many_waiting_threads_gets_its_own_callbacks(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let route = [rig.probe(1)];
    thread::scope(|threads| {
        for _ in 0..8 {
            threads.spawn(|| {
                for _ in 0..40 {
                    assert_eq!(place(&probe.relay(&route).unwrap()[1]), here());
                }
            });
        }
    });
}

fn deep_callbacks_need_no_more_than_one_thread_a_side(rig: &Rig) {
    let one_thread = || Options { max_threads: Some(1), ..Options::default() };
    let server = rig.serve(rig.peer(), one_thread());
    let probe = rig.connect_with(&server, one_thread());
    let route = Vec::from_iter([rig.probe(1), probe.object.clone()].into_iter().cycle().take(32));
    assert_eq!(probe.relay(&route).unwrap().len(), 65);
}

fn callbacks_nest_64_deep_on_a_thread_and_then_fail(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let stops = [rig.probe(1), probe.object.clone()].into_iter().cycle();
    let relay = |depth: usize| probe.relay(&Vec::from_iter(stops.clone().take(2 * depth - 1)));
    relay(64).unwrap();
    relay(65).unwrap_err();
    probe.visit().unwrap();
}

fn a_callback_has_its_own_caller_and_leaves_the_outer_one(rig: &Rig) {
    let (server, probe) = rig.pair();
    let (us, them) = (identity(rig, Pid::current()), identity(rig, server.pid()));
    let visits = probe.relay(&[rig.probe(1), probe.object.clone()]).unwrap();
    assert_eq!(Vec::from_iter(visits.iter().map(caller)), [us, them, us, them, us]);
    assert_eq!(Caller::current().pid(), Some(Pid::current()));
}

fn a_server_may_call_a_client_that_is_not_waiting(rig: &Rig) {
    let (_server, probe) = rig.pair();
    probe.call_back(&rig.probe(1)).unwrap();
    rig.journal.wait_for(Event::Marked(0));
}
