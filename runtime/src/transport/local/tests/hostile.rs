//! A peer that breaks the protocol loses its own link, and harms nobody else.

use std::fs::File;
use std::os::fd::OwnedFd;

use rustix::fs::{MemfdFlags, SealFlags};

use super::super::frame::{Chunk, Entry, Frame, Header, VERSION};
use super::super::ids::{CallId, Key, NodeId, Reference};
use super::super::ring::{Bell, Memory, Word};
use super::super::segment::{BULK_SIZE, Segment};
use super::super::socket::{Greeting, Packet, Socket};
use super::mock::*;
use super::*;
use crate::transport::common::decode_error;
use crate::{Error, Fd};

/// A server of an echo, with an honest client whose calls must keep working.
struct Scene {
    domain: Domain,
    server: Local,
    echo: Binder,
    _client: Local,
}

impl Scene {
    fn new(settings: Settings) -> Self {
        let domain = Domain::new();
        let (server, _client, echo) = domain.pair_with(settings, &echo::<Vec<u8>>());
        Self { domain, server, echo, _client }
    }

    fn mock(&self) -> Mock {
        self.domain.mock(&self.server)
    }

    #[track_caller]
    fn assert_unharmed(&self) {
        assert_eq!(call::<Vec<u8>>(&self.echo, &vec![7u8]).unwrap(), [7]);
        eventually(|| self.server.node.links().len() == 1);
    }

    #[track_caller]
    fn expels(&self, fault: &str, offence: impl FnOnce(&mut Mock, Key)) {
        let mut mock = self.mock();
        let root = mock.root();
        offence(&mut mock, root);
        mock.assert_cut_off_for(fault);
        self.assert_unharmed();
    }

    #[track_caller]
    fn refusal(&self, opening: impl FnOnce(&Socket)) -> Error {
        let socket = self.domain.dial(&self.server);
        opening(&socket);
        let Packet::Refusal(why) = packet(&socket) else { panic!("it was not refused") };
        self.assert_unharmed();
        why
    }
}

/// The honest client has greeted by the time that the server has to be impatient.
fn impatient() -> Settings {
    Settings { handshake_timeout: Duration::from_secs(2), ..settings() }
}

fn large(key: Key, data: u32) -> [u8; Header::SIZE] {
    Header { data, ..Header::bare(call_frame(key)) }.encode()
}

fn null() -> Fd {
    File::open("/dev/null").unwrap().into()
}

#[test]
fn invented_references_cost_the_link() {
    let (scene, invented) = (Scene::new(settings()), Key(0x1234));
    let home = Reference { owner: scene.server.node.id, key: invented };
    let fault = "does not hold";
    scene.expels(fault, |mock, _| mock.tell(call_frame(invented)));
    scene.expels(fault, |mock, _| mock.tell(Frame::Oneway { key: invented, code: CODE }));
    scene.expels(fault, |mock, _| mock.tell(Frame::Release { key: invented, count: 1 }));
    scene.expels(fault, |mock, _| mock.tell(Frame::Book { key: invented, receiver: NodeId(1) }));
    scene.expels(fault, |mock, root| {
        mock.write(&message(call_frame(root), &placeholder(), &[home]))
    });
    scene.expels(fault, |mock, root| {
        mock.tell(Frame::Release { key: root, count: 1 });
        mock.tell(call_frame(root));
    });
    scene.expels("more than it holds", |mock, key| mock.tell(Frame::Release { key, count: 2 }));
    scene.expels("never made", |mock, _| mock.tell(Frame::Reply { id: CallId(9) }));
}

#[test]
fn lengths_and_positions_are_checked_before_use() {
    let scene = Scene::new(settings());
    let limits = "past the agreed limits";
    scene.expels(limits, |mock, root| mock.write(&large(root, u32::MAX)));
    scene.expels(limits, |mock, root| {
        mock.write(&Header { objects: u32::MAX, ..Header::bare(call_frame(root)) }.encode());
    });
    scene.expels("half a message", |mock, root| mock.write(&large(root, 100)));
    scene.expels("half a message", |mock, _| mock.write(&[1; 7]));
    scene.expels("unknown kind", |mock, _| mock.write(&[0; Header::SIZE]));
    scene.expels("where none belongs", |mock, key| {
        mock.write(&message(Frame::Claim { key }, &[0; 4], &[]))
    });
    for (at, length) in [(0, 0), (0, 20_001), (BULK_SIZE - 1, 2), (u32::MAX as usize, 10)] {
        scene.expels("a piece outside", |mock, root| {
            mock.write(&large(root, 20_000));
            mock.write(&Chunk { at, length }.encode());
        });
    }
    scene.expels("do not fit", |mock, root| {
        let own = Reference { owner: mock.id, key: Key(1) };
        mock.write(&message(call_frame(root), &[0; 16], &[own, own]));
    });
    scene.expels("outside the ring", |mock, _| {
        mock.ring.memory().store(Word::Tail, u32::MAX);
        mock.socket.ring(Bell::Ring);
    });
}

