//! The driver's own failures, and what it is left holding.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::{io, thread};

use binderkit::{Binder, Code, ErrorKind, Parcel, Pid, Reader, Result, Service, Stability};
use binderkit_tests::harness::{Event, Flavour, Order, Stage, eventually, pattern};

use crate::guest::{DEVICE, Guest, failure, find, kept_by_driver, runtime};

in_guest! {
    megabytes_travel_up_to_the_drivers_limit,
    a_full_buffer_refuses_a_request_or_a_reply_and_then_recovers,
    a_frozen_process_refuses_calls_and_queues_oneway_ones,
    the_driver_is_left_holding_nothing_whatever_the_outcome,
    the_driver_forgets_threads_that_have_ended,
    callbacks_that_nest_too_deep_fail_their_call,
    a_proxy_of_another_runtime_is_refused,
    an_object_keeps_its_stability_when_handed_on,
}

const MIB: usize = 1 << 20;

fn megabytes_travel_up_to_the_drivers_limit(guest: &Guest) {
    let (_manager, _server, probe) = guest.trio();
    let error = failure(probe.echo(&pattern(4 * MIB)).map(drop), ErrorKind::TooLarge);
    assert!(error.message().contains("4194304"), "{error}");
    assert!(probe.echo(&pattern(3 * MIB)).unwrap() == pattern(3 * MIB));
}

fn a_full_buffer_refuses_a_request_or_a_reply_and_then_recovers(guest: &Guest) {
    let (_manager, stage) = (guest.manager(), Stage::new(Flavour::default(), drop));
    let (crowded, other) = (runtime(), runtime());
    crowded.services().add("crowded", &stage.probe(1)).unwrap();
    other.services().add("other", &stage.probe(2)).unwrap();
    let (to_crowded, to_other) = (find(&other, "crowded"), find(&crowded, "other"));
    to_crowded.hold_oneway(1).unwrap();
    to_crowded.note(1, &pattern(3 * MIB / 2)).unwrap();

    let oneway = to_crowded.note(2, &pattern(MIB));
    let request = to_crowded.echo(&pattern(3 * MIB)).map(drop);
    let reply = to_other.produce(3 * MIB as i32).map(drop);
    stage.open_gate();
    failure(oneway, ErrorKind::OutOfBuffer);
    assert!(failure(request, ErrorKind::OutOfBuffer).message().contains("the request of 3145"));
    assert!(failure(reply, ErrorKind::OutOfBuffer).message().contains("the reply"));
    eventually(|| to_other.produce(3 * MIB as i32).map(drop));
}

/// What Android does to a cached app.
#[allow(unsafe_code)]
fn set_frozen(pid: Pid, frozen: bool) {
    const BINDER_FREEZE: libc::Ioctl = libc::_IOW::<[u32; 3]>(b'b' as u32, 14);
    let (device, wait_millis) = (File::open(DEVICE).unwrap(), 100);
    let request = [pid.0, frozen.into(), wait_millis];
    // SAFETY: the driver only reads the request, which has the size that the opcode states.
    eventually(|| match unsafe { libc::ioctl(device.as_raw_fd(), BINDER_FREEZE, &request) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    });
}

fn a_frozen_process_refuses_calls_and_queues_oneway_ones(guest: &Guest) {
    let (_manager, server, probe) = guest.trio();
    set_frozen(server.pid(), true);
    server.suspend();
    failure(probe.visit(), ErrorKind::Frozen);
    probe.mark(1).unwrap();

    server.resume();
    set_frozen(server.pid(), false);
    server.wait_for(Event::Marked(1));
    probe.visit().unwrap();
}

fn the_driver_is_left_holding_nothing_whatever_the_outcome(guest: &Guest) {
    let (_manager, server, probe) = guest.trio();
    let (stage, binder) = (Stage::new(Flavour::default(), drop), probe.as_binder());
    let held = || {
        let counts = |pid| ["buffer", "ref", "node"].map(|what| kept_by_driver(pid, what));
        [counts(Pid::current()), counts(server.pid())]
    };
    // We hold the manager and the probe. The server holds the manager, and has the probe.
    let at_rest = [[0, 2, 0], [0, 1, 1]];
    let settle = || eventually(|| (held() == at_rest).then_some(()).ok_or(format!("{:?}", held())));
    settle();

    probe.relay(&[stage.probe(1), probe.create(2).unwrap()]).unwrap();
    probe.crash("on purpose").unwrap_err();
    probe.produce(5 * MIB as i32).unwrap_err();
    probe.crash_oneway().unwrap();
    for code in [Code(1), Code(999)] {
        let mut unread = binder.request();
        unread.write(&stage.probe(3)).unwrap();
        binder.transact(code, unread).unwrap_err();
        binder.transact_oneway(code, binder.request()).unwrap();
    }
    let watched = probe.create(4).unwrap();
    drop((watched.as_binder().link_to_death(|| ()).unwrap(), watched));
    binderkit::with_timeout(binderkit_tests::harness::GRACE, || probe.hold(5)).unwrap_err();
    server.run(Order::OpenGate);
    settle();
}

fn the_driver_forgets_threads_that_have_ended(guest: &Guest) {
    let (_manager, _server, probe) = guest.trio();
    let threads = || kept_by_driver(Pid::current(), "thread");
    let before = threads();
    for _ in 0..10 {
        let (probe, object) = (probe.clone(), probe.create(1).unwrap());
        thread::spawn(move || probe.visit().unwrap()).join().unwrap();
        thread::spawn(move || drop(object)).join().unwrap();
    }
    // The pool may have grown meanwhile.
    assert!(threads() <= before + 2, "{} after {before}", threads());
}

fn callbacks_that_nest_too_deep_fail_their_call(guest: &Guest) {
    let (_manager, _server, probe) = guest.trio();
    let stops = [Stage::new(Flavour::default(), drop).probe(1), probe.clone()];
    let route = |length| Vec::from_iter(stops.iter().cycle().take(length).cloned());
    let error = probe.relay(&route(140)).unwrap_err();
    assert!(error.to_string().contains("failed transaction"), "{error}");
    assert_eq!(probe.relay(&route(4)).unwrap().len(), 9);
}

fn a_proxy_of_another_runtime_is_refused(guest: &Guest) {
    let (_manager, _server, probe) = guest.trio();
    failure(probe.keep(&find(&runtime(), "probe")), ErrorKind::IllegalArgument);
}

struct Stable(Stability);

impl Service for Stable {
    fn descriptor(&self) -> &str {
        ""
    }

    fn on_transact(&self, _: Code, _: &mut Reader<'_>, _: &mut Parcel) -> Result<()> {
        Err(ErrorKind::UnknownTransaction.into())
    }

    fn stability(&self) -> Stability {
        self.0
    }
}

fn an_object_keeps_its_stability_when_handed_on(guest: &Guest) {
    let (_manager, owner, finder) = (guest.manager(), runtime(), runtime());
    for (stability, level) in
        [(Stability::Vendor, 3), (Stability::System, 12), (Stability::Vintf, 63)]
    {
        owner.services().add("stable", &Binder::new(Stable(stability))).unwrap();
        let proxy: Binder = finder.services().check("stable").unwrap();
        let mut onward = proxy.request();
        onward.write(&proxy).unwrap();
        assert_eq!(onward.as_bytes()[24..], [level, 0, 0, 0]);
    }
}
