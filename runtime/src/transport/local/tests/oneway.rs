//! Oneway calls: their order, and what holds a flood back.

use std::fs::File;

use super::super::oneway::WINDOW;
use super::*;
use crate::{Fd, with_timeout};

/// A root that hands out `objects`, and a client's proxies for them.
fn serve_all(domain: &Domain, objects: Vec<Binder>) -> (Local, Local, Vec<Binder>) {
    let (server, client, root) = domain.pair(&object(move |_: i32| Ok(objects.clone())));
    (server, client, call(&root, &0).unwrap())
}

/// Sends until the receiver is behind, and says how many went.
fn flood(object: &Binder, argument: &impl Encode) -> usize {
    let attempt = |sent| {
        Some((sent, with_timeout(Duration::from_millis(200), || send(object, argument)).err()?))
    };
    let (sent, error) = (0..100_000).find_map(attempt).expect("nothing held the flood back");
    assert_eq!(error.kind(), ErrorKind::TimedOut);
    sent
}

/// An object that reports each call once its gate is open.
fn gated() -> (Binder, Sender<()>, Receiver<()>) {
    let ((open, pass), (ran, runs)) = (gate(), mpsc::channel());
    let object = object(move |_: i32| {
        pass();
        Ok(ran.send(()).is_ok())
    });
    (object, open, runs)
}

#[test]
fn each_object_gets_its_calls_in_order() {
    let domain = Domain::new();
    let (recorders, records): (Vec<_>, Vec<_>) = (0..3).map(|_| recorder::<Vec<i32>>()).unzip();
    let (_server, _client, proxies) = serve_all(&domain, recorders);
    let mut random = fastrand::Rng::with_seed(1);
    let plan: Vec<_> = (0..10_000).map(|serial| (random.usize(..8).min(2), serial)).collect();
    for &(target, serial) in &plan {
        let length = if serial % 500 == 0 { 5000 } else { 1 };
        send(&proxies[target], &vec![serial; length]).unwrap();
    }
    for (target, serial) in plan {
        assert_eq!(next(&records[target])[0], serial);
    }
}

#[test]
fn a_flood_holds_its_sender_back_but_not_other_calls() {
    let domain = Domain::new();
    let (slow, open, runs) = gated();
    let relay = object(|callback: Binder| call::<i32>(&callback, &9));
    let (_server, _client, proxies) = serve_all(&domain, vec![slow, relay]);
    let sent = flood(&proxies[0], &vec![0u8; 1000]);
    assert!((500..WINDOW as usize / 1000).contains(&sent), "{sent}");
    assert_eq!(call::<i32>(&proxies[1], &echo::<i32>()).unwrap(), 9);
    drop(open);
    send(&proxies[0], &0).unwrap();
    (0..=sent).for_each(|_| next(&runs));
}

#[test]
fn a_flood_of_descriptors_is_held_back_sooner() {
    let domain = Domain::new();
    let (slow, open, runs) = gated();
    let (_server, _client, slow) = domain.pair(&slow);
    let sent = flood(&slow, &Fd::from(File::open("/dev/null").unwrap()));
    assert!((1..=64).contains(&sent), "{sent}");
    drop(open);
    (0..sent).for_each(|_| next(&runs));
}

#[test]
fn a_handler_that_floods_a_stuck_object_is_told_in_the_end() {
    let (domain, (stuck, _open, _runs)) = (Domain::new(), gated());
    let flooder =
        object(|stuck: Binder| (0..10).try_for_each(|_| send(&stuck, &vec![0u8; 1 << 20])));
    let (_server, _client, flooder) = domain.pair(&flooder);
    assert_eq!(kind(call::<()>(&flooder, &stuck)), ErrorKind::OutOfBuffer);
}

#[test]
fn a_stuck_object_delays_no_other() {
    let domain = Domain::new();
    let ((stuck, open, _), (free, records)) = (gated(), recorder::<i32>());
    let (_server, _client, proxies) = serve_all(&domain, vec![stuck, free]);
    for serial in 0..50 {
        send(&proxies[0], &serial).unwrap();
        send(&proxies[1], &serial).unwrap();
        assert_eq!(next(&records), serial);
    }
    drop(open);
}

#[test]
fn services_that_answer_each_others_floods_do_not_deadlock() {
    let (finished, finishes) = mpsc::channel();
    let player = || {
        let finished = finished.clone();
        Binder::new(Handler(move |request: &mut Reader<'_>, _: &mut Parcel| {
            let (left, other, this): (i32, Binder, Binder) =
                (request.read()?, request.read()?, request.read()?);
            if left == 0 {
                finished.send(()).unwrap();
                return Ok(());
            }
            other.transact_oneway(CODE, ball(left - 1, &this, &other))
        }))
    };
    fn ball(left: i32, from: &Binder, to: &Binder) -> Parcel {
        let mut ball = parcel(&left);
        [from, to].into_iter().for_each(|player| ball.write(player).unwrap());
        ball.write(&vec![0u8; 30_000]).unwrap();
        ball
    }
    let (domain, near) = (Domain::new(), player());
    let (_server, _client, far) = domain.pair(&player());
    (0..400).for_each(|_| far.transact_oneway(CODE, ball(4, &near, &far)).unwrap());
    (0..400).for_each(|_| next(&finishes));
}

#[test]
fn calls_sent_before_a_shutdown_are_delivered() {
    let domain = Domain::new();
    let ((open, pass), (ran, runs)) = (gate(), mpsc::channel());
    let slow = object(move |bytes: Vec<u8>| {
        pass();
        Ok(ran.send(bytes.len()).is_ok())
    });
    let (_server, client, slow) = domain.pair(&slow);
    let sizes = (0..1000).chain([10 << 20]);
    sizes.clone().for_each(|size| send(&slow, &vec![0u8; size]).unwrap());
    client.shutdown();
    drop(open);
    sizes.for_each(|size| assert_eq!(next(&runs), size));
}

#[test]
fn an_argument_whose_destructor_panics_holds_up_no_later_call() {
    struct Bomb;
    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("the destructor fails");
        }
    }
    let (domain, (slow, open, runs)) = (Domain::new(), gated());
    let maker = object(|_: i32| {
        let bomb = Bomb;
        Ok(object(move |_: i32| Ok(size_of_val(&bomb) as i32)))
    });
    let (_server, _client, proxies) = serve_all(&domain, vec![slow, maker]);
    let mut request = parcel(&0);
    request.write(&call::<Binder>(&proxies[1], &0).unwrap()).unwrap();
    proxies[0].transact_oneway(CODE, request).unwrap();
    send(&proxies[0], &0).unwrap();
    // By this reply our release has been read, so the waiting call is the last holder.
    proxies[1].ping().unwrap();
    drop(open);
    (0..2).for_each(|_| next(&runs));
}
