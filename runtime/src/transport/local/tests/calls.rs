//! Two-way calls.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::sync::Barrier;

use super::super::frame::MAX_INLINE;
use super::super::segment::BULK_SIZE;
use super::*;
use crate::{Caller, Error, Fd, Pid, Uid, with_timeout};

#[test]
fn payloads_of_every_class_of_size_come_back_intact() {
    let domain = Domain::new();
    let (_server, _client, echo) = domain.pair(&echo::<Vec<u8>>());
    let pattern: Vec<u8> = (0..251).collect();
    let around = |size: usize| [size - 8, size - 4, size];
    let sizes = [[0, 1, 100], around(MAX_INLINE), around(256 << 10), around(BULK_SIZE)];
    for size in sizes.into_iter().flatten().chain([(64 << 20) - 4]).chain(7000..7020) {
        let bytes = &pattern.repeat(size / 251 + 1)[..size];
        assert!(call::<Vec<u8>>(&echo, bytes).unwrap() == bytes, "{size} bytes");
    }
}

#[test]
fn a_message_past_either_limit_is_refused_and_the_link_goes_on() {
    let domain = Domain::new();
    let doubler = object(|bytes: Vec<u8>| Ok(bytes.repeat(2)));
    let (_server, _client, doubler) =
        domain.pair_with(Settings { max_message: 1000, ..settings() }, &doubler);
    for (size, reported) in [(1000, 1004), (600, 1204)] {
        let error = call::<Vec<u8>>(&doubler, &vec![0u8; size]).unwrap_err();
        let why = format!("the message has {reported} bytes, and the limit is 1000");
        assert_eq!((error.kind(), error.message()), (ErrorKind::TooLarge, &*why));
    }
    assert_eq!(call::<Vec<u8>>(&doubler, &vec![7u8]).unwrap(), [7, 7]);
}

#[test]
fn threads_that_share_a_link_each_get_their_own_replies() {
    let domain = Domain::new();
    let (_server, _client, echo) = domain.pair(&echo::<Vec<u8>>());
    thread::scope(|scope| {
        for caller in 0..8u8 {
            let echo = &echo;
            scope.spawn(move || {
                for round in 0..200 {
                    let bytes = vec![caller; round * round];
                    assert!(call::<Vec<u8>>(echo, &bytes).unwrap() == bytes);
                }
            });
        }
    });
}

#[test]
fn the_pool_grows_to_its_bound_and_further_callers_wait() {
    let domain = Domain::new();
    let together = Barrier::new(3);
    let meeting = object(move |_: i32| {
        together.wait();
        Ok(format!("{:?}", thread::current().id()))
    });
    let (_server, _client, meeting) =
        domain.pair_with(Settings { max_threads: 3, ..settings() }, &meeting);
    let threads: std::collections::HashSet<String> = thread::scope(|scope| {
        let callers: Vec<_> = (0..9).map(|_| scope.spawn(|| call(&meeting, &0).unwrap())).collect();
        callers.into_iter().map(|caller| caller.join().unwrap()).collect()
    });
    assert_eq!(threads.len(), 3);
}

#[test]
fn a_handler_learns_who_called() {
    let domain = Domain::new();
    let (seen, callers) = mpsc::channel();
    let (_server, _client, spy) =
        domain.pair(&object(move |_: i32| Ok(seen.send(Caller::current()).is_ok())));
    call::<bool>(&spy, &0).unwrap();
    assert_eq!(next(&callers), Caller::new(Some(Pid::current()), Some(Uid::current())));
}

#[test]
fn errors_keep_their_kind_and_text() {
    use ErrorKind::*;
    const KINDS: [ErrorKind; 9] = [
        ServiceSpecific(-7),
        Security,
        BadParcelable,
        Malformed,
        TooLarge,
        Io,
        TimedOut,
        UnknownTransaction,
        Status(-1234),
    ];
    let domain = Domain::new();
    let failing = object(|index: i32| Err::<i32, _>(Error::new(KINDS[index as usize], "why")));
    let (_server, _client, failing) = domain.pair(&failing);
    for (index, expected) in (0i32..).zip(KINDS) {
        let error = call::<i32>(&failing, &index).unwrap_err();
        assert_eq!((error.kind(), error.message()), (expected, "why"));
    }
}

