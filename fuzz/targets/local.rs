//! Two mock peers against a real runtime on the local transport.
//!
//! Whatever they do, no thread panics, the runtime sends only well-formed messages, oneway calls run
//! in order, every object is released when they leave, and a newcomer is then served.

#![no_main]

use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::time::Instant;

use binderkit::fuzzing::{LocalHost, LocalMock};
use binderkit_fuzz::script::{Item, Script, await_input, to_bytes};
use binderkit_fuzz::seeds;
use binderkit_fuzz::stage::{HANG, Stage, method};

const HEADER: usize = 40;
const ENTRY: usize = 24;
const MAX_INLINE: usize = 8 << 10;

/// The two peers, then a runtime that does not exist.
const NODES: [u64; 3] = [1, 2, 3];
const NEWCOMER: u64 = 4;

// A step starts with one of these, plus `SECOND` for the second peer. Up to 9 they are kinds of frame.
const CONNECT: u8 = 0;
const CALL: u8 = 1;
const ONEWAY: u8 = 2;
const ASK_ROOT: u8 = 3;
const REPLY: u8 = 4;
const FAILURE: u8 = 5;
const BOOK: u8 = 6;
const CLAIM: u8 = 7;
const DISOWN: u8 = 8;
const RELEASE: u8 = 9;
const NOTES: u8 = 10;
const NOISE: u8 = 11;
const PACKET: u8 = 12;
const SCRIBBLE: u8 = 13;
const SECOND: u8 = 14;

libfuzzer_sys::fuzz_target!(init: seeds::plant(conversations()), |input: &[u8]| {
    let (folder, stage, mut script) = (tempfile::tempdir().unwrap(), Stage::new(), Script(input));
    let host = LocalHost::open(&folder.path().join("domain"), &stage.puppet(), script.rarely());
    let listener = host.listen_as(NODES[1]);
    let mut run = Run { host, listener, stage, script, peers: [None, None], seen: vec![], notes: 0 };
    for _ in 0..Script::STEPS {
        if !run.script.0.is_empty() {
            run.step();
        }
    }
    let Run { host, listener, stage, peers, .. } = run;
    drop((listener, peers));
    assert_serves_a_newcomer(&host);
    stage.assert_released(1);
});

struct Run<'a> {
    host: LocalHost,
    /// The second peer's, so that the host may be the one to dial.
    listener: OwnedFd,
    stage: Arc<Stage>,
    script: Script<'a>,
    peers: [Option<Peer>; 2],
    /// The owner and key of each object that the host has sent to either peer.
    seen: Vec<[u64; 2]>,
    notes: u32,
}

struct Peer {
    mock: LocalMock,
    /// Differs for each link, as order holds only within one.
    stream: u32,
    /// The id and chain of the host's last call.
    last_call: [u64; 2],
}

