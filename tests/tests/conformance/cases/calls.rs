//! Two-way calls: replies, errors, the pool and the caller's identity.

use std::thread;

use binderkit::{ErrorKind, Pid, Strong, Uid};
use binderkit_tests::harness::aidl::{INewerProbe, IStranger, Visit};
use binderkit_tests::harness::{Event, GRACE, Options, Order, pattern};

use crate::rig::{Rig, assert_names, failure};
use crate::setups::Capability::{Credentials, OnewayPid};

cases! {
    a_call_runs_in_the_servers_process,
    data_of_every_size_returns_intact,
    concurrent_callers_each_get_their_own_reply,
    a_slow_call_holds_up_no_other,
    a_services_error_keeps_its_code_and_names_the_method,
    a_panic_becomes_the_callers_error,
    an_unknown_method_is_refused_and_service_goes_on,
    another_interface_is_refused,
    the_pool_grows_on_demand,
    callers_beyond_the_pool_wait_their_turn needs BoundedPool,
    each_caller_is_known_as_the_kernel_reports_it,
    a_oneway_caller_is_known_as_the_kernel_reports_it,
    the_caller_can_be_cleared_and_restored,
    interrupted_waits_are_resumed_on_both_sides,
}

/// How a handler must see a process of this user.
pub(super) fn identity(rig: &Rig, pid: Pid) -> (i64, i64) {
    if rig.has(Credentials) { (pid.0.into(), i64::from(Uid::current().0)) } else { (-1, -1) }
}

pub(super) fn caller(visit: &Visit) -> (i64, i64) {
    (visit.caller_pid, visit.caller_uid)
}

fn held(events: &[Event]) -> usize {
    events.iter().filter(|event| matches!(event, Event::Held(_))).count()
}

fn a_call_runs_in_the_servers_process(rig: &Rig) {
    let (server, probe) = rig.pair();
    assert_eq!(probe.visit().unwrap().pid, i64::from(server.pid().0));
}

fn data_of_every_size_returns_intact(rig: &Rig) {
    let (_server, probe) = rig.pair();
    // Buffers have powers of two for sizes, and a message adds some words of its own.
    let edges = (8..=18).flat_map(|power| (0..16).map(move |step| (1 << power) - 9 * step));
    for size in (0..70).chain(edges) {
        let data = pattern(size);
        assert!(probe.echo(&data).unwrap() == data, "{size} bytes came back changed");
    }
}

fn concurrent_callers_each_get_their_own_reply(rig: &Rig) {
    let (_server, probe) = rig.pair();
    thread::scope(|threads| {
        for caller in 0..24 {
            let probe = &probe;
            threads.spawn(move || {
                for call in 0..40 {
                    let data = format!("{caller}/{call};").repeat(1 + call * call).into_bytes();
                    assert!(probe.echo(&data).unwrap() == data, "{caller} got another's reply");
                }
            });
        }
    });
}

fn a_slow_call_holds_up_no_other(rig: &Rig) {
    let (server, probe) = rig.pair();
    thread::scope(|threads| {
        threads.spawn(|| probe.hold(1).unwrap());
        server.wait_for(Event::Held(1));
        assert_eq!(probe.echo(b"meanwhile").unwrap(), b"meanwhile");
        server.run(Order::OpenGate);
    });
}

fn a_services_error_keeps_its_code_and_names_the_method(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let error = failure(probe.fail(-17, "no pâté 🥫"), ErrorKind::ServiceSpecific(-17));
    assert_eq!(error.message(), "no pâté 🥫");
    assert_names(&error, "fail");
}

fn a_panic_becomes_the_callers_error(rig: &Rig) {
    let (_server, probe) = rig.pair_with(Options { max_threads: Some(1), ..Options::default() });
    for _ in 0..3 {
        let error = failure(probe.crash("the tray jammed"), ErrorKind::IllegalState);
        assert!(error.message().contains("the tray jammed"), "{error}");
        assert_names(&error, "crash");
    }
    probe.visit().unwrap();
}

fn an_unknown_method_is_refused_and_service_goes_on(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let newer = Strong::<dyn INewerProbe>::try_from(probe.as_binder().clone()).unwrap();
    assert_names(&failure(newer.added(), ErrorKind::UnknownTransaction), "added");
    probe.visit().unwrap();
}

fn another_interface_is_refused(rig: &Rig) {
    let (_server, probe) = rig.pair();
    failure(
        Strong::<dyn IStranger>::try_from(probe.as_binder().clone()),
        ErrorKind::WrongInterface,
    );
}

fn the_pool_grows_on_demand(rig: &Rig) {
    const MOST: usize = 24;
    let options = || Options { max_threads: Some(MOST), ..Options::default() };
    let server = rig.serve(rig.peer(), options());
    let probe = rig.connect_with(&server, options());
    assert!(server.census().threads < MOST / 2, "{:?}", server.census());
    thread::scope(|threads| {
        for _ in 0..MOST {
            threads.spawn(|| probe.hold(1).unwrap());
        }
        server.journal().wait_until("every call was held", |events| held(events) == MOST);
        server.run(Order::OpenGate);
    });
}

fn callers_beyond_the_pool_wait_their_turn(rig: &Rig) {
    let (server, probe) = rig.pair_with(Options { max_threads: Some(3), ..Options::default() });
    thread::scope(|threads| {
        for _ in 0..10 {
            threads.spawn(|| probe.hold(1).unwrap());
        }
        server.journal().wait_until("the pool was full", |events| held(events) >= 3);
        thread::sleep(GRACE);
        let at_once = held(&server.journal().events());
        server.run(Order::OpenGate);
        assert_eq!(at_once, 3);
    });
}

fn each_caller_is_known_as_the_kernel_reports_it(rig: &Rig) {
    let (server, probe) = rig.pair();
    let visitor = rig.visitor(&server);
    for _ in 0..2 {
        assert_eq!(caller(&probe.visit().unwrap()), identity(rig, Pid::current()));
        let seen = visitor.ask(Order::Identify(server.name.clone()));
        assert_eq!(seen, Ok(identity(rig, visitor.pid())));
    }
}

fn a_oneway_caller_is_known_as_the_kernel_reports_it(rig: &Rig) {
    let (server, probe) = rig.pair();
    probe.mark(1).unwrap();
    server.wait_for(Event::Marked(1));
    let (pid, uid) = identity(rig, Pid::current());
    let pid = if rig.has(OnewayPid) { pid } else { -1 };
    assert_eq!(server.journal().events()[0], Event::MarkedBy { pid, uid });
}

fn the_caller_can_be_cleared_and_restored(rig: &Rig) {
    let (server, probe) = rig.pair();
    let (us, itself) =
        (identity(rig, Pid::current()), (i64::from(server.pid().0), i64::from(Uid::current().0)));
    let callers = Vec::from_iter(probe.clear_caller().unwrap().iter().map(caller));
    assert_eq!(callers, [us, itself, us]);
}

/// Stopping a process makes some of its system calls fail with `EINTR` when it goes on.
fn interrupted_waits_are_resumed_on_both_sides(rig: &Rig) {
    let (server, probe) = rig.pair();
    let visitor = rig.visitor(&server);
    visitor.run(Order::Hold(server.name.clone(), 1));
    server.wait_for(Event::Held(1));
    for _ in 0..10 {
        visitor.send(Order::Identify(server.name.clone()));
        for process in [&*server, &visitor] {
            process.suspend();
            process.resume();
        }
        assert_eq!(visitor.answer(), Ok(identity(rig, visitor.pid())));
        probe.visit().unwrap();
    }
}
