//! Being told when a name is taken.

use std::sync::{Arc, Mutex, mpsc};
use std::{panic, thread};

use binderkit::{ErrorKind, Pid, Runtime};
use binderkit_tests::harness::{GRACE, eventually, patience};

use crate::domain::{Domain, Probe, check, in_domain, probe, watch};

/// A watcher must behave the same whether or not its process happens to host the manager.
fn as_host_and_as_guest(test: fn(&Domain, &Runtime)) {
    for another_hosts in [false, true] {
        in_domain(move |domain| {
            let _host = another_hosts.then(|| domain.server("host"));
            let runtime = domain.runtime();
            runtime.services().add("watcher", &probe()).unwrap();
            test(domain, &runtime);
            runtime.shutdown();
        });
    }
}

#[test]
fn a_watch_hears_of_the_present_service_and_each_later_one() {
    as_host_and_as_guest(|domain, runtime| {
        let present = domain.server("job");
        let (_watch, arrivals) = watch(runtime, "job");
        assert_eq!(arrivals.recv_timeout(patience()), Ok(present.pid()));
        let _other = domain.server("other");
        for _ in 0..2 {
            let later = domain.server("job");
            assert_eq!(arrivals.recv_timeout(patience()), Ok(later.pid()));
        }
    });
}

#[test]
fn a_watch_may_begin_before_there_is_a_manager() {
    in_domain(|domain| {
        let runtime = domain.runtime();
        let (_watch, arrivals) = watch(&runtime, "job");
        thread::sleep(3 * GRACE);
        let server = domain.server("job");
        assert_eq!(arrivals.recv_timeout(patience()), Ok(server.pid()));
    });
}

#[test]
fn a_dropped_watch_hears_nothing_and_lets_its_callback_go() {
    as_host_and_as_guest(|domain, runtime| {
        let ((dropped, silence), (_standing, arrivals)) =
            (watch(runtime, "job"), watch(runtime, "job"));
        drop(dropped);
        let server = domain.server("job");
        assert_eq!(arrivals.recv_timeout(patience()), Ok(server.pid()));
        assert_eq!(silence.iter().count(), 0);
    });
}

#[test]
fn a_process_may_watch_its_own_name_and_use_the_manager_in_the_callback() {
    as_host_and_as_guest(|_, runtime| {
        let ((sender, outcomes), inside) = (mpsc::channel(), runtime.clone());
        let _watch = runtime.services().watch("mine", move |_| {
            let added = inside.services().add("echo", &probe());
            sender.send(added.and_then(|()| check(&inside, "mine"))).unwrap();
        });
        runtime.services().add("mine", &probe()).unwrap();
        assert_eq!(outcomes.recv_timeout(patience()), Ok(Ok(Pid::current())));
    });
}

#[test]
fn a_callback_that_blocks_holds_up_neither_watch_nor_add() {
    as_host_and_as_guest(|domain, runtime| {
        let (state, (sender, calls)) = (Arc::new(Mutex::new(())), mpsc::channel());
        let (locked, shared) = (state.lock().unwrap(), state.clone());
        let _watch = runtime.services().watch("watcher", move |_| {
            drop(shared.lock());
            sender.send(()).unwrap();
        });
        let _successor = domain.server("watcher");
        drop(locked);
        calls.recv_timeout(patience()).unwrap();
    });
}

#[test]
fn a_callback_that_panics_fails_no_add_and_hears_of_the_next_service() {
    as_host_and_as_guest(|domain, runtime| {
        let (sender, calls) = mpsc::channel();
        let _watch = runtime.services().watch("job", move |_| {
            sender.send(()).unwrap();
            panic::resume_unwind(Box::new(()));
        });
        for _ in 0..2 {
            let _server = domain.server("job");
            calls.recv_timeout(patience()).unwrap();
        }
    });
}

#[test]
fn after_racing_adds_a_watcher_is_left_with_the_winner() {
    as_host_and_as_guest(|_, runtime| {
        let latest = Arc::new(Mutex::new(None));
        let heard = latest.clone();
        let _watch = runtime.services().watch("job", move |service| {
            *heard.lock().unwrap() = Some(service);
        });
        for _ in 0..20 {
            thread::scope(|threads| {
                for _ in 0..3 {
                    threads.spawn(|| runtime.services().add("job", &probe()).unwrap());
                }
            });
            let winner: Probe = runtime.services().check("job").unwrap();
            let agrees = || latest.lock().unwrap().as_ref() == Some(winner.as_binder());
            eventually(|| agrees().then_some(()).ok_or("the watcher last heard of a loser"));
        }
    });
}

#[test]
fn a_process_has_a_bounded_number_of_watches_and_dropped_ones_do_not_count() {
    in_domain(|domain| {
        let (_host, runtime) = (domain.server("host"), domain.runtime());
        let watch = || runtime.services().watch("job", drop);
        let mut watches = Vec::from_iter((0..4096).map(|_| watch().unwrap()));
        assert_eq!(watch().unwrap_err().kind(), ErrorKind::TooLarge);
        watches.pop();
        drop(eventually(watch));
    });
}