impl Run<'_> {
    fn step(&mut self) {
        let choice = self.script.below(2 * SECOND);
        let (index, step) = (usize::from(choice / SECOND), choice % SECOND);
        if step == CONNECT {
            self.peers[index] = None;
            self.peers[index] = Some(self.connect(index));
        } else if let Some(mut peer) = self.peers[index].take() {
            self.act(&mut peer, NODES[index], step);
            let awaits = matches!(step, CALL | ASK_ROOT | REPLY | FAILURE) && !self.script.rarely();
            self.peers[index] = self.hear(&mut peer, awaits).map(|()| peer);
        }
    }

    fn connect(&mut self, index: usize) -> Peer {
        let dialled = (index == 1).then(|| LocalMock::accept(&self.listener)).flatten();
        let (mock, mut packet) =
            (dialled.unwrap_or_else(|| self.host.dial()), greeting(NODES[index]));
        self.script.damage(&mut packet, &self.stage);
        mock.send(&packet, &[mock.memory()]);
        Peer { mock, stream: self.script.0.len() as u32, last_call: [0; 2] }
    }

    fn act(&mut self, peer: &mut Peer, node: u64, step: u8) {
        let [id, chain] = peer.last_call;
        let fields = match step {
            CALL => [self.key(), 1, [0, chain, 7][usize::from(self.script.below(3))]],
            ONEWAY | CLAIM => [self.key(), 0, 0],
            ASK_ROOT | REPLY | FAILURE => [0, id ^ u64::from(self.script.rarely()), 0],
            BOOK => [self.key(), self.node(), 0],
            DISOWN => [self.script.below(8).into(), 0, 0],
            RELEASE => [self.key(), self.script.word().into(), 0],
            NOTES => return self.send_notes(peer),
            NOISE => return peer.mock.write(self.script.noise(&self.stage)),
            PACKET => {
                let descriptors = vec![self.stage.file.as_fd(); self.script.below(4).into()];
                return peer.mock.send(self.script.noise(&self.stage), &descriptors);
            }
            SCRIBBLE => {
                self.stage.stop_checking_order();
                return peer.mock.scribble(self.script.byte().into(), self.script.word());
            }
            _ => unreachable!(),
        };
        let code = if matches!(step, CALL | ONEWAY) { self.script.code() } else { 0 };
        let has_data = matches!(step, CALL | ONEWAY | REPLY | FAILURE);
        let items = if has_data { self.script.items() } else { Vec::new() };
        let (data, entries, descriptors) = self.lay_out(&items, node);
        if descriptors > 0 {
            peer.mock
                .send(&[b'D', descriptors], &vec![self.stage.file.as_fd(); descriptors.into()]);
        }
        let marks = if has_data { self.script.below(4) } else { 0 };
        let flags = u32::from_le_bytes([step, marks, descriptors, 0]);
        let objects = (entries.len() / ENTRY) as u32 - u32::from(descriptors);
        let mut bytes = header([flags, code, data.len() as u32, objects], fields);
        let payload = [data, entries].concat();
        if payload.len() > MAX_INLINE {
            let (length, half) = (payload.len() as u32, payload.len() as u32 / 2);
            peer.mock.write_bulk(&payload);
            bytes.extend(to_bytes(&[0, half, half, length - half]));
        } else {
            bytes.extend(payload);
        }
        self.script.damage(&mut bytes, &self.stage);
        peer.mock.write(&bytes);
    }

    /// The data, the entries, and how many of those are descriptors.
    fn lay_out(&mut self, items: &[Item], node: u64) -> (Vec<u8>, Vec<u8>, u8) {
        let (mut data, mut entries, mut descriptors) = (Vec::new(), Vec::new(), 0);
        for item in items {
            let offset = data.len() as u64;
            let (words, object): (&[u32], _) = match *item {
                Item::Word(word) => (&[word], None),
                Item::Zeros(length) => (&vec![0; length / 4], None),
                // From 4 on it is handed on, from the other peer or from nobody.
                Item::Own(key @ ..4) => (&[1, 0, 0, 12], Some([node, key.into()])),
                Item::Own(key) => (&[1, 0, 0, 12], Some([node + 1, u64::from(key) - 4])),
                Item::Theirs(index) => (&[1, 0, 0, 12], Some(self.seen(index))),
                Item::Descriptor => {
                    descriptors += 1;
                    entries.extend([offset, 0, 0].map(u64::to_le_bytes).concat());
                    (&[2, 0], None)
                }
            };
            if let Some([owner, key]) = object {
                entries.extend([offset | 1 << 32, owner, key].map(u64::to_le_bytes).concat());
            }
            data.extend(to_bytes(words));
        }
        (data, entries, descriptors)
    }

    /// Several at once, so that the runtime takes them as a train.
    fn send_notes(&mut self, peer: &mut Peer) {
        let (key, mut bytes) = (self.key(), Vec::new());
        for _ in 0..self.script.below(32) {
            self.notes += 1;
            let note = to_bytes(&[peer.stream, key as u32, self.notes]);
            bytes.extend(header([ONEWAY.into(), method::NOTE.into(), 12, 0], [key, 0, 0]));
            bytes.extend(note);
        }
        peer.mock.write(&bytes);
    }

    /// `None` if the host has hung up.
    fn hear(&mut self, peer: &mut Peer, mut awaits: bool) -> Option<()> {
        loop {
            for message in peer.mock.receive()? {
                let [_, sizes, _, id, chain] = longs(&message[..HEADER]).try_into().unwrap();
                for entry in message[HEADER + sizes as u32 as usize..].chunks(ENTRY).map(longs) {
                    if entry[0] >> 32 != 0 && !self.seen.contains(&[entry[1], entry[2]]) {
                        self.seen.push([entry[1], entry[2]]);
                    }
                }
                if message[0] == CALL {
                    peer.last_call = [id, chain];
                }
                awaits &= !matches!(message[0], CALL | REPLY | FAILURE);
            }
            if !awaits || !await_input(&peer.mock) {
                return Some(());
            }
        }
    }

    /// Past those that were sent, it is made up.
    fn seen(&self, choice: u8) -> [u64; 2] {
        let index = usize::from(choice) % (self.seen.len() + 1);
        self.seen.get(index).copied().unwrap_or([self.host.id(), u64::from(choice >> 7)])
    }

    fn key(&mut self) -> u64 {
        let choice = self.script.byte();
        self.seen(choice)[1]
    }

    fn node(&mut self) -> u64 {
        NODES.get(usize::from(self.script.below(4))).copied().unwrap_or(self.host.id())
    }
}

