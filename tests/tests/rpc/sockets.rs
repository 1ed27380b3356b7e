//! Addresses, socket files, and who may be at the other end.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use binderkit::{Access, ErrorKind, RpcOptions, Runtime, WireProfile};
use binderkit_tests::harness::{Options, Order};

use crate::{NAME, check, connect, failure, play};

#[test]
fn a_dead_servers_socket_file_is_replaced_and_a_live_ones_is_not() {
    play(|bench| {
        let first = bench.server(Options::default());
        let add = |runtime: &Runtime| runtime.services().add(NAME, &bench.stage.probe(1));
        let second = bench.runtime();
        failure(add(&second), ErrorKind::AlreadyExists);
        assert_eq!(bench.client().visit().unwrap().pid, i64::from(first.pid().0));

        first.kill();
        assert!(bench.path.exists());
        add(&second).unwrap();
        bench.client().visit().unwrap();
        drop(second);
        assert!(!bench.path.exists());
    });
}

#[test]
fn a_file_that_is_not_ours_is_never_removed() {
    play(|bench| {
        let server = bench.serve(bench.builder());
        let document = bench.path.with_extension("txt");
        fs::write(&document, "precious").unwrap();
        fs::rename(document, &bench.path).unwrap();
        drop(server);
        failure(
            bench.runtime().services().add(NAME, &bench.stage.probe(1)),
            ErrorKind::AlreadyExists,
        );
        assert_eq!(fs::read_to_string(&bench.path).unwrap(), "precious");
    });
}

#[test]
fn of_servers_that_find_one_stale_file_one_wins() {
    play(|bench| {
        bench.server(Options::default()).kill();
        let rivals =
            [(); 4].map(|()| bench.scene.peer().open(&bench.address(), Options::default()));
        rivals.iter().for_each(|rival| rival.send(Order::Add(NAME.into())));
        let winners =
            Vec::from_iter(rivals.iter().filter(|rival| rival.answer::<String>().is_ok()));
        assert_eq!(winners.len(), 1);
        assert_eq!(bench.client().visit().unwrap().pid, i64::from(winners[0].pid().0));
    });
}

#[test]
fn a_socket_file_is_private_unless_shared() {
    for (access, mode) in [(Access::Private, 0o600), (Access::Shared, 0o666)] {
        play(move |bench| {
            let _server = bench.serve(bench.builder().access(access));
            assert_eq!(fs::metadata(&bench.path).unwrap().permissions().mode() & 0o777, mode);
        });
    }
}

#[test]
#[ignore = "needs root, to start a process as another user"]
fn another_user_needs_sharing_and_is_known_for_who_it_is() {
    const STRANGER: u32 = 1234;
    play(|bench| {
        let stranger = |options| {
            let peer = bench.scene.peer();
            peer.run(Order::BecomeUser(STRANGER));
            peer.open(&bench.address(), options)
        };
        let private = bench.serve(bench.builder());
        fs::set_permissions(&bench.path, Permissions::from_mode(0o666)).unwrap();
        stranger(Options::default()).check(NAME).unwrap_err().assert_kind(ErrorKind::Unreachable);
        drop(private);

        let shared = bench.serve(bench.builder().access(Access::Shared));
        let client = stranger(Options::default());
        assert_eq!(client.ask(Order::Identify(NAME.into())), Ok((client.pid().0, STRANGER)));
        drop(shared);

        fs::set_permissions(bench.scene.folder(), Permissions::from_mode(0o1777)).unwrap();
        let _squatter = stranger(Options::default()).serving(NAME);
        failure(check(bench.builder()), ErrorKind::Security);
        connect(bench.builder().access(Access::Shared)).visit().unwrap();
    });
}

/// Building a runtime neither binds nor connects.
#[test]
fn what_cannot_work_is_refused_when_the_runtime_is_built() {
    let at = |address: &str| Runtime::builder().address(address);
    let error = failure(at("rpc-tcp:192.0.2.1:7000").build(), ErrorKind::Security);
    assert!(error.message().contains("TLS"), "{error}");
    let loopback = || at("rpc-tcp:127.0.0.1:0");
    for builder in [
        at("rpc-unix:"),
        at(&format!("rpc-unix:{}", "x".repeat(200))),
        at("rpc-tcp:localhost"),
        at("rpc-vsock:3"),
        loopback().rpc(RpcOptions::new().max_version(3)),
        loopback().rpc(RpcOptions::new().incoming_connections(65)),
        loopback().wire_profile(WireProfile::ANDROID_12),
    ] {
        failure(builder.build(), ErrorKind::IllegalArgument);
    }
}
