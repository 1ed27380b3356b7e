//! A peer that misbehaves loses its own link, and harms no one else.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::fs::{FileExt, FileTypeExt};
use std::path::{Path, PathBuf};

use binderkit::{Code, ErrorKind, Fd, Parcel, with_timeout};
use binderkit_tests::harness::{Event, GRACE, Options, Order, Peer, eventually, pattern};
use rustix::net::{AddressFamily, SocketAddrUnix, SocketFlags, SocketType};

use crate::domain::{Domain, Probe, failure, in_domain, probe};

/// A client of the service "victim", which holds its object 1.
struct Bystander(Probe);

impl Bystander {
    fn new(domain: &Domain) -> Self {
        Self(service(domain).create(1).unwrap())
    }

    #[track_caller]
    fn assert_unharmed(&self, domain: &Domain, victim: &Peer) {
        let data = pattern(1 << 20);
        assert!(self.0.echo(&data).unwrap() == data);
        assert_eq!(domain.peer().check("victim"), Ok(victim.pid()));
    }
}

fn service(domain: &Domain) -> Probe {
    domain.runtime().services().check("victim").unwrap()
}

fn victim_with(domain: &Domain, options: Options) -> Peer {
    domain.peer_with(options).serving("victim")
}

fn sockets(domain: &Domain) -> Vec<PathBuf> {
    let is_socket = |path: &PathBuf| path.metadata().is_ok_and(|file| file.file_type().is_socket());
    let sockets = Vec::from_iter(domain.files().into_iter().filter(is_socket));
    assert!(!sockets.is_empty());
    sockets
}

fn connect(path: &Path) -> File {
    let (family, flags) = (AddressFamily::UNIX, SocketFlags::CLOEXEC);
    let socket = rustix::net::socket_with(family, SocketType::SEQPACKET, flags, None).unwrap();
    rustix::net::connect(&socket, &SocketAddrUnix::new(path).unwrap()).unwrap();
    socket.into()
}

/// Fills the memory that a peer shares with noise. It is stopped meanwhile, so its mappings stay put.
fn scribble(peer: &Peer, seed: u64) {
    peer.suspend();
    let memory = File::options().write(true).open(format!("/proc/{}/mem", peer.pid())).unwrap();
    let maps = fs::read_to_string(format!("/proc/{}/maps", peer.pid())).unwrap();
    let shared = maps.lines().filter(|line| line.contains(" rw-s ") && line.contains("/memfd:"));
    assert_ne!(shared.clone().count(), 0);
    let mut random = fastrand::Rng::with_seed(seed);
    for line in shared {
        let mut bounds = line.split(['-', ' ']).map(|hex| u64::from_str_radix(hex, 16).unwrap());
        let (start, end) = (bounds.next().unwrap(), bounds.next().unwrap());
        let mut noise = vec![0; (end - start) as usize];
        random.fill(&mut noise);
        memory.write_all_at(&noise, start).unwrap();
    }
    peer.resume();
}

#[test]
fn garbage_in_shared_memory_harms_only_its_writer() {
    in_domain(|domain| {
        let (victim, bystander) = (domain.server("victim"), Bystander::new(domain));
        for seed in 2..10 {
            let vandal = domain.peer();
            vandal.run(Order::Take("victim".into(), seed));
            vandal.run(Order::Pester("victim".into(), 1 << (2 * seed)));
            vandal.wait_for(Event::Busy);
            scribble(&vandal, seed as u64);
            bystander.assert_unharmed(domain, &victim);
            // Its own runtime reads the same garbage, and must survive that too.
            vandal.run(Order::Sync);
            vandal.kill();
            victim.wait_for(Event::Dropped(seed));
        }
    });
}

#[test]
fn garbage_on_a_socket_loses_the_connection() {
    in_domain(|domain| {
        let (victim, bystander) = (domain.server("victim"), Bystander::new(domain));
        for socket in sockets(domain) {
            for garbage in [vec![0xff; 4096], vec![0; 4096], pattern(4096)] {
                let mut stream = connect(&socket);
                // The other end may hang up at any point, and that is all that we wait for.
                let _ =
                    stream.write_all(&garbage).and_then(|()| stream.read_to_end(&mut Vec::new()));
            }
        }
        bystander.assert_unharmed(domain, &victim);
    });
}

#[test]
fn silent_connections_hold_up_nobody() {
    in_domain(|domain| {
        let victim = victim_with(domain, Options { max_threads: Some(1), ..Options::default() });
        let bystander = Bystander::new(domain);
        let _silent =
            Vec::from_iter(sockets(domain).iter().cycle().take(30).map(|socket| connect(socket)));
        bystander.assert_unharmed(domain, &victim);
    });
}