fn greeting(node: u64) -> Vec<u8> {
    [&b"G"[..], &to_bytes(&[1, 512, 1 << 20, 1000]), &node.to_le_bytes()].concat()
}

fn header(words: [u32; 4], fields: [u64; 3]) -> Vec<u8> {
    [to_bytes(&words), fields.map(u64::to_le_bytes).concat()].concat()
}

fn longs(bytes: &[u8]) -> Vec<u64> {
    bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect()
}

/// It also shows that this file still speaks the protocol.
fn assert_serves_a_newcomer(host: &LocalHost) {
    let (mut mock, start) = (host.dial(), Instant::now());
    mock.send(&greeting(NEWCOMER), &[mock.memory()]);
    mock.write(&header([ASK_ROOT.into(), 0, 0, 0], [0, 1, 0]));
    loop {
        if let Some(answer) = mock.receive().expect("a newcomer is cut off").first() {
            return assert_eq!(answer[0], REPLY);
        }
        assert!(start.elapsed() < HANG, "a newcomer gets no answer");
        await_input(&mock);
    }
}

fn conversations() -> Vec<Vec<u8>> {
    const OWN: u8 = 4;
    const THEIRS: u8 = 5;
    let join = |peer: u8| vec![CONNECT + peer, 0, ASK_ROOT + peer, 0, 0, 0];
    let call = |peer: u8, key: u8, code: u8, items: &[[u8; 2]]| {
        [&[CALL + peer, key, 0, code, items.len() as u8], items.as_flattened(), &[0; 3]].concat()
    };
    let make = || call(0, 0, method::MAKE, &[]);
    let conversations = [
        vec![make(), call(0, 1, method::ECHO, &[[OWN, 1], [THEIRS, 1]]), vec![RELEASE, 1, 2, 0]],
        vec![call(0, 0, method::CALL, &[[OWN, 1]]), vec![REPLY, 0, 1, THEIRS, 1, 0, 0, 0]],
        vec![call(0, 0, method::CALL, &[[OWN, 1]]), vec![FAILURE, 0, 2, 0, 0, 0, 7, 0, 0, 0]],
        vec![call(0, 0, method::SEND, &[[OWN, 2]]), vec![NOTES, 0, 9], make(), vec![NOTES, 1, 3]],
        vec![
            call(0, 0, method::KEEP, &[[OWN, 1]]),
            join(SECOND),
            call(SECOND, 0, method::GIVE, &[]),
        ],
        vec![make(), vec![BOOK, 1, 1, 0], join(SECOND), vec![CLAIM + SECOND, 1, 0]],
        vec![call(0, 0, method::KEEP, &[[OWN, 5]]), join(SECOND), vec![DISOWN + SECOND, 1, 0]],
        vec![call(0, 0, method::FILL, &[[0, 200], [3, 200]])],
        vec![vec![CALL, 0, 0, method::FILES, 2, 7, 7, 0, 0, 0]],
        // A parcelable of 24 bytes, with an empty name and then an object.
        vec![call(0, 0, method::FORWARD, &[[0, 4], [0, 24], [0, 0], [0, 0], [OWN, 1]])],
    ];
    let short = conversations.map(|steps| [join(0), steps.concat()].concat());
    let scripts = short.iter().cloned().chain([short.concat()]);
    scripts.flat_map(|steps| [0, 255].map(|tight| [&[tight], &steps[..]].concat())).collect()
}
