//! Identity and lifetime, between two processes.

use std::collections::HashSet;
use std::sync::mpsc;
use std::thread;

use binderkit::{Binder, Code, ErrorKind, Parcel, Reader, Result, Service};
use binderkit_tests::harness::{Client, Event, GRACE, Order, patience};

use crate::rig::Rig;

cases! {
    an_object_has_one_identity_however_it_arrives,
    a_receiver_sees_one_identity_in_repeated_sends,
    an_object_that_comes_home_is_local_again,
    null_stays_null,
    an_object_is_dropped_when_its_holder_lets_go,
    an_object_sent_many_times_needs_one_release,
    an_object_lives_while_only_a_peer_holds_it,
    an_object_that_the_receiver_ignores_is_dropped,
    an_object_is_dropped_when_its_holder_is_killed,
    an_object_is_dropped_when_its_holder_exits,
    a_weak_proxy_neither_keeps_nor_revives_its_object,
    a_weak_local_reference_lasts_while_a_peer_holds_the_object,
    dropping_a_proxy_may_race_with_its_arrival,
    thousands_of_objects_are_all_released,
    a_destructor_may_make_calls,
}

fn an_object_has_one_identity_however_it_arrives(rig: &Rig) {
    let (server, probe) = rig.pair();
    let (first, second) = (probe.create(1).unwrap(), probe.create(2).unwrap());
    probe.keep(&first).unwrap();
    let reflected = probe.reflect(Some(first.as_binder())).unwrap().unwrap();

    assert_eq!(&reflected, first.as_binder());
    assert_eq!(HashSet::from([first.clone(), probe.kept().unwrap().remove(0)]).len(), 1);
    assert_ne!(first, second);
    assert_eq!(rig.connect(&server).object, probe.object);
}

fn a_receiver_sees_one_identity_in_repeated_sends(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let mine = rig.probe(1);
    probe.keep(&mine).unwrap();
    assert!(probe.is_kept(&mine).unwrap());
    assert!(!probe.is_kept(&rig.probe(2)).unwrap());
}

fn an_object_that_comes_home_is_local_again(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let (mine, theirs) = (rig.probe(1), probe.create(2).unwrap());
    let returned = probe.reflect(Some(mine.as_binder())).unwrap().unwrap();

    assert!(returned.is_local() && !theirs.as_binder().is_local());
    assert_eq!(&returned, mine.as_binder());
    assert!(probe.is_local(theirs.as_binder()).unwrap());
    assert!(!probe.is_local(mine.as_binder()).unwrap());
}

fn null_stays_null(rig: &Rig) {
    let (_server, probe) = rig.pair();
    assert_eq!(probe.reflect(None).unwrap(), None);
}

fn an_object_is_dropped_when_its_holder_lets_go(rig: &Rig) {
    let (server, probe) = rig.pair();
    let object = probe.create(1).unwrap();
    let clone = object.clone();
    drop(object);
    clone.visit().unwrap();
    assert!(!server.has_reported(Event::Dropped(1)));
    // No later call may be needed to carry the release.
    drop(clone);
    server.wait_for(Event::Dropped(1));
}

fn an_object_sent_many_times_needs_one_release(rig: &Rig) {
    let (server, probe) = rig.pair();
    let object = probe.create(1).unwrap();
    for _ in 0..50 {
        probe.reflect(Some(object.as_binder())).unwrap();
    }
    object.visit().unwrap();
    drop(object);
    server.wait_for(Event::Dropped(1));
}

fn an_object_lives_while_only_a_peer_holds_it(rig: &Rig) {
    let (_server, probe) = rig.pair();
    probe.keep(&rig.probe(1)).unwrap();
    thread::sleep(GRACE);
    assert_eq!(rig.journal.events(), []);
    probe.forget().unwrap();
    rig.journal.wait_for(Event::Dropped(1));
}

fn an_object_that_the_receiver_ignores_is_dropped(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let mut request = probe.as_binder().request();
    request.write(rig.probe(1).as_binder()).unwrap();
    probe.as_binder().transact(Code(999), request).unwrap_err();
    rig.journal.wait_for(Event::Dropped(1));
}

