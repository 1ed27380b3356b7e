//! The identity and the life of objects.

use super::super::frame::Frame;
use super::super::ids::{Key, Reference};
use super::super::ring::{Bell, Memory, Word};
use super::mock::*;
use super::*;

/// A root that makes objects, and the channels that close as they are dropped.
fn factory() -> (Binder, Receiver<Receiver<()>>) {
    let (made, objects) = mpsc::channel();
    let factory = object(move |_: i32| {
        let (object, dropped) = mortal();
        made.send(dropped).unwrap();
        Ok(object)
    });
    (factory, objects)
}

#[test]
fn an_object_has_one_proxy_and_is_itself_again_at_home() {
    let domain = Domain::new();
    let (_server, client, far) = domain.pair(&echo::<Binder>());
    let (own, dropped) = mortal();
    assert_eq!(client.root().unwrap(), far);
    assert_eq!(call::<Binder>(&far, &far).unwrap(), far);
    assert_eq!(call::<Binder>(&far, &own).unwrap(), own);
    drop(own);
    assert_dropped(&dropped);
}

#[test]
fn an_object_outlives_a_middleman_that_leaves_at_once() {
    let domain = Domain::new();
    let ((factory, objects), (keeper, kept)) = (factory(), recorder::<Binder>());
    let (_owner, middleman, factory) = domain.pair(&factory);
    let receiver = domain.join();
    receiver.publish_root(&keeper).unwrap();
    send(&middleman.root().unwrap(), &call::<Binder>(&factory, &0).unwrap()).unwrap();
    middleman.shutdown();
    let object = next(&kept);
    assert_eq!(call::<i32>(&object, &4).unwrap(), 4);
    drop(object);
    assert_dropped(&next(&objects));
}

#[test]
fn a_booking_keeps_an_object_until_its_receiver_dies() {
    let domain = Domain::new();
    let (factory, objects) = factory();
    let owner = domain.join();
    owner.publish_root(&factory).unwrap();
    let (mut middleman, receiver) = (domain.mock(&owner), domain.mock(&owner));
    let root = middleman.root();
    middleman.write(&message(call_frame(root), &[0; 4], &[]));
    let key = middleman.receive_object().key;
    middleman.tell(Frame::Book { key, receiver: receiver.id });
    middleman.socket.hang_up();
    eventually(|| owner.node.links().len() == 1);
    let dropped = next(&objects);
    assert_eq!(
        dropped.recv_timeout(Duration::from_millis(50)),
        Err(mpsc::RecvTimeoutError::Timeout)
    );
    receiver.socket.hang_up();
    assert_dropped(&dropped);
}

#[test]
fn a_middleman_says_when_its_bookings_have_found_no_room() {
    let domain = Domain::new();
    let (middleman, (keeper, kept)) = (domain.join(), recorder::<Binder>());
    middleman.publish_root(&keeper).unwrap();
    let mut owner = domain.mock(&middleman);
    owner.offer(Reference { owner: owner.id, key: Key(1) });
    let (object, receiver) = (next(&kept), domain.join());
    receiver.publish_root(&echo::<i32>()).unwrap();
    assert!(!owner.inbox.misses_bookings());
    send(&middleman.root().unwrap(), &vec![object; 1000]).unwrap();
    assert!(owner.inbox.misses_bookings());
    eventually(|| {
        owner.inbox.drain(|_, _| Ok(())).unwrap();
        owner.socket.ring(Bell::Ring);
        !owner.inbox.misses_bookings()
    });
}

/// Takes an object from the root, and dies with a booking unsent.
fn die_unbooked(domain: &Domain, owner: &Local) -> Key {
    let mut middleman = domain.mock(owner);
    let root = middleman.root();
    middleman.write(&message(call_frame(root), &[0; 4], &[]));
    let key = middleman.receive_object().key;
    middleman.ring.memory().store(Word::Unbooked, 1);
    middleman.socket.hang_up();
    eventually(|| owner.node.links().is_empty());
    key
}

#[test]
fn an_object_outlives_a_middleman_that_dies_before_it_can_book() {
    let domain = Domain::new();
    let (owner, (factory, objects)) = (domain.join(), factory());
    owner.publish_root(&factory).unwrap();
    let key = die_unbooked(&domain, &owner);
    let mut receiver = domain.mock(&owner);
    receiver.tell(Frame::Claim { key });
    receiver.write(&message(call_frame(key), &[0; 4], &[]));
    assert!(matches!(receiver.receive().header.frame, Frame::Reply { .. }));
    owner.shutdown();
    assert_dropped(&next(&objects));
}

#[test]
fn an_unbooked_object_that_nobody_claims_is_dropped_in_the_end() {
    let (domain, handshake_timeout) = (Domain::new(), Duration::from_secs(5));
    let (owner, (factory, objects)) =
        (domain.join_with(Settings { handshake_timeout, ..settings() }), factory());
    owner.publish_root(&factory).unwrap();
    die_unbooked(&domain, &owner);
    assert_dropped(&next(&objects));
}