#[test]
fn a_callback_through_a_third_runtime_runs_on_the_waiting_thread() {
    let domain = Domain::new();
    let (_third, second, last) =
        domain.pair(&object(|callback: Binder| call::<bool>(&callback, &0)));
    second.publish_root(&object(move |callback: Binder| call::<bool>(&last, &callback))).unwrap();
    let first = domain.join();
    let caller = thread::current().id();
    let callback = object(move |_: i32| Ok(thread::current().id() == caller));
    assert!(call::<bool>(&first.root().unwrap(), &callback).unwrap());
}

#[test]
fn callbacks_without_end_are_refused_before_the_stack_overflows() {
    let bouncer = || {
        object(|pair: Vec<Binder>| call::<i32>(&pair[0], &vec![pair[1].clone(), pair[0].clone()]))
    };
    let domain = Domain::new();
    let (_server, _client, far) =
        domain.pair_with(Settings { max_threads: 1, ..settings() }, &bouncer());
    assert_eq!(kind(call::<i32>(&far, &vec![bouncer(), far.clone()])), ErrorKind::TooLarge);
}

#[test]
fn a_late_reply_is_dropped_with_its_objects() {
    let domain = Domain::new();
    let ((open, pass), (made, objects)) = (gate(), mpsc::channel());
    let slow = object(move |_: i32| {
        pass();
        let (object, dropped) = mortal();
        made.send(dropped).unwrap();
        Ok(object)
    });
    let (_server, _client, slow) = domain.pair(&slow);
    let outcome = with_timeout(Duration::from_millis(500), || call::<Binder>(&slow, &0));
    assert_eq!(kind(outcome), ErrorKind::TimedOut);
    drop(open);
    assert_dropped(&next(&objects));
    assert_eq!(call::<i32>(&call(&slow, &0).unwrap(), &5).unwrap(), 5);
}

#[test]
fn descriptors_arrive_in_order_however_many_packets_they_take() {
    let domain = Domain::new();
    let (_server, _client, last) =
        domain.pair(&object(|fds: Vec<Fd>| Ok(fds[fds.len() - 1].clone())));
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut fds = vec![Fd::from(File::open("/dev/null").unwrap()); 260];
    fds.push(OwnedFd::from(writer).into());
    let writer: Fd = call(&last, &fds).unwrap();
    File::from(OwnedFd::try_from(writer).unwrap()).write_all(b"!").unwrap();
    let mut byte = [0];
    reader.read_exact(&mut byte).unwrap();
    assert_eq!(&byte, b"!");
    assert_eq!(kind(call::<Fd>(&last, &vec![fds[0].clone(); 513])), ErrorKind::TooLarge);
}

#[test]
fn a_raw_calls_error_names_the_method_and_the_interface_once_known() {
    let domain = Domain::new();
    let (server, _client, far) =
        domain.pair(&object(|_: i32| Err::<i32, _>(ErrorKind::Frozen.into())));
    assert_eq!(call::<i32>(&far, &0).unwrap_err().to_string(), "IBinder.#1: frozen");
    far.descriptor().unwrap();
    assert_eq!(call::<i32>(&far, &0).unwrap_err().to_string(), "test.IHandler.#1: frozen");
    server.shutdown();
    let outcomes =
        [("ping", far.ping()), ("dump", far.dump(&[]).map(drop)), ("#1", send(&far, &0))];
    for (method, outcome) in outcomes {
        let error = outcome.unwrap_err().to_string();
        assert!(error.starts_with(&format!("test.IHandler.{method}: dead object")), "{error}");
    }
}
