//! Adding, finding and listing names.

use std::thread;
use std::time::{Duration, Instant};

use binderkit::{Binder, Code, ErrorKind, Parcel, Pid, Reader, Result, Service, Strong};
use binderkit_tests::harness::aidl::IStranger;
use binderkit_tests::harness::{Event, GRACE, Options, Order, eventually, hosts_manager, patience};

use crate::domain::{Probe, await_names, check, failure, in_domain, probe, wait};

#[test]
fn names_are_found_and_listed_in_order() {
    in_domain(|domain| {
        let (first, second) = (domain.server("b"), domain.server("c/1").serving("a"));
        let runtime = domain.runtime();
        assert_eq!(runtime.services().list().unwrap(), ["a", "b", "c/1"]);
        assert_eq!(check(&runtime, "b"), Ok(first.pid()));
        assert_eq!(check(&runtime, "a"), Ok(second.pid()));
    });
}

#[test]
fn a_process_finds_its_own_service_as_the_local_object() {
    for another_hosts in [false, true] {
        in_domain(move |domain| {
            let _host = another_hosts.then(|| domain.server("host"));
            let (runtime, mine) = (domain.runtime(), probe());
            runtime.services().add("mine", &mine).unwrap();
            assert_eq!(runtime.services().check("mine"), Ok(mine));
        });
    }
}

#[test]
fn a_missing_name_and_a_wrong_interface_are_told_apart() {
    in_domain(|domain| {
        let runtime = domain.runtime();
        failure(check(&runtime, "printer"), ErrorKind::NotFound);
        assert_eq!(runtime.services().list().unwrap(), [""; 0]);

        let _server = domain.server("probe");
        assert!(
            failure(check(&runtime, "printer"), ErrorKind::NotFound).message().contains("printer")
        );
        let services = runtime.services();
        failure(services.check::<Strong<dyn IStranger>>("probe"), ErrorKind::WrongInterface);
        failure(
            services.wait::<Strong<dyn IStranger>>("probe", patience()),
            ErrorKind::WrongInterface,
        );
    });
}

#[test]
fn a_bad_name_is_refused() {
    in_domain(|domain| {
        let runtime = domain.runtime();
        for name in ["", "two words", "new\nline", "é", &"x".repeat(128)] {
            failure(runtime.services().add(name, &probe()), ErrorKind::IllegalArgument);
            failure(check(&runtime, name), ErrorKind::IllegalArgument);
        }
        for name in ["..", "../up", "/", &"x".repeat(127)] {
            runtime.services().add(name, &probe()).unwrap();
            assert_eq!(domain.peer().check(name), Ok(Pid::current()));
        }
    });
}

#[test]
fn a_service_with_an_empty_descriptor_is_listed_and_found() {
    struct Nameless;
    impl Service for Nameless {
        fn descriptor(&self) -> &str {
            ""
        }
        fn on_transact(&self, _: Code, _: &mut Reader<'_>, _: &mut Parcel) -> Result<()> {
            Ok(())
        }
    }
    in_domain(|domain| {
        let (_host, server, client) = (domain.server("host"), domain.runtime(), domain.runtime());
        server.services().add("nameless", &Binder::new(Nameless)).unwrap();
        assert_eq!(client.services().list().unwrap(), ["host", "nameless"]);
        assert_eq!(client.services().check::<Binder>("nameless").unwrap().descriptor(), Ok(""));
    });
}

#[test]
fn a_wait_ends_when_the_service_comes_with_or_without_a_manager() {
    in_domain(|domain| {
        let client = domain.peer();
        let _servers = ["first", "second"].map(|name| {
            client.send(Order::Wait(name.into()));
            thread::sleep(GRACE);
            let server = domain.server(name);
            assert_eq!(client.answer(), Ok(server.pid().0));
            server
        });
    });
}

#[test]
fn a_wait_times_out_no_sooner_than_asked() {
    for with_manager in [false, true] {
        in_domain(move |domain| {
            let _host = with_manager.then(|| domain.server("host"));
            let (runtime, started) = (domain.runtime(), Instant::now());
            let error =
                failure(runtime.services().wait::<Probe>("late", GRACE), ErrorKind::TimedOut);
            assert!(started.elapsed() >= GRACE && error.message().contains("late"), "{error}");
        });
    }
}

#[test]
fn a_shutdown_ends_a_wait() {
    in_domain(|domain| {
        let runtime = domain.runtime();
        thread::scope(|threads| {
            let wait = || runtime.services().wait::<Probe>("never", Duration::MAX);
            threads.spawn(move || failure(wait(), ErrorKind::DeadObject));
            thread::sleep(GRACE);
            runtime.shutdown();
        });
    });
}