#[test]
fn runtimes_that_dial_each_other_at_once_end_up_with_one_working_link() {
    for _ in 0..30 {
        let domain = Domain::new();
        let runtimes = [domain.join(), domain.join()];
        runtimes.iter().for_each(|runtime| runtime.publish_root(&echo::<i32>()).unwrap());
        let together = std::sync::Barrier::new(2);
        let dial = |from: &Local, to: &Local| {
            together.wait();
            from.node.link_to(to.node.id)
        };
        let [a, b] = &runtimes;
        let links =
            thread::scope(|scope| (scope.spawn(|| dial(a, b)), dial(b, a)).0.join().unwrap());
        assert_eq!(call::<i32>(&a.root().unwrap(), &1).unwrap(), 1);
        domain.directory().publish_root(a.node.id).unwrap();
        assert_eq!(call::<i32>(&b.root().unwrap(), &2).unwrap(), 2);
        assert!(
            !links.has_ended() && runtimes.iter().all(|runtime| runtime.node.links().len() == 1)
        );
    }
}

#[test]
fn proxies_that_come_and_go_on_many_threads_keep_the_count_right() {
    let domain = Domain::new();
    let (shared, dropped) = mortal();
    let weak = shared.downgrade();
    let (_server, _client, source) = domain.pair(&object(move |_: i32| Ok(weak.upgrade())));
    let fetch = || {
        (0..200).for_each(|round| assert_eq!(call(&call(&source, &0).unwrap(), &round), Ok(round)))
    };
    thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn::<_, ()>(fetch)));
    drop(shared);
    assert_dropped(&dropped);
}

#[test]
fn a_send_past_the_cap_on_objects_takes_back_what_it_granted() {
    let domain = Domain::new();
    let (keeper, kept) = recorder::<Vec<Binder>>();
    let (_server, _client, keeper) =
        domain.pair_with(Settings { max_objects: 3, ..settings() }, &keeper);
    call::<bool>(&keeper, &vec![echo::<i32>(), echo::<i32>()]).unwrap();
    let (third, dropped) = mortal();
    assert_eq!(kind(call::<bool>(&keeper, &vec![third, echo::<i32>()])), ErrorKind::TooLarge);
    assert_dropped(&dropped);
    drop(next(&kept));
    call::<bool>(&keeper, &vec![echo::<i32>(); 3]).unwrap();
}

#[test]
fn objects_past_the_cap_are_given_back_to_a_peer_that_ignores_it() {
    let domain = Domain::new();
    let (server, (keeper, _kept)) =
        (domain.join_with(Settings { max_objects: 1, ..settings() }), recorder::<Binder>());
    server.publish_root(&keeper).unwrap();
    let mut mock = domain.mock(&server);
    mock.offer(Reference { owner: mock.id, key: Key(1) });
    assert!(matches!(mock.receive().header.frame, Frame::Reply { .. }));
    mock.offer(Reference { owner: mock.id, key: Key(2) });
    assert_eq!(mock.receive().header.frame, Frame::Release { key: Key(2), count: 1 });
    assert!(matches!(mock.receive().header.frame, Frame::Failure { .. }));
}

#[test]
fn a_death_fails_waiting_calls_and_is_told_once() {
    let domain = Domain::new();
    let (server, (keeper, kept)) = (domain.join(), recorder::<Binder>());
    server.publish_root(&keeper).unwrap();
    let mut mock = domain.mock(&server);
    mock.offer(Reference { owner: mock.id, key: Key(1) });
    let (doomed, (notify, notices)) = (next(&kept), mpsc::channel());
    let _link = doomed.link_to_death(move || notify.send(()).unwrap()).unwrap();
    thread::scope(|scope| {
        let caller = scope.spawn(|| call::<i32>(&doomed, &0));
        while !matches!(mock.receive().header.frame, Frame::Call { .. }) {}
        mock.socket.hang_up();
        assert_eq!(kind(caller.join().unwrap()), ErrorKind::DeadObject);
    });
    next(&notices);
    assert_dropped(&notices);
    assert_eq!(kind(send(&doomed, &0)), ErrorKind::DeadObject);
    assert_eq!(kind(doomed.link_to_death(|| {})), ErrorKind::DeadObject);
}

#[test]
fn a_dead_object_can_be_handed_on_and_keeps_its_identity() {
    let domain = Domain::new();
    let (owner, client, dead) = domain.pair(&echo::<i32>());
    owner.shutdown();
    assert_eq!(kind(call::<i32>(&dead, &0)), ErrorKind::DeadObject);
    let mirror = domain.join();
    mirror.publish_root(&echo::<Binder>()).unwrap();
    assert_eq!(call::<Binder>(&client.root().unwrap(), &dead).unwrap(), dead);
}

#[test]
fn a_proxy_of_another_runtime_is_refused() {
    let domain = Domain::new();
    let (_server, _client, far) = domain.pair(&echo::<Binder>());
    let other = domain.join();
    assert_eq!(kind(call::<Binder>(&other.root().unwrap(), &far)), ErrorKind::IllegalArgument);
}
