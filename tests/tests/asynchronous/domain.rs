//! `binderkit::testing::Domain`.

use std::path::PathBuf;

use binderkit::testing::Domain;
use binderkit::{Binder, ErrorKind};
use binderkit_tests::harness::{Event, Flavour, Options, Order};

use crate::support::{kind, play, stage};

#[test]
fn calls_are_marshalled_and_served_on_another_thread() {
    play(|_| {
        let (domain, local) = (Domain::new().unwrap(), stage(Flavour::Blocking).0.probe(0));
        let probe = domain.serve(local.clone()).unwrap();
        assert!(!probe.as_binder().is_local());
        assert_ne!(probe.visit().unwrap().thread, local.visit().unwrap().thread);
        assert_eq!(kind(probe.crash("contained")), ErrorKind::IllegalState);
    });
}

#[test]
fn a_killed_peer_is_mourned_and_lets_go_while_the_others_go_on() {
    play(|_| {
        let (domain, (stage, journal)) = (Domain::new().unwrap(), stage(Flavour::Blocking));
        let [service, client] = [1, 2].map(|id| domain.serve(stage.probe(id)).unwrap());
        service.keep(&client).unwrap();
        service.mourn().unwrap();
        client.keep(&stage.probe(3)).unwrap();

        domain.kill(&client).unwrap();
        assert_eq!(kind(client.echo(b"")), ErrorKind::DeadObject);
        for event in [Event::Mourned, Event::Dropped(2), Event::Dropped(3)] {
            journal.wait_for(event);
        }
        assert_eq!(service.echo(b"alive").unwrap(), b"alive");
    });
}

#[test]
fn domains_share_nothing_and_leave_nothing() {
    play(|_| {
        let (domain, other) = (Domain::new().unwrap(), Domain::new().unwrap());
        let (stage, journal) = stage(Flavour::Blocking);
        let probe = domain.serve(stage.probe(1)).unwrap();
        assert_eq!(other.runtime().services().list().unwrap(), [""; 0]);
        assert_eq!(kind(other.kill(&probe)), ErrorKind::IllegalArgument);
        assert_eq!(kind(other.serve(Binder::from(probe.clone()))), ErrorKind::IllegalArgument);

        let folder =
            PathBuf::from(domain.address().to_str().unwrap().strip_prefix("local:").unwrap());
        assert!(folder.is_dir());
        drop(domain);
        assert!(!folder.exists());
        assert_eq!(kind(probe.echo(b"")), ErrorKind::DeadObject);
        journal.wait_for(Event::Dropped(1));
    });
}

#[test]
fn a_real_process_can_join() {
    play(|scene| {
        let domain = Domain::new().unwrap();
        let peer = scene.peer_with(|command| {
            command.env("BINDERKIT_ADDRESS", domain.address());
        });
        peer.run(Order::Open(None, Options::default()));
        let _peer = peer.serving("probe");
        assert_eq!(domain.runtime().services().list().unwrap(), ["probe"]);
    });
}
