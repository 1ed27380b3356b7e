//! Death notices, and calls to the dead.

use std::sync::{Arc, Mutex, mpsc};
use std::{panic, thread};

use binderkit::{Binder, DeathLink, ErrorKind};
use binderkit_tests::harness::{Event, GRACE, Order, patience};

use crate::rig::{Rig, assert_names, failure};

cases! {
    every_link_is_told_of_a_kill,
    an_exit_is_a_death,
    a_server_hears_of_its_clients_death,
    a_dropped_link_is_not_told,
    a_link_made_during_the_death_is_told_or_refused,
    a_link_made_after_the_death_is_told_or_refused,
    a_notice_may_unlink_itself_and_others,
    a_notice_may_make_calls,
    a_panic_in_a_notice_stops_no_other,
    a_detached_link_does_not_keep_its_object,
    calls_to_the_dead_fail_and_release_their_objects,
    a_death_wakes_every_waiting_caller,
    a_caller_may_die_during_its_call,
    a_death_further_along_is_not_the_callees_own needs HandOff,
}

/// Links to the object's death. The channel closes once the notice has run or been cancelled.
fn listen(object: &Binder) -> (DeathLink, mpsc::Receiver<()>) {
    let (sender, notices) = mpsc::channel();
    (object.link_to_death(move || sender.send(()).unwrap()).unwrap(), notices)
}

fn every_link_is_told_of_a_kill(rig: &Rig) {
    let (server, probe) = rig.pair();
    let other = probe.create(1).unwrap();
    let links = [probe.as_binder(), probe.as_binder(), other.as_binder()].map(listen);
    probe.visit().unwrap();
    assert!(links.iter().all(|(_, notices)| notices.try_recv().is_err()));

    server.kill();
    for (_link, notices) in links {
        assert_eq!(notices.iter().count(), 1);
    }
}

fn an_exit_is_a_death(rig: &Rig) {
    let (mut server, probe) = rig.pair();
    let (_link, notices) = listen(probe.as_binder());
    server.finish();
    notices.recv_timeout(patience()).unwrap();
}

fn a_server_hears_of_its_clients_death(rig: &Rig) {
    let (server, probe) = rig.pair();
    let visitor = rig.visitor(&server);
    visitor.run(Order::Give(server.name.clone(), 1));
    probe.mourn().unwrap();
    assert!(!server.has_reported(Event::Mourned));
    visitor.kill();
    server.wait_for(Event::Mourned);
}

fn a_dropped_link_is_not_told(rig: &Rig) {
    let (server, probe) = rig.pair();
    let (link, cancelled) = listen(probe.as_binder());
    let (_link, standing) = listen(probe.as_binder());
    drop(link);
    server.kill();
    standing.recv_timeout(patience()).unwrap();
    assert_eq!(cancelled.iter().count(), 0);
}

fn a_link_made_during_the_death_is_told_or_refused(rig: &Rig) {
    let (server, probe) = rig.pair();
    let (sender, notices) = mpsc::channel();
    let mut links = Vec::new();
    thread::scope(|threads| {
        let refusal = loop {
            let (sender, number) = (sender.clone(), links.len());
            match probe.as_binder().link_to_death(move || sender.send(number).unwrap()) {
                Ok(link) => links.push(link),
                Err(refusal) => break refusal,
            }
            if links.len() == 10 {
                threads.spawn(|| server.kill());
            }
            thread::yield_now();
        };
        assert_eq!(refusal.kind(), ErrorKind::DeadObject);
    });
    drop(sender);
    let mut told = Vec::from_iter(notices);
    told.sort();
    assert!(told.iter().copied().eq(0..links.len()), "{} of {}", told.len(), links.len());
}

fn a_link_made_after_the_death_is_told_or_refused(rig: &Rig) {
    let (server, probe) = rig.pair();
    let never_called = probe.create(1).unwrap();
    server.kill();
    failure(probe.visit(), ErrorKind::DeadObject);

    let (sender, notices) = mpsc::channel();
    match never_called.as_binder().link_to_death(move || sender.send(()).unwrap()) {
        Ok(_link) => notices.recv_timeout(patience()).unwrap(),
        Err(refusal) => assert_eq!(refusal.kind(), ErrorKind::DeadObject),
    }
}

