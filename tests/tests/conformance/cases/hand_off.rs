//! Objects that pass through one process to a third.

use std::thread;

use binderkit::{ErrorKind, Pid};
use binderkit_tests::harness::{Client, Event, GRACE};

use crate::rig::{Rig, Server, failure};
use crate::setups::Capability::HandOff;

cases! {
    a_hand_off_works_or_says_that_it_cannot,
    an_object_has_one_identity_by_every_route needs HandOff,
    an_object_comes_home_through_two_others needs HandOff,
    a_handed_on_object_is_called_directly needs HandOff,
    an_object_outlives_a_middleman_who_dies_before_it_is_received needs HandOff,
    an_object_is_dropped_only_after_its_last_holder needs HandOff,
    an_object_is_dropped_when_its_receiver_dies_without_seeing_it needs HandOff,
    a_third_process_hears_of_the_owners_death_and_not_the_middlemans needs HandOff,
    a_dead_object_stays_dead_when_handed_on needs HandOff,
    an_object_outlives_a_middleman_who_dies_before_its_owner_has_heard needs HandOff,
    an_object_in_a_reply_outlives_the_process_that_gave_it needs HandOff,
    an_object_is_passed_along_a_chain_of_holders needs HandOff,
}

/// Three servers. The middleman alone holds the owner's object 1, and has called the receiver.
struct Trio {
    owner: Server,
    middleman: Server,
    receiver: Server,
    to_middleman: Client,
    to_receiver: Client,
}

impl Trio {
    fn new(rig: &Rig) -> Self {
        let (owner, to_owner) = rig.pair();
        let (middleman, to_middleman) = rig.pair();
        let (receiver, to_receiver) = rig.pair();
        to_middleman.keep(&to_owner.create(1).unwrap()).unwrap();
        to_middleman.relay(std::slice::from_ref(&to_receiver.object)).unwrap();
        Self { owner, middleman, receiver, to_middleman, to_receiver }
    }

    fn hand_on(&self) {
        self.to_middleman.hand_on(&self.to_receiver.object).unwrap();
    }
}

fn a_hand_off_works_or_says_that_it_cannot(rig: &Rig) {
    let ((owner, to_owner), (_receiver, to_receiver)) = (rig.pair(), rig.pair());
    let outcome = to_receiver.keep(&to_owner.create(1).unwrap());
    if rig.has(HandOff) {
        outcome.unwrap();
    } else {
        failure(outcome, ErrorKind::Unsupported);
    }
    to_receiver.forget().unwrap();
    owner.wait_for(Event::Dropped(1));
}

fn an_object_has_one_identity_by_every_route(rig: &Rig) {
    let ((_owner, to_owner), (other, to_other)) = (rig.pair(), rig.pair());
    let object = to_owner.create(1).unwrap();
    to_owner.keep(&object).unwrap();
    to_owner.hand_on(&to_other.object).unwrap();
    other.wait_for(Event::Kept);

    assert!(to_other.is_kept(&object).unwrap());
    assert_eq!(to_other.kept().unwrap(), [object]);
}

fn an_object_comes_home_through_two_others(rig: &Rig) {
    let ((_first, to_first), (second, to_second)) = (rig.pair(), rig.pair());
    let mine = rig.probe(1);
    to_first.keep(&mine).unwrap();
    to_first.hand_on(&to_second.object).unwrap();
    second.wait_for(Event::Kept);

    let returned = to_second.kept().unwrap();
    assert!(returned[0].as_binder().is_local());
    assert_eq!(returned, [mine]);
}

fn a_handed_on_object_is_called_directly(rig: &Rig) {
    let trio = Trio::new(rig);
    let object = rig.client(trio.to_middleman.kept().unwrap().remove(0));
    trio.middleman.suspend();

    let visit = object.visit().unwrap();
    assert_eq!(visit.pid, i64::from(trio.owner.pid().0));
    assert_eq!(visit.caller_pid, i64::from(Pid::current().0));
}

