//! The end of a runtime, and its rest.

use std::sync::mpsc;
use std::thread;

use binderkit::{Binder, Code, ErrorKind, Parcel, Reader, Result, Runtime, Service, Strong};
use binderkit_tests::harness::aidl::IProbe;
use binderkit_tests::harness::{Census, Client, Event, Options, Order, patience, pattern};

use crate::rig::{Rig, failure};

cases! {
    a_proxy_keeps_its_runtime_alive,
    a_shutdown_fails_calls_and_releases_objects_on_both_sides,
    a_shutdown_wakes_waiting_callers_and_join,
    a_shutdown_is_a_death_to_peers,
    a_death_notice_may_shut_its_runtime_down,
    two_runtimes_in_a_process_are_independent,
    a_server_that_is_dropped_leaves_no_thread_or_descriptor,
    a_server_that_shuts_down_leaves_no_thread_or_descriptor,
    a_client_leaves_nothing_once_its_last_proxy_is_dropped,
    idle_processes_never_run,
    a_callback_may_shut_its_runtime_down,
}

/// Makes a server start threads and hold objects.
fn exercise(rig: &Rig, probe: &Client) -> Strong<dyn IProbe> {
    thread::scope(|threads| {
        for _ in 0..4 {
            threads.spawn(|| probe.relay(&[rig.probe(1)]).unwrap());
        }
    });
    probe.echo(&pattern(200_000)).unwrap();
    probe.keep(&rig.probe(2)).unwrap();
    probe.mourn().unwrap();
    probe.note(1, &[]).unwrap();
    probe.create(3).unwrap()
}

fn a_proxy_keeps_its_runtime_alive(rig: &Rig) {
    let server = rig.server();
    let probe = rig.connect_with(&server, Options::default());
    probe.keep(&rig.probe(1)).unwrap();
    let last = probe.create(2).unwrap();
    drop(probe);
    last.visit().unwrap();
    assert_eq!(rig.journal.events(), []);

    drop(last);
    rig.journal.wait_for(Event::Dropped(1));
    server.wait_for(Event::Dropped(2));
}

fn a_shutdown_fails_calls_and_releases_objects_on_both_sides(rig: &Rig) {
    let server = rig.server();
    let runtime = server.runtime(Options::default());
    let probe = rig.find(&runtime, &server);
    probe.keep(&rig.probe(1)).unwrap();
    let _held = probe.create(2).unwrap();

    runtime.shutdown();
    runtime.shutdown();
    assert_eq!(rig.journal.events(), [Event::Dropped(1)]);
    server.wait_for(Event::Dropped(2));
    failure(probe.visit(), ErrorKind::DeadObject);
    failure(probe.mark(1), ErrorKind::DeadObject);
    failure(runtime.services().list(), ErrorKind::DeadObject);
}

fn a_shutdown_wakes_waiting_callers_and_join(rig: &Rig) {
    let server = rig.server();
    let runtime = server.runtime(Options::default());
    let probe = rig.find(&runtime, &server);
    thread::scope(|threads| {
        threads.spawn(|| failure(probe.hold(1), ErrorKind::DeadObject));
        threads.spawn(|| runtime.join().unwrap());
        server.wait_for(Event::Held(1));
        runtime.shutdown();
    });
}

fn a_shutdown_is_a_death_to_peers(rig: &Rig) {
    let (server, probe) = rig.pair();
    let (sender, notices) = mpsc::channel();
    let _link = probe.as_binder().link_to_death(move || sender.send(()).unwrap()).unwrap();
    server.run(Order::Shutdown);
    notices.recv_timeout(patience()).unwrap();
    failure(probe.visit(), ErrorKind::DeadObject);
}

fn a_death_notice_may_shut_its_runtime_down(rig: &Rig) {
    let server = rig.server();
    let runtime = server.runtime(Options::default());
    let (probe, inside) = (rig.find(&runtime, &server), runtime.clone());
    let _link = probe.as_binder().link_to_death(move || inside.shutdown()).unwrap();
    server.kill();
    runtime.join().unwrap();
}

fn two_runtimes_in_a_process_are_independent(rig: &Rig) {
    let (server, probe) = rig.pair();
    let other = server.runtime(Options::default());
    let (mine, through_other) = (rig.probe(1), rig.find(&other, &server));
    through_other.relay(std::slice::from_ref(&mine)).unwrap();
    other.shutdown();
    assert_eq!(probe.relay(&[mine]).unwrap().len(), 3);
}

fn a_server_that_is_dropped_leaves_no_thread_or_descriptor(rig: &Rig) {
    let peer = rig.peer();
    let baseline = peer.census();
    let server = rig.serve(peer, Options::default());
    let probe = rig.connect(&server);
    let _held = exercise(rig, &probe);
    // A proxy that one of its objects holds would keep the runtime alive.
    probe.forget().unwrap();

    server.run(Order::DropRuntime);
    baseline.await_return(server.pid());
    server.wait_for(Event::Dropped(3));
}

fn a_server_that_shuts_down_leaves_no_thread_or_descriptor(rig: &Rig) {
    let peer = rig.peer();
    let baseline = peer.census();
    let server = rig.serve(peer, Options::default());
    let _held = exercise(rig, &rig.connect(&server));

    server.run(Order::Shutdown);
    baseline.await_return(server.pid());
    server.wait_for(Event::Dropped(3));
}

fn a_client_leaves_nothing_once_its_last_proxy_is_dropped(rig: &Rig) {
    let (server, peer) = (rig.server(), rig.peer());
    let baseline = peer.census();
    let visitor = peer.open(&server.address, Options::default());
    visitor.run(Order::Take(server.name.clone(), 1));
    visitor.run(Order::Give(server.name.clone(), 2));
    visitor.run(Order::DropRuntime);
    assert_ne!(visitor.census(), baseline);

    visitor.run(Order::DropProxies);
    baseline.await_return(visitor.pid());
    visitor.wait_for(Event::Dropped(2));
}

fn idle_processes_never_run(rig: &Rig) {
    let (server, probe) = rig.pair();
    let visitor = rig.visitor(&server);
    visitor.run(Order::Give(server.name.clone(), 1));
    let _held = exercise(rig, &probe);
    // Nor may a caller that waits for a reply.
    visitor.run(Order::Hold(server.name.clone(), 4));
    server.wait_for(Event::Held(4));
    Census::await_idle(&[server.pid(), visitor.pid()]);
}

/// Shuts a runtime down from inside the call that it serves.
struct Switch(Runtime);

impl Service for Switch {
    fn descriptor(&self) -> &str {
        "conformance.IProbe"
    }

    fn on_transact(&self, _: Code, _: &mut Reader<'_>, _: &mut Parcel) -> Result<()> {
        self.0.shutdown();
        Ok(())
    }
}

fn a_callback_may_shut_its_runtime_down(rig: &Rig) {
    let server = rig.server();
    for on_the_waiting_thread in [true, false] {
        let runtime = server.runtime(Options::default());
        let probe = rig.find(&runtime, &server);
        let switch = Strong::try_from(Binder::new(Switch(runtime.clone()))).unwrap();
        if on_the_waiting_thread {
            failure(probe.relay(&[switch]), ErrorKind::DeadObject);
        } else {
            // The shutdown may come before this has returned.
            let _ = probe.call_back(&switch);
        }
        runtime.join().unwrap();
    }
}