#[test]
fn a_name_goes_with_its_process_and_leaves_no_file() {
    in_domain(|domain| {
        let (_host, runtime) = (domain.server("host"), domain.runtime());
        await_names(&runtime, &["host"]);
        let files = domain.files().len();
        let (killed, mut exited) = (domain.server("killed"), domain.server("exited"));
        let shut_down = domain.server("shut-down");

        killed.kill();
        exited.finish();
        shut_down.run(Order::Shutdown);
        await_names(&runtime, &["host"]);
        failure(check(&runtime, "killed"), ErrorKind::NotFound);
        eventually(|| match domain.files() {
            left if left.len() == files => Ok(()),
            left => Err(format!("{files} files have become {left:?}")),
        });
    });
}

#[test]
fn a_wait_passes_over_a_dead_service_for_its_successor() {
    in_domain(|domain| {
        let (_host, runtime) = (domain.server("host"), domain.runtime());
        let first = domain.server("job");
        let _stale: Probe = runtime.services().check("job").unwrap();
        first.kill();
        await_names(&runtime, &["host"]);
        thread::scope(|threads| {
            let found = threads.spawn(|| wait(&runtime, "job"));
            let second = domain.server("job");
            assert_eq!(found.join().unwrap(), second.pid());
        });
    });
}

#[test]
fn the_same_user_replaces_a_name_and_the_old_holders_death_leaves_it() {
    in_domain(|domain| {
        let (_host, runtime) = (domain.server("host"), domain.runtime());
        let (old, new) = (domain.server("job").serving("old"), domain.server("job"));
        old.kill();
        await_names(&runtime, &["host", "job"]);
        assert_eq!(check(&runtime, "job"), Ok(new.pid()));
    });
}

#[test]
fn a_service_that_its_own_process_replaces_is_dropped() {
    in_domain(|domain| {
        let _host = domain.server("host");
        domain.server("job").serving("job").wait_for(Event::Dropped(0));
    });
}

#[test]
fn a_service_that_another_process_replaces_is_dropped() {
    for another_hosts in [false, true] {
        in_domain(move |domain| {
            let _host = another_hosts.then(|| domain.server("host"));
            let (old, new) = (domain.server("job"), domain.server("job"));
            old.wait_for(Event::Dropped(0));
            assert_eq!(check(&domain.runtime(), "job"), Ok(new.pid()));
        });
    }
}

#[test]
fn servers_that_start_together_agree_on_one_manager() {
    in_domain(|domain| {
        let names = ["a", "b", "c", "d", "e", "f"];
        let servers = names.map(|_| domain.peer());
        names.iter().zip(&servers).for_each(|(&name, peer)| peer.send(Order::Add(name.into())));
        servers.iter().for_each(|peer| drop(peer.answer::<String>().unwrap()));
        assert_eq!(domain.runtime().services().list().unwrap(), names);
        assert_eq!(servers.iter().filter(|peer| hosts_manager(peer.pid())).count(), 1);
    });
}

#[test]
fn short_lived_clients_never_host_and_never_disturb_the_services() {
    in_domain(|domain| {
        let early = domain.peer();
        early.run(Order::Watch("job".into()));
        early.check("job").unwrap_err().assert_kind(ErrorKind::NotFound);
        let (server, runtime) = (domain.server("job"), domain.runtime());
        assert!(hosts_manager(server.pid()) && !hosts_manager(early.pid()));
        let held: Probe = runtime.services().check("job").unwrap();

        early.kill();
        for killed in [false, true, false, true] {
            let mut client = domain.peer();
            assert_eq!(client.check("job"), Ok(server.pid()));
            if killed {
                client.kill()
            } else {
                client.finish()
            }
            assert_eq!(runtime.services().check("job").as_ref(), Ok(&held));
        }
    });
}

#[test]
fn two_domains_do_not_see_each_other() {
    in_domain(|domain| {
        let _here = domain.server("here");
        let other = domain.scene.peer().open(&format!("{}-2", domain.address), Default::default());
        other.serving("there").check("here").unwrap_err().assert_kind(ErrorKind::NotFound);
        assert_eq!(domain.runtime().services().list().unwrap(), ["here"]);
    });
}

#[test]
fn a_stopped_service_holds_up_no_look_up() {
    in_domain(|domain| {
        let host = domain.peer_with(Options { max_threads: Some(1), ..Options::default() });
        let (host, stuck) = (host.serving("host"), domain.server("stuck"));
        let runtime = domain.runtime();
        stuck.suspend();
        let found: Binder = runtime.services().check("stuck").unwrap();
        assert_eq!(check(&runtime, "host"), Ok(host.pid()));
        stuck.resume();
        found.ping().unwrap();
    });
}

#[test]
fn a_manager_that_is_out_of_descriptors_does_not_pretend_to_add() {
    in_domain(|domain| {
        let (host, runtime) = (domain.server("host"), domain.runtime());
        await_names(&runtime, &["host"]);
        host.limit_descriptors(Some(0));
        runtime.services().add("job", &probe()).unwrap_err();

        host.limit_descriptors(None);
        runtime.services().add("job", &probe()).unwrap();
        await_names(&runtime, &["host", "job"]);
    });
}
