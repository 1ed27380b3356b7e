//! What the manager and its clients cost when nothing happens, and leave when they end.

use std::sync::mpsc;
use std::thread;

use binderkit::{Binder, Code, Parcel, Reader, Result, Runtime, Service};
use binderkit_tests::harness::{Census, Event, GRACE, Options, Order};

use crate::domain::in_domain;

#[test]
fn nobody_runs_after_a_takeover_has_settled() {
    in_domain(|domain| {
        let (host, a, b) = (domain.server("host"), domain.server("a"), domain.server("b"));
        let (watcher, waiter) = (domain.peer(), domain.peer());
        watcher.run(Order::Watch("a".into()));
        waiter.send(Order::Wait("never".into()));
        watcher.wait_for(Event::Announced(a.pid().0));
        host.kill();
        Census::await_idle(&[a.pid(), b.pid(), watcher.pid(), waiter.pid()]);
    });
}

#[test]
fn waiting_for_a_first_manager_uses_no_cpu() {
    in_domain(|domain| {
        let (watcher, waiter) = (domain.peer(), domain.peer());
        watcher.run(Order::Watch("never".into()));
        waiter.send(Order::Wait("never".into()));
        Census::await_idle(&[watcher.pid(), waiter.pid()]);
    });
}

#[test]
fn every_role_ends_with_no_thread_descriptor_or_socket_left() {
    for ending in [Order::DropRuntime, Order::Shutdown] {
        in_domain(move |domain| {
            let [host, heir, watcher] = [(); 3].map(|()| {
                let peer = domain.scene.peer();
                peer.run(Order::Sync);
                (peer.census(), peer.open(&domain.address, Options::default()))
            });
            host.1.run(Order::Add("host".into()));
            heir.1.run(Order::Add("heir".into()));
            for (_, peer) in [&host, &heir, &watcher] {
                peer.run(Order::Watch("heir".into()));
                peer.wait_for(Event::Announced(heir.1.pid().0));
            }
            // Each in turn finds the one before it gone, and the watcher finds nobody.
            for (baseline, peer) in [&host, &heir, &watcher] {
                peer.run(ending.clone());
                baseline.await_return(peer.pid());
            }
            // Links stay until the next manager, but lead nowhere.
            let files = Vec::from_iter(domain.files().into_iter().filter(|file| file.exists()));
            assert_eq!(files, [domain.folder.join("manager.lock")]);
        });
    }
}

#[test]
fn a_host_forgets_clients_that_were_killed() {
    in_domain(|domain| {
        let host = domain.server("host");
        Census::await_idle(&[host.pid()]);
        let baseline = host.census();
        for id in 1..=10 {
            let client = domain.server("client");
            client.run(Order::Watch("host".into()));
            client.run(Order::Take("host".into(), id));
            client.kill();
            host.wait_for(Event::Dropped(id));
        }
        baseline.await_return(host.pid());
    });
}

#[test]
fn join_returns_only_once_the_handler_that_shut_down_has_finished() {
    struct Quit(Runtime, mpsc::Sender<()>);
    impl Service for Quit {
        fn descriptor(&self) -> &str {
            ""
        }

        fn on_transact(&self, _: Code, _: &mut Reader<'_>, _: &mut Parcel) -> Result<()> {
            self.0.shutdown();
            // Gives `join` its chance to return too early.
            thread::sleep(GRACE / 10);
            self.1.send(()).unwrap();
            Ok(())
        }
    }
    in_domain(|domain| {
        let (server, client, (finished, finishes)) =
            (domain.runtime(), domain.runtime(), mpsc::channel());
        server.services().add("quit", &Binder::new(Quit(server.clone(), finished))).unwrap();
        let quit: Binder = client.services().check("quit").unwrap();
        let caller = thread::spawn(move || quit.transact(Code(1), quit.request()).map(drop));
        server.join().unwrap();
        assert_eq!((finishes.try_recv(), caller.join().unwrap()), (Ok(()), Ok(())));
    });
}