#[test]
fn a_peer_that_stops_in_mid_message_holds_up_nobody() {
    in_domain(|domain| {
        let victim = victim_with(domain, Options { max_threads: Some(1), ..Options::default() });
        let bystander = Bystander::new(domain);
        let slacker = domain.peer();
        slacker.run(Order::Take("victim".into(), 2));
        // Messages far larger than a link's memory, so that one is nearly always under way.
        slacker.run(Order::Pester("victim".into(), 16 << 20));
        slacker.wait_for(Event::Busy);
        for _ in 0..3 {
            slacker.suspend();
            bystander.assert_unharmed(domain, &victim);
            slacker.resume();
        }
        slacker.kill();
        victim.wait_for(Event::Dropped(2));
    });
}

#[test]
fn bytes_that_only_look_like_a_reference_are_no_reference() {
    in_domain(|domain| {
        let (victim, bystander) = (domain.server("victim"), Bystander::new(domain));
        let target = service(domain);
        let keep = Code(10);
        let genuine = || {
            let mut request = target.as_binder().request();
            request.write("conformance.IProbe").and_then(|()| request.write(&probe())).unwrap();
            request
        };
        target.as_binder().transact(keep, genuine()).unwrap();
        let forged = Parcel::from_bytes(genuine().as_bytes().to_vec());
        target.as_binder().transact(keep, forged).unwrap_err();
        assert_eq!(service(domain).kept().unwrap().len(), 1);
        bystander.assert_unharmed(domain, &victim);
    });
}

#[test]
fn a_peer_may_hold_only_so_many_objects() {
    in_domain(|domain| {
        let victim = victim_with(domain, Options { max_objects: Some(20), ..Options::default() });
        let (bystander, target) = (Bystander::new(domain), service(domain));
        let mut held = Vec::new();
        let refusal =
            (100..200).try_for_each(|id| target.create(id).map(|object| held.push(object)));
        failure(refusal, ErrorKind::TooLarge);
        assert!((15..=20).contains(&held.len()), "{} objects", held.len());
        victim.wait_for(Event::Dropped(100 + held.len() as i32));
        bystander.assert_unharmed(domain, &victim);

        held.clear();
        eventually(|| target.create(2));
    });
}

#[test]
fn a_peer_may_give_only_so_many_objects() {
    in_domain(|domain| {
        let victim = victim_with(domain, Options { max_objects: Some(20), ..Options::default() });
        let (bystander, target) = (Bystander::new(domain), service(domain));
        (0..=20).try_for_each(|_| target.keep(&probe())).unwrap_err();
        bystander.assert_unharmed(domain, &victim);
    });
}

#[test]
fn a_peer_may_queue_only_so_many_descriptors() {
    in_domain(|domain| {
        let victim =
            victim_with(domain, Options { max_descriptors: Some(16), ..Options::default() });
        let (bystander, target) = (Bystander::new(domain), service(domain));
        let file = Fd::from(tempfile::tempfile().unwrap());
        target.hold_oneway(1).unwrap();
        let before = victim.census().descriptors;
        let send = |_| {
            let mut request = target.as_binder().request();
            request.write(&file)?;
            with_timeout(GRACE, || target.as_binder().transact_oneway(Code(999), request))
        };
        (0..200).try_for_each(send).unwrap_err();
        target.visit().unwrap();
        assert!(victim.census().descriptors <= before + 16, "{before}, then {:?}", victim.census());
        failure(service(domain).stamp(&vec![file; 17]), ErrorKind::TooLarge);
        bystander.assert_unharmed(domain, &victim);
    });
}

#[test]
fn a_peer_may_open_only_so_many_links() {
    in_domain(|domain| {
        let victim = victim_with(domain, Options { max_links: Some(4), ..Options::default() });
        let look =
            || with_timeout(5 * GRACE, || domain.runtime().services().check::<Probe>("victim"));
        let mut links = vec![service(domain)];
        links.extend((0..10).map_while(|_| look().ok()));
        assert!(links.len() <= 4, "{} links", links.len());
        links[0].visit().unwrap();
        assert_eq!(domain.peer().check("victim"), Ok(victim.pid()));

        links.clear();
        eventually(look);
    });
}

#[test]
fn a_huge_length_in_a_call_is_refused() {
    in_domain(|domain| {
        let (victim, bystander) = (domain.server("victim"), Bystander::new(domain));
        let (target, echo) = (service(domain), Code(1));
        let mut request = target.as_binder().request();
        request.write("conformance.IProbe").and_then(|()| request.write(&i32::MAX)).unwrap();
        failure(target.as_binder().transact(echo, request), ErrorKind::Malformed);
        bystander.assert_unharmed(domain, &victim);
    });
}