#[test]
fn garbage_in_shared_memory_harms_nobody_else() {
    let scene = Scene::new(settings());
    for seed in 0..100 {
        let (mut random, mut mock) = (fastrand::Rng::with_seed(seed), scene.mock());
        let (root, own) = (mock.root(), Reference { owner: mock.id, key: Key(1) });
        // Damaged messages get further into the parser than noise does.
        let mut bytes = message(call_frame(root), &placeholder(), &[own]).repeat(20);
        for _ in 0..random.usize(1..20) {
            let at = random.usize(..bytes.len());
            bytes[at] = random.u8(..);
        }
        mock.write(&bytes);
        for word in [Word::Tail, Word::Cpu, Word::Head, Word::Repaid, Word::Listener, Word::Writer]
        {
            if random.u8(..4) == 0 {
                mock.ring.memory().store(word, random.u32(..) >> random.u32(..32));
            }
        }
        mock.socket.hang_up();
        scene.assert_unharmed();
    }
}

#[test]
fn stopping_in_mid_message_costs_the_link() {
    let scene = Scene::new(impatient());
    scene.expels("never finished", |mock, root| {
        mock.write(&large(root, 1 << 20));
        mock.write(&Chunk { at: 0, length: 1000 }.encode());
        assert_eq!(call::<Vec<u8>>(&scene.echo, &vec![1u8]).unwrap(), [1]);
    });
}

#[test]
fn a_peer_that_reads_no_replies_holds_no_worker_and_is_cut_off() {
    let scene = Scene::new(Settings { max_threads: 1, ..impatient() });
    scene.expels("no sign of reading", |mock, root| {
        let request = message(call_frame(root), parcel(&vec![0u8; 5000]).as_bytes(), &[]);
        (0..20).for_each(|_| mock.write(&request));
        assert_eq!(call::<Vec<u8>>(&scene.echo, &vec![1u8]).unwrap(), [1]);
    });
}

#[test]
fn descriptors_must_match_their_messages() {
    let scene = Scene::new(Settings { max_descriptors: 8, ..settings() });
    scene.expels("descriptors without a message", |mock, _| _ = mock.socket.pass(&vec![null(); 9]));
    scene.expels("without its descriptors", |mock, root| {
        let header = Header { data: 8, descriptors: 1, ..Header::bare(call_frame(root)) };
        mock.write(
            &[&header.encode()[..], &[0; 8], &Entry { offset: 0, object: None }.encode()].concat(),
        );
    });
}

#[test]
fn oneway_calls_past_the_credit_cost_the_link() {
    let domain = Domain::new();
    let (server, (_closed, pass)) = (domain.join(), gate());
    server
        .publish_root(&object(move |_: i32| {
            pass();
            Ok(0)
        }))
        .unwrap();
    let mut mock = domain.mock(&server);
    let call = message(Frame::Oneway { key: mock.root(), code: CODE }, &[0; 8000], &[]);
    (0..1100).for_each(|_| mock.write(&call));
    mock.assert_cut_off_for("credit");
}

#[test]
fn waiting_descriptors_are_capped_and_the_link_goes_on() {
    let domain = Domain::new();
    let server = domain.join_with(Settings { max_threads: 1, max_descriptors: 2, ..settings() });
    let ((open, pass), (entered, entries)) = (gate(), mpsc::channel());
    let blocker = object(move |_: i32| {
        entered.send(()).unwrap();
        pass();
        Ok(0)
    });
    server.publish_root(&blocker).unwrap();
    let mut mock = domain.mock(&server);
    let root = mock.root();
    mock.write(&message(call_frame(root), &[0; 4], &[]));
    next(&entries);
    let header = Header { data: 8, descriptors: 1, ..Header::bare(call_frame(root)) };
    for _ in 0..3 {
        let _ = mock.socket.pass(&[null()]);
        mock.write(
            &[&header.encode()[..], &[0; 8], &Entry { offset: 0, object: None }.encode()].concat(),
        );
    }
    assert_eq!(decode_error(mock.receive().parcel.as_bytes()).unwrap().kind(), ErrorKind::TooLarge);
    drop(open);
    (0..3).for_each(|_| assert_eq!(mock.receive().header.frame, Frame::Reply { id: CallId(1) }));
}