fn an_object_is_dropped_when_its_holder_is_killed(rig: &Rig) {
    let (server, probe) = rig.pair();
    let visitor = rig.visitor(&server);
    visitor.run(Order::Take(server.name.clone(), 1));
    probe.keep(&rig.probe(2)).unwrap();
    assert!(!server.has_reported(Event::Dropped(1)));

    visitor.kill();
    server.wait_for(Event::Dropped(1));
    server.kill();
    rig.journal.wait_for(Event::Dropped(2));
}

fn an_object_is_dropped_when_its_holder_exits(rig: &Rig) {
    let server = rig.server();
    let mut visitor = rig.visitor(&server);
    visitor.run(Order::Take(server.name.clone(), 1));
    visitor.finish();
    server.wait_for(Event::Dropped(1));
}

fn a_weak_proxy_neither_keeps_nor_revives_its_object(rig: &Rig) {
    let (server, probe) = rig.pair();
    let object = probe.create(1).unwrap();
    let weak = object.as_binder().downgrade();
    assert_eq!(weak.upgrade().as_ref(), Some(object.as_binder()));

    drop(object);
    server.wait_for(Event::Dropped(1));
    let _successor = probe.create(2).unwrap();
    assert_eq!(weak.upgrade(), None);
}

fn a_weak_local_reference_lasts_while_a_peer_holds_the_object(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let mine = rig.probe(1);
    let weak = mine.as_binder().downgrade();
    probe.keep(&mine).unwrap();
    drop(mine);
    assert!(weak.upgrade().is_some());

    probe.forget().unwrap();
    rig.journal.wait_for(Event::Dropped(1));
    assert_eq!(weak.upgrade(), None);
}

fn dropping_a_proxy_may_race_with_its_arrival(rig: &Rig) {
    let (server, probe) = rig.pair();
    probe.keep(&probe.create(1).unwrap()).unwrap();
    thread::scope(|threads| {
        for _ in 0..4 {
            threads.spawn(|| {
                for _ in 0..100 {
                    let (once, again) = (probe.kept().unwrap(), probe.kept().unwrap());
                    assert_eq!(once, again);
                    once[0].visit().unwrap();
                }
            });
        }
    });
    assert!(!server.has_reported(Event::Dropped(1)));
    probe.forget().unwrap();
    server.wait_for(Event::Dropped(1));
}

fn thousands_of_objects_are_all_released(rig: &Rig) {
    const COUNT: usize = 2000;
    let (server, probe) = rig.pair();
    for id in 1..=COUNT {
        probe.keep(&probe.create(id as i32).unwrap()).unwrap();
    }
    let all = probe.kept().unwrap();
    assert_eq!(all.iter().collect::<HashSet<_>>().len(), COUNT);
    probe.forget().unwrap();
    assert_eq!(server.journal().events(), []);
    drop(all);
    server.journal().wait_until("all were dropped", |events| events.len() == COUNT);
}

/// Calls a probe as it is dropped.
struct LastWords(Client, mpsc::Sender<Result<Vec<u8>>>);

impl Service for LastWords {
    fn descriptor(&self) -> &str {
        ""
    }

    fn on_transact(&self, _: Code, _: &mut Reader<'_>, _: &mut Parcel) -> Result<()> {
        Err(ErrorKind::UnknownTransaction.into())
    }
}

impl Drop for LastWords {
    fn drop(&mut self) {
        let _ = self.1.send(self.0.create(1).and_then(|_| self.0.echo(b"bye")));
    }
}

fn a_destructor_may_make_calls(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let (sender, words) = mpsc::channel();
    let mortal = Binder::new(LastWords(probe.clone(), sender));
    // It hangs on a probe that only the server holds, so a release is what drops it.
    let holder = rig.probe(1);
    holder.as_binder().set_extension(&mortal).unwrap();
    probe.keep(&holder).unwrap();
    drop((mortal, holder));

    probe.forget().unwrap();
    assert_eq!(words.recv_timeout(patience()).unwrap().unwrap(), b"bye");
}
