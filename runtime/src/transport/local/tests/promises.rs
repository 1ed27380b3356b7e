//! Calls in flight that take no thread, on either side.

use std::fs::File;
use std::sync::atomic::Ordering;

use super::super::frame::Frame;
use super::super::ids::CallId;
use super::mock::call_frame;
use super::*;
use crate::object::{Deferred, Mode, Pledge, Promise};
use crate::{Fd, with_timeout};

/// Leaves each call for the test to answer.
struct Desk(Sender<(Parcel, Pledge)>);

impl Service for Desk {
    fn descriptor(&self) -> &str {
        "test.IDesk"
    }

    fn on_transact(&self, _: Code, _: &mut Reader<'_>, _: &mut Parcel) -> Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}

impl Deferred for Desk {
    fn start(&self, _: Code, request: Parcel) -> Promise {
        let (pledge, promise) = Promise::new();
        let _ = self.0.send((request, pledge));
        promise
    }
}

fn desk(domain: &Domain) -> (Local, Local, Binder, Receiver<(Parcel, Pledge)>) {
    let (sender, calls) = mpsc::channel();
    let one_thread = Settings { max_threads: 1, ..settings() };
    let (server, client, desk) = domain.pair_with(one_thread, &Binder::deferred(Desk(sender)));
    (server, client, desk, calls)
}

fn start(object: &Binder, mode: Mode, argument: &impl Encode) -> Promise {
    object.start(object.prepare(CODE, mode, parcel(argument)).unwrap())
}

#[test]
fn a_thousand_calls_are_in_flight_at_once_and_answered_in_any_order() {
    let domain = Domain::new();
    let (_server, _client, desk, calls) = desk(&domain);
    let promises: Vec<_> = (0..1000).map(|serial| start(&desk, Mode::TwoWay, &serial)).collect();
    let open: Vec<_> = (0..1000).map(|_| next(&calls)).collect();
    open.into_iter().rev().for_each(|(request, pledge)| pledge.keep(Ok(request)));
    for (serial, promise) in (0..).zip(promises) {
        assert_eq!(promise.wait().unwrap().reader().read::<i32>(), Ok(serial));
    }
}

#[test]
fn a_promise_fails_at_its_deadline_or_its_peers_end() {
    let domain = Domain::new();
    let (server, _client, desk, _calls) = desk(&domain);
    let patient = start(&desk, Mode::TwoWay, &0);
    let hasty = with_timeout(Duration::from_millis(20), || start(&desk, Mode::TwoWay, &0));
    assert_eq!(kind(hasty.wait()), ErrorKind::TimedOut);
    server.shutdown();
    assert_eq!(kind(patient.wait()), ErrorKind::DeadObject);
}

#[test]
fn the_reply_to_an_abandoned_promise_is_released() {
    let domain = Domain::new();
    let (_server, _client, desk, calls) = desk(&domain);
    drop(start(&desk, Mode::TwoWay, &0));
    let (object, dropped) = mortal();
    next(&calls).1.keep(Ok(parcel(&object)));
    drop(object);
    assert_dropped(&dropped);
}

#[test]
fn oneway_calls_beyond_the_credit_wait_without_blocking_and_keep_their_order() {
    let domain = Domain::new();
    let (_server, _client, desk, calls) = desk(&domain);
    let send = |serial: u8| start(&desk, Mode::Oneway, &vec![serial; 100_000]);
    let promises: Vec<_> = (0..50).map(send).collect();
    for serial in 0..50 {
        let (request, pledge) = next(&calls);
        assert_eq!(request.reader().read::<Vec<u8>>().unwrap()[0], serial);
        assert!(calls.try_recv().is_err(), "a call began before the one ahead of it had ended");
        pledge.keep(Ok(Parcel::new()));
    }
    promises.into_iter().for_each(|promise| drop(promise.wait().unwrap()));
}

#[test]
fn replying_to_a_peer_that_does_not_read_never_blocks() {
    let (domain, (sender, calls)) = (Domain::new(), mpsc::channel());
    let server = domain.join();
    server.publish_root(&Binder::deferred(Desk(sender))).unwrap();
    let mut mock = domain.mock(&server);
    let root = mock.root();
    // Descriptors weigh the most, so a few replies fill the backlog.
    let heavy = vec![Fd::from(File::open("/dev/null").unwrap()); 500];
    (0..7).for_each(|_| mock.tell(call_frame(root)));
    let pledges: Vec<_> = (0..7).map(|_| next(&calls).1).collect();
    let mut replies =
        [parcel(&vec![0u8; 5 << 20])].into_iter().chain((0..6).map(|_| parcel(&heavy)));
    pledges.into_iter().for_each(|pledge| pledge.keep(Ok(replies.next().unwrap())));
    eventually(|| mock.link.errands.load(Ordering::Acquire) > 0);
    for _ in 0..7 {
        assert_eq!(mock.receive().header.frame, Frame::Reply { id: CallId(1) });
    }
}
