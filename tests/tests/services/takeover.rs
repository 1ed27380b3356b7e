//! The manager's host goes, and a survivor takes over.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use binderkit::{ErrorKind, Runtime, with_timeout};
use binderkit_tests::harness::{Event, GRACE, Order, Peer, eventually, hosts_manager, patience};

use crate::domain::{Probe, await_names, check, failure, in_domain, probe, wait, watch};

/// Takes out whichever of `servers` hosts the manager, once one does.
fn take_host<T>(servers: &mut Vec<(T, Peer)>) -> Peer {
    let hosts =
        || Vec::from_iter((0..servers.len()).filter(|&at| hosts_manager(servers[at].1.pid())));
    let at = eventually(|| match hosts()[..] {
        [at] => Ok(at),
        ref several => Err(format!("the hosts are {several:?}")),
    });
    servers.remove(at).1
}

fn names_and_watches_return_after(end: fn(&mut Peer)) {
    in_domain(move |domain| {
        let (mut host, survivor) = (domain.server("host"), domain.server("a").serving("b"));
        let (runtime, watcher) = (domain.runtime(), domain.peer());
        watcher.run(Order::Watch("later".into()));
        let held: Probe = runtime.services().check("a").unwrap();

        end(&mut host);
        held.visit().unwrap();
        assert_eq!(runtime.services().check("a"), Ok(held));
        assert_eq!(domain.peer().check("b"), Ok(survivor.pid()));
        await_names(&runtime, &["a", "b"]);
        assert!(hosts_manager(survivor.pid()));
        let later = domain.server("later");
        watcher.wait_for(Event::Announced(later.pid().0));
    });
}

#[test]
fn names_and_watches_return_after_the_host_is_killed() {
    names_and_watches_return_after(|host| host.kill());
}

#[test]
fn names_and_watches_return_after_the_host_exits() {
    names_and_watches_return_after(|host| host.finish());
}

#[test]
fn names_and_watches_return_after_the_host_shuts_its_runtime_down() {
    names_and_watches_return_after(|host| host.run(Order::Shutdown));
}

#[test]
fn a_survivor_takes_over_without_being_asked() {
    in_domain(|domain| {
        let (host, survivor) = (domain.server("host"), domain.server("survivor"));
        host.kill();
        eventually(|| hosts_manager(survivor.pid()).then_some(()).ok_or("nobody has taken over"));
    });
}

#[test]
fn a_live_name_is_never_missing_while_host_after_host_is_killed() {
    in_domain(|domain| {
        let mut servers = Vec::from(["a", "b", "c", "d", "e"].map(|n| (n, domain.server(n))));
        let runtime = domain.runtime();
        while servers.len() > 1 {
            let host = take_host(&mut servers);
            let killed = AtomicBool::new(false);
            thread::scope(|threads| {
                threads.spawn(|| {
                    host.kill();
                    killed.store(true, Ordering::Relaxed);
                });
                for _ in 0..2 {
                    loop {
                        let listed = runtime.services().list().unwrap();
                        for (name, server) in &servers {
                            assert_eq!(check(&runtime, name), Ok(server.pid()));
                            assert!(listed.contains(&name.to_string()), "{name}: {listed:?}");
                        }
                        if killed.load(Ordering::Relaxed) {
                            break;
                        }
                    }
                }
            });
        }
    });
}

/// Runs `test` once a new manager is up, and the name "slow" is held by a stopped process.
fn with_a_name_on_its_way_back(test: fn(&Runtime, &Peer)) {
    in_domain(move |domain| {
        let [host, slow, _quick] = ["host", "slow", "quick"].map(|name| domain.server(name));
        let runtime = domain.runtime();
        slow.suspend();
        host.kill();
        await_names(&runtime, &["quick", "slow"]);
        test(&runtime, &slow);
    });
}

#[test]
fn a_name_whose_process_is_slow_to_return_is_not_denied() {
    with_a_name_on_its_way_back(|runtime, slow| {
        let error = with_timeout(GRACE, || check(runtime, "slow")).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Unreachable | ErrorKind::TimedOut), "{error}");
        slow.resume();
        assert_eq!(check(runtime, "slow"), Ok(slow.pid()));
    });
}

#[test]
fn a_name_whose_process_dies_on_its_way_back_is_gone() {
    with_a_name_on_its_way_back(|runtime, slow| {
        slow.kill();
        failure(check(runtime, "slow"), ErrorKind::NotFound);
    });
}