#[test]
fn a_forged_hand_off_gives_a_dead_proxy_and_leaves_the_real_owner_connected() {
    let domain = Domain::new();
    let (owner, victim, echo) = domain.pair(&echo::<i32>());
    let (keeper, kept) = recorder::<Binder>();
    victim.publish_root(&keeper).unwrap();
    for owner in [owner.node.id, NodeId(5)] {
        let mut mock = domain.mock(&victim);
        mock.offer(Reference { owner, key: Key(0x1234) });
        let forged = next(&kept);
        assert_eq!(kind(call::<i32>(&forged, &1)), ErrorKind::DeadObject);
        assert_eq!(kind(forged.link_to_death(|| {})), ErrorKind::DeadObject);
        // Sent home, it is no offence either. The echo just cannot make sense of it.
        call::<i32>(&echo, &forged).unwrap();
    }
    assert_eq!(call::<i32>(&echo, &3).unwrap(), 3);
}

#[test]
fn a_handshake_that_is_wrong_or_late_is_refused_with_the_reason() {
    let scene = Scene::new(impatient());
    let newer =
        scene.refusal(|socket| socket.send(b'G', &(VERSION + 1).to_le_bytes(), &[]).unwrap());
    assert_eq!(
        newer.to_string(),
        "unsupported: versions 1 and 2 of the local protocol cannot talk"
    );
    assert_eq!(
        scene.refusal(|socket| socket.send(b'?', b"hello", &[]).unwrap()).kind(),
        ErrorKind::Malformed
    );
    assert_eq!(scene.refusal(|_| {}).kind(), ErrorKind::TimedOut);
    for taken in [scene.server.node.id, scene._client.node.id] {
        assert_eq!(scene.refusal(|socket| drop(greet(socket, taken))).kind(), ErrorKind::Security);
    }
}

#[test]
fn memory_that_could_fault_is_refused() {
    let scene = Scene::new(settings());
    let size = rustix::fs::fstat(Segment::create().unwrap().1).unwrap().st_size as u64;
    let memfd = |size, seals| {
        let file =
            rustix::fs::memfd_create("test", MemfdFlags::ALLOW_SEALING | MemfdFlags::CLOEXEC)
                .unwrap();
        rustix::fs::ftruncate(&file, size).unwrap();
        rustix::fs::fcntl_add_seals(&file, seals).unwrap();
        file
    };
    for memory in [
        memfd(size, SealFlags::GROW),
        memfd(4096, SealFlags::SHRINK),
        memfd(size, SealFlags::SHRINK | SealFlags::WRITE),
        OwnedFd::try_from(null()).unwrap(),
    ] {
        let greeting = Greeting { node: NodeId(7), terms: terms(), memory };
        let why = scene.refusal(|socket| socket.greet(&greeting).unwrap());
        assert!(why.message().contains("cannot safely be mapped"), "{why}");
    }
}

#[test]
fn one_process_gets_only_so_many_links() {
    let scene = Scene::new(Settings { max_links: 2, ..settings() });
    let _silent = scene.domain.dial(&scene.server);
    assert_eq!(scene.refusal(|_| {}).kind(), ErrorKind::TooLarge);
}

#[test]
fn a_host_that_is_silent_or_of_another_version_is_reported() {
    let (domain, host) = (Domain::new(), NodeId(7));
    let listener = domain.directory().listen(host).unwrap();
    domain.directory().publish_root(host).unwrap();
    let client = domain.join();
    thread::scope(|scope| {
        let asked = scope.spawn(|| client.root());
        await_input(&listener);
        let socket = Socket::new(rustix::net::accept(&listener).unwrap()).unwrap();
        socket.send(b'G', &(VERSION + 1).to_le_bytes(), &[]).unwrap();
        assert_eq!(kind(asked.join().unwrap()), ErrorKind::Unsupported);
    });
    let client =
        domain.join_with(Settings { handshake_timeout: Duration::from_millis(20), ..settings() });
    assert_eq!(kind(client.root()), ErrorKind::Unreachable);
}

#[test]
fn waiting_bytes_are_capped_and_the_link_goes_on() {
    let domain = Domain::new();
    let (server, (open, pass)) =
        (domain.join_with(Settings { max_threads: 1, ..settings() }), gate());
    let blocker = object(move |_: i32| {
        pass();
        Ok(0)
    });
    server.publish_root(&blocker).unwrap();
    let mut mock = domain.mock(&server);
    let root = mock.root();
    // One call runs, four wait, and one more finds no room.
    for _ in 0..6 {
        mock.write(&large(root, 64 << 20));
        (0..16).for_each(|_| mock.write(&Chunk { at: 0, length: BULK_SIZE }.encode()));
    }
    let refusal = decode_error(mock.receive().parcel.as_bytes()).unwrap();
    assert_eq!(refusal.kind(), ErrorKind::OutOfBuffer);
    drop(open);
    eventually(|| mock.receive().header.frame == Frame::Reply { id: CallId(1) });
}