fn an_object_outlives_a_middleman_who_dies_before_it_is_received(rig: &Rig) {
    let trio = Trio::new(rig);
    trio.receiver.suspend();
    trio.hand_on();
    trio.middleman.kill();
    thread::sleep(GRACE);
    trio.receiver.resume();
    trio.receiver.wait_for(Event::Kept);

    assert_eq!(
        trio.to_receiver.kept().unwrap()[0].visit().unwrap().pid,
        i64::from(trio.owner.pid().0)
    );
    assert!(!trio.owner.has_reported(Event::Dropped(1)));
    trio.to_receiver.forget().unwrap();
    trio.owner.wait_for(Event::Dropped(1));
}

fn an_object_is_dropped_only_after_its_last_holder(rig: &Rig) {
    let trio = Trio::new(rig);
    let mine = trio.to_middleman.kept().unwrap().remove(0);
    trio.to_receiver.keep(&mine).unwrap();
    drop(mine);
    trio.to_middleman.forget().unwrap();
    thread::sleep(GRACE);
    assert!(!trio.owner.has_reported(Event::Dropped(1)));

    trio.receiver.kill();
    trio.owner.wait_for(Event::Dropped(1));
}

fn an_object_is_dropped_when_its_receiver_dies_without_seeing_it(rig: &Rig) {
    let trio = Trio::new(rig);
    trio.receiver.suspend();
    trio.hand_on();
    trio.receiver.kill();
    trio.owner.wait_for(Event::Dropped(1));
}

fn a_third_process_hears_of_the_owners_death_and_not_the_middlemans(rig: &Rig) {
    let trio = Trio::new(rig);
    trio.hand_on();
    trio.receiver.wait_for(Event::Kept);
    trio.to_receiver.mourn().unwrap();

    trio.middleman.kill();
    thread::sleep(GRACE);
    assert!(!trio.receiver.has_reported(Event::Mourned));
    trio.owner.kill();
    trio.receiver.wait_for(Event::Mourned);
}

fn a_dead_object_stays_dead_when_handed_on(rig: &Rig) {
    let trio = Trio::new(rig);
    trio.owner.kill();

    // The middleman lives, so its own call must not read as a death.
    let object = trio.to_middleman.kept().unwrap().remove(0);
    failure(object.visit(), ErrorKind::DeadObject);
    trio.to_receiver.keep(&object).unwrap();
    assert!(trio.to_receiver.is_kept(&object).unwrap());
}

fn an_object_outlives_a_middleman_who_dies_before_its_owner_has_heard(rig: &Rig) {
    let trio = Trio::new(rig);
    trio.owner.suspend();
    trio.hand_on();
    trio.middleman.kill();
    trio.receiver.wait_for(Event::Kept);
    trio.owner.resume();

    trio.to_receiver.kept().unwrap()[0].visit().unwrap();
    assert!(!trio.owner.has_reported(Event::Dropped(1)));
    trio.to_receiver.forget().unwrap();
    trio.owner.wait_for(Event::Dropped(1));
}

fn an_object_in_a_reply_outlives_the_process_that_gave_it(rig: &Rig) {
    let trio = Trio::new(rig);
    let object = rig.client(trio.to_middleman.kept().unwrap().remove(0));
    trio.middleman.kill();
    thread::sleep(GRACE);
    object.visit().unwrap();
    drop(object);
    trio.owner.wait_for(Event::Dropped(1));
}

fn an_object_is_passed_along_a_chain_of_holders(rig: &Rig) {
    let holders = [(); 4].map(|()| rig.pair());
    holders[0].1.keep(&rig.probe(1)).unwrap();
    for [(giver, to_giver), (receiver, to_receiver)] in holders.array_windows() {
        to_giver.hand_on(&to_receiver.object).unwrap();
        receiver.wait_for(Event::Kept);
        giver.kill();
    }
    let (_, to_last) = &holders[3];
    assert!(to_last.kept().unwrap()[0].as_binder().is_local());
    assert_eq!(rig.journal.events(), []);
    to_last.forget().unwrap();
    rig.journal.wait_for(Event::Dropped(1));
}