fn a_notice_may_unlink_itself_and_others(rig: &Rig) {
    let (server, probe) = rig.pair();
    let (links, (sender, notices)) = (Arc::new(Mutex::new(Vec::new())), mpsc::channel());
    for _ in 0..2 {
        let (all, sender) = (links.clone(), sender.clone());
        let link = probe.as_binder().link_to_death(move || {
            all.lock().unwrap().clear();
            sender.send(()).unwrap();
        });
        links.lock().unwrap().push(link.unwrap());
    }
    drop(sender);
    server.kill();
    assert_eq!(notices.iter().count(), 1);
}

fn a_notice_may_make_calls(rig: &Rig) {
    let ((mortal, to_mortal), (_survivor, to_survivor)) = (rig.pair(), rig.pair());
    let ((sender, outcomes), dead) = (mpsc::channel(), to_mortal.clone());
    let notice = move || sender.send((dead.echo(b"dead"), to_survivor.echo(b"alive"))).unwrap();
    let _link = to_mortal.as_binder().link_to_death(notice).unwrap();
    mortal.kill();

    let (to_the_dead, to_the_living) = outcomes.recv_timeout(patience()).unwrap();
    failure(to_the_dead, ErrorKind::DeadObject);
    assert_eq!(to_the_living.unwrap(), b"alive");
}

fn a_panic_in_a_notice_stops_no_other(rig: &Rig) {
    for _ in 0..2 {
        let (server, probe) = rig.pair();
        let _rash = probe.as_binder().link_to_death(|| panic::resume_unwind(Box::new(()))).unwrap();
        let (_link, notices) = listen(probe.as_binder());
        server.kill();
        notices.recv_timeout(patience()).unwrap();
    }
}

fn a_detached_link_does_not_keep_its_object(rig: &Rig) {
    let (server, probe) = rig.pair();
    let object = probe.create(1).unwrap();
    let (link, notices) = listen(object.as_binder());
    link.detach();
    drop(object);
    server.wait_for(Event::Dropped(1));
    assert_eq!(notices.iter().count(), 0);
}

fn calls_to_the_dead_fail_and_release_their_objects(rig: &Rig) {
    let (server, probe) = rig.pair();
    server.kill();
    assert_names(&failure(probe.keep(&rig.probe(1)), ErrorKind::DeadObject), "keep");
    assert_names(&failure(probe.keep_oneway(&rig.probe(2)), ErrorKind::DeadObject), "keepOneway");
    failure(probe.as_binder().ping(), ErrorKind::DeadObject);
    rig.journal.wait_for(Event::Dropped(1));
    rig.journal.wait_for(Event::Dropped(2));
}

fn a_death_wakes_every_waiting_caller(rig: &Rig) {
    let (server, probe) = rig.pair();
    thread::scope(|threads| {
        for id in 1..=4 {
            let probe = &probe;
            threads.spawn(move || failure(probe.hold(id), ErrorKind::DeadObject));
            server.wait_for(Event::Held(id));
        }
        server.kill();
    });
}

fn a_caller_may_die_during_its_call(rig: &Rig) {
    let (server, probe) = rig.pair();
    let visitor = rig.visitor(&server);
    visitor.run(Order::Hold(server.name.clone(), 1));
    server.wait_for(Event::Held(1));
    visitor.kill();
    thread::sleep(GRACE);

    server.run(Order::OpenGate);
    server.wait_for(Event::Dropped(1));
    assert_eq!(probe.echo(b"still here").unwrap(), b"still here");
}

fn a_death_further_along_is_not_the_callees_own(rig: &Rig) {
    let ((_near, to_near), (far, to_far)) = (rig.pair(), rig.pair());
    let route = [to_far.object];
    to_near.relay(&route).unwrap();
    far.kill();
    failure(to_near.relay(&route), ErrorKind::IllegalState);
    to_near.visit().unwrap();
}
