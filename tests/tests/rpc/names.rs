//! Names and the root object.

use std::sync::mpsc;

use binderkit::{Binder, ErrorKind, RpcOptions, Strong};
use binderkit_tests::harness::aidl::IProbe;
use binderkit_tests::harness::{Options, Order, patience};

use crate::raw::{Message, Raw};
use crate::{NAME, check, failure, play};

#[test]
fn a_server_offers_all_its_names_and_the_first_is_the_root() {
    play(|bench| {
        failure(check(bench.builder()), ErrorKind::Unreachable);
        let server = bench.server(Options::default());
        server.run(Order::Add("other".into()));
        let client = bench.runtime();
        let find = |name| client.services().check::<Binder>(name);

        assert_eq!(client.services().list().unwrap(), ["other", NAME]);
        assert_eq!(find(".").unwrap(), find(NAME).unwrap());
        assert_ne!(find("other").unwrap(), find(NAME).unwrap());
        failure(find("missing"), ErrorKind::NotFound);
        server.refusal(Order::Add(".".into())).assert_kind(ErrorKind::AlreadyExists);

        let replaced = find(NAME).unwrap();
        server.run(Order::Add(NAME.into()));
        assert_ne!(find(".").unwrap(), replaced);
        failure(client.services().add("mine", &bench.stage.probe(1)), ErrorKind::AlreadyExists);
    });
}

#[test]
fn a_watch_follows_a_name_from_one_server_to_the_next() {
    play(|bench| {
        let (client, (sender, services)) = (bench.runtime(), mpsc::channel());
        let _watch =
            client.services().watch("late", move |found| drop(sender.send(found))).unwrap();
        for _ in 0..2 {
            let server = bench.server(Options::default());
            server.run(Order::Add("late".into()));
            let found = services.recv_timeout(patience()).unwrap();
            let visit = Strong::<dyn IProbe>::try_from(found).unwrap().visit().unwrap();
            assert_eq!(visit.pid, i64::from(server.pid().0));
            server.kill();
        }
    });
}

#[test]
fn a_watch_works_for_a_client_that_the_server_cannot_call() {
    play(|bench| {
        let (server, (sender, services)) = (bench.server(Options::default()), mpsc::channel());
        let client = bench.builder().rpc(RpcOptions::new().incoming_connections(0));
        let client = client.build().unwrap();
        let _watch =
            client.services().watch("late", move |found| drop(sender.send(found))).unwrap();
        server.run(Order::Add("late".into()));
        let found = services.recv_timeout(patience()).unwrap();
        assert_eq!(client.services().check("late"), Ok(found));
    });
}

#[test]
fn a_name_that_a_policy_hides_is_not_the_root_either() {
    play(|bench| {
        let server = bench.runtime();
        let allows = |_, action, name: &str| action == binderkit::Action::Add || name != NAME;
        server.services().host_with_policy(allows).unwrap();
        server.services().add(NAME, &bench.stage.probe(0)).unwrap();
        failure(check(bench.builder()), ErrorKind::Security);
        failure(bench.runtime().services().check::<Binder>("."), ErrorKind::NotFound);

        let mut raw = Raw::rootless(&bench.path, 2);
        assert_eq!(
            raw.ask_for_root(),
            Message::Reply { status: 0, data: vec![0, 0], table: vec![] }
        );
        server.services().add(".", &bench.stage.probe(1)).unwrap();
        Raw::client(&bench.path, 2);
    });
}