#[test]
fn a_name_is_not_denied_while_nobody_has_taken_over() {
    in_domain(|domain| {
        let (host, slow) = (domain.server("host"), domain.server("slow"));
        slow.suspend();
        host.kill();
        let runtime = domain.runtime();
        failure(with_timeout(GRACE, || check(&runtime, "slow")), ErrorKind::Unreachable);
        slow.resume();
        assert_eq!(wait(&runtime, "slow"), slow.pid());
    });
}

#[test]
fn a_replaced_service_does_not_get_its_name_back() {
    in_domain(|domain| {
        let (host, runtime) = (domain.server("host"), domain.runtime());
        let (_old, new) = (domain.server("job").serving("old"), domain.server("job"));
        // The old one alone is awake to take over, so it has every chance.
        new.suspend();
        host.kill();
        wait(&runtime, "old");
        new.resume();
        assert_eq!(check(&runtime, "job"), Ok(new.pid()));

        new.kill();
        await_names(&runtime, &["old"]);
    });
}

#[test]
fn a_service_replaced_during_a_takeover_does_not_get_its_name_back() {
    in_domain(|domain| {
        let (host, old) = (domain.server("host"), domain.server("job").serving("old"));
        old.suspend();
        host.kill();
        let (new, runtime) = (domain.server("job"), domain.runtime());
        old.resume();
        // Names return in order, so "job" has had its turn.
        wait(&runtime, "old");
        assert_eq!(check(&runtime, "job"), Ok(new.pid()));
    });
}

#[test]
fn the_latest_add_stands_when_adds_race_with_takeovers() {
    in_domain(|domain| {
        let runtime = domain.runtime();
        let host = domain.server("host");
        let killed = AtomicBool::new(false);
        let replace = || {
            let latest = probe();
            runtime.services().add("job", &latest).unwrap();
            assert_eq!(runtime.services().check("job"), Ok(latest));
        };
        replace();
        thread::scope(|threads| {
            threads.spawn(|| {
                host.kill();
                killed.store(true, Ordering::Relaxed);
            });
            while !killed.load(Ordering::Relaxed) {
                replace();
            }
            (0..20).for_each(|_| replace());
        });
    });
}

#[test]
fn a_takeover_does_not_announce_the_same_service_again() {
    in_domain(|domain| {
        let (host, first, runtime) =
            (domain.server("host"), domain.server("job"), domain.runtime());
        let (_watch, arrivals) = watch(&runtime, "job");
        assert_eq!(arrivals.recv_timeout(patience()), Ok(first.pid()));
        host.kill();
        wait(&runtime, "job");
        thread::sleep(GRACE);
        let second = domain.server("job");
        assert_eq!(arrivals.recv_timeout(patience()), Ok(second.pid()));
    });
}

#[test]
fn a_wait_and_a_watch_outlast_the_death_of_every_server() {
    in_domain(|domain| {
        let (only, client) = (domain.server("only"), domain.peer());
        client.run(Order::Watch("next".into()));
        client.send(Order::Wait("next".into()));
        only.kill();
        failure(check(&domain.runtime(), "only"), ErrorKind::NotFound);

        let next = domain.server("next");
        assert_eq!(client.answer(), Ok(next.pid().0));
        client.wait_for(Event::Announced(next.pid().0));
    });
}

#[test]
fn a_standing_manager_is_the_only_one_and_a_server_succeeds_it() {
    in_domain(|domain| {
        let manager = domain.peer();
        manager.run(Order::Host(None));
        domain.peer().refusal(Order::Host(None)).assert_kind(ErrorKind::AlreadyExists);
        let server = domain.server("job");
        assert!(!hosts_manager(server.pid()));

        manager.kill();
        assert_eq!(check(&domain.runtime(), "job"), Ok(server.pid()));
    });
}

#[test]
fn a_name_that_threads_raced_to_add_returns_with_the_winner() {
    in_domain(|domain| {
        let (host, runtime) = (domain.server("host"), domain.runtime());
        let names = Vec::from_iter((0..30).map(|number| format!("job-{number}")));
        thread::scope(|threads| {
            for _ in 0..3 {
                threads.spawn(|| {
                    names.iter().for_each(|name| runtime.services().add(name, &probe()).unwrap())
                });
            }
        });
        let winners = || {
            Vec::from_iter(
                names.iter().map(|name| runtime.services().check::<Probe>(name).unwrap()),
            )
        };
        let before = winners();
        host.kill();
        assert_eq!(winners(), before);
    });
}
