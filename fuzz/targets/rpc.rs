//! A mock client against a real RPC server, or a mock server against a real client, from the first
//! byte of the handshake on.
//!
//! Whatever the mock does, no thread panics, oneway calls run in order, every object is released
//! when it leaves, and a server then serves a newcomer.

#![no_main]

use std::collections::HashMap;
use std::io::{ErrorKind, IoSlice, Read, Write};
use std::mem::MaybeUninit;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::sync::Arc;
use std::thread;

use binderkit::{Binder, Code, Result, RpcOptions, Runtime};
use binderkit_fuzz::script::{Item, Script, await_input, to_bytes};
use binderkit_fuzz::seeds;
use binderkit_fuzz::stage::{HANG, Stage, method};
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};

const INIT: &[u8] = b"cci\0\0\0\0\0";
const SESSION: [u32; 2] = [0, 0];
const SESSION_ID: u32 = 2;
const SPECIAL_CODES: [u32; 6] =
    [0, 1, SESSION_ID, 3, u32::from_be_bytes(*b"_BKH"), u32::from_be_bytes(*b"_BKN")];

// A step starts with one of these, then the choice of a connection. Up to 2 they are commands.
const TRANSACT: u8 = 0;
const REPLY: u8 = 1;
const RELEASE: u8 = 2;
const ONEWAY: u8 = 3;
const SPECIAL: u8 = 4;
const NOTE: u8 = 5;
const NOISE: u8 = 6;
const CONNECT: u8 = 7;
const JOIN: u8 = 8;
const HANG_UP: u8 = 9;

libfuzzer_sys::fuzz_target!(init: seeds::plant(conversations()), |input: &[u8]| {
    let (folder, stage, mut script) = (tempfile::tempdir().unwrap(), Stage::new(), Script(input));
    let (path, mock_serves) = (folder.path().join("socket"), script.rarely());
    let mut builder = Runtime::builder()
        .address(format!("rpc-unix:{}", path.display()))
        .rpc(RpcOptions::new().incoming_connections(1));
    if script.rarely() {
        builder = builder.max_message_size(10_000).max_objects(3).max_descriptors(2).max_threads(1);
    }
    let runtime = builder.build().unwrap();
    if mock_serves {
        let listener = UnixListener::bind(&path).unwrap();
        listener.set_nonblocking(true).unwrap();
        thread::scope(|scope| {
            scope.spawn(|| use_a_service(&runtime, &stage));
            Run::play(Side::Server(listener), &stage, script);
        });
        stage.assert_released(0);
    } else {
        runtime.services().add("puppet", &stage.puppet()).unwrap();
        Run::play(Side::Client(&path), &stage, script);
        assert_serves_a_newcomer(&path);
        stage.assert_released(1);
    }
    runtime.shutdown();
});

fn use_a_service(runtime: &Runtime, stage: &Arc<Stage>) -> Result<()> {
    let service: Binder = runtime.services().check("puppet")?;
    for _ in 0..4 {
        let mut request = service.request();
        request.write(&stage.puppet())?;
        let object: Binder = service.transact(Code(1), request)?.reader().read()?;
        object.link_to_death(|| {})?.detach();
    }
    Ok(())
}

/// What the mock is.
enum Side<'a> {
    Client(&'a Path),
    Server(UnixListener),
}

struct Run<'a> {
    side: Side<'a>,
    stage: &'a Stage,
    script: Script<'a>,
    connections: Vec<Connection>,
    /// The numbers of the oneway calls that each object has had, in each session.
    oneway_calls: HashMap<[u32; 2], Vec<u32>>,
}

struct Connection {
    socket: UnixStream,
    version: u32,
    /// Our own name for its session.
    session: u32,
}

impl<'a> Run<'a> {
    fn play(side: Side<'a>, stage: &'a Stage, script: Script<'a>) {
        let mut run =
            Self { side, stage, script, connections: vec![], oneway_calls: HashMap::new() };
        for _ in 0..Script::STEPS {
            if !run.script.0.is_empty() {
                run.step();
            }
        }
    }

    fn step(&mut self) {
        let (step, choice) = (self.script.below(HANG_UP + 1), usize::from(self.script.byte()));
        match (step, choice.checked_rem(self.connections.len())) {
            (CONNECT, _) => self.connect(None),
            (_, None) => {}
            (JOIN, index) => self.connect(index),
            (HANG_UP, Some(index)) => drop(self.connections.remove(index)),
            (NOISE, Some(index)) => {
                self.connections[index].send(self.script.noise(self.stage), self.stage, 0)
            }
            (_, Some(index)) => self.command(index, step),
        }
    }

    /// Founds a session, or joins that of `sibling`.
    fn connect(&mut self, sibling: Option<usize>) {
        let (options, fresh) = (self.script.byte(), self.script.0.len() as u32);
        let sibling = sibling.map(|index| &self.connections[index]);
        let version = sibling.map_or(u32::from(options % 4), |sibling| sibling.version);
        let (socket, mut greeting) = match (&self.side, sibling) {
            (Side::Server(listener), _) => {
                await_input(listener);
                let Ok((socket, _)) = listener.accept() else { return };
                (socket, if sibling.is_some() { INIT.into() } else { to_bytes(&[version, 0]) })
            }
            (Side::Client(path), _) => {
                let id = sibling.map(|it| it.session_id(self.stage)).unwrap_or_default();
                let (incoming, descriptors) = (options >> 2 & 1, u8::from(options < 128));
                let choices = u32::from_le_bytes([incoming, descriptors, 0, 0]);
                let header = to_bytes(&[version, choices, 0, (id.len() as u32) << 16]);
                let init = if incoming == 0 { INIT } else { &[] };
                (UnixStream::connect(path).unwrap(), [&header, &id, init].concat())
            }
        };
        self.script.damage(&mut greeting, self.stage);
        // As a server, the mock cannot know which session it is answering.
        let founds = sibling.is_none() && matches!(self.side, Side::Client(_));
        let session = if founds { fresh } else { sibling.map_or(0, |sibling| sibling.session) };
        socket.set_nonblocking(true).unwrap();
        let connection = Connection { socket, version: version.min(2), session };
        connection.send(&greeting, self.stage, 0);
        connection.hear(sibling.is_none());
        self.connections.push(connection);
    }

    fn command(&mut self, index: usize, step: u8) {
        let Connection { version, session, .. } = self.connections[index];
        let choice = self.script.byte();
        let address = self.theirs(choice);
        let (code, items) = match step {
            TRANSACT | ONEWAY => (self.script.code(), self.script.items()),
            SPECIAL => (SPECIAL_CODES[usize::from(choice % 6)], self.script.items()),
            REPLY => (0, self.script.items()),
            _ => (method::NOTE.into(), Vec::new()),
        };
        let (mut data, table, descriptors) = self.lay_out(&items, version);
        let (mut number, is_oneway) = (0, matches!(step, ONEWAY | NOTE));
        if is_oneway {
            let used = self.oneway_calls.entry([session, address[1]]).or_default();
            // A call may overtake another, as it can on a second connection.
            let mut unused = (0..).filter(|number| !used.contains(number));
            number = unused.nth(self.script.rarely().into()).unwrap();
            used.push(number);
        }
        if step == NOTE {
            data = to_bytes(&[session, address[1], number]);
        }
        let (size, [owner, object]) =
            (data.len() as u32, if step == SPECIAL { SESSION } else { address });
        let (command, fixed) = match step {
            REPLY if version == 0 => (REPLY, vec![choice as i8 as u32]),
            REPLY => (REPLY, vec![choice as i8 as u32, size, 0, 0, 0]),
            RELEASE => (RELEASE, vec![owner, object, self.script.word(), 0]),
            _ => {
                let flags = u32::from(is_oneway) | u32::from(choice >= 128) << 5;
                (TRANSACT, vec![owner, object, code, flags, number, 0, size, 0, 0, 0])
            }
        };
        let body = [to_bytes(&fixed), data, to_bytes(&table)].concat();
        let mut bytes = [to_bytes(&[command.into(), body.len() as u32, 0, 0]), body].concat();
        self.script.damage(&mut bytes, self.stage);
        self.connections[index].send(&bytes, self.stage, descriptors);
        self.connections[index]
            .hear(matches!(step, TRANSACT | SPECIAL | REPLY) && !self.script.rarely());
    }

    /// The data, the table, and the number of descriptors.
    fn lay_out(&self, items: &[Item], version: u32) -> (Vec<u8>, Vec<u32>, u32) {
        let (mut words, mut table, mut descriptors) = (Vec::new(), Vec::new(), 0);
        for item in items {
            let is_listed = match item {
                Item::Own(_) | Item::Theirs(_) => version >= 2,
                Item::Descriptor => version >= 1,
                Item::Word(_) | Item::Zeros(_) => false,
            };
            table.extend(is_listed.then_some(4 * words.len() as u32));
            match *item {
                Item::Word(word) => words.push(word),
                Item::Zeros(length) => words.resize(words.len() + length / 4, 0),
                Item::Own(number) => words.extend([1, self.theirs(0)[0] ^ 2, number.into(), 12]),
                Item::Theirs(choice) => {
                    words.extend([1, self.theirs(choice)[0], self.theirs(choice)[1], 12])
                }
                Item::Descriptor => {
                    words.extend([2, descriptors]);
                    descriptors += 1;
                }
            }
        }
        (to_bytes(&words), table, descriptors)
    }

    /// The runtime numbers its objects from 0.
    fn theirs(&self, choice: u8) -> [u32; 2] {
        [if matches!(self.side, Side::Client(_)) { 3 } else { 1 }, u32::from(choice % 4)]
    }
}

impl Connection {
    /// What does not fit in the socket is lost.
    fn send(&self, bytes: &[u8], stage: &Stage, descriptors: u32) {
        let descriptors = vec![stage.file.as_fd(); descriptors as usize];
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(16))];
        let mut control = SendAncillaryBuffer::new(&mut space);
        if !descriptors.is_empty() {
            control.push(SendAncillaryMessage::ScmRights(&descriptors));
        }
        let sent = sendmsg(&self.socket, &[IoSlice::new(bytes)], &mut control, SendFlags::NOSIGNAL);
        if sent != Ok(bytes.len()) {
            stage.stop_checking_order();
        }
    }

    fn hear(&self, awaits: bool) -> Vec<u8> {
        let mut bytes = Vec::new();
        if awaits {
            await_input(&self.socket);
        }
        if let Err(error) = (&self.socket).read_to_end(&mut bytes) {
            assert!(matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::ConnectionReset));
        }
        bytes
    }

    fn session_id(&self, stage: &Stage) -> Vec<u8> {
        self.hear(false);
        self.send(&special_call(SESSION_ID), stage, 0);
        self.hear(true).last_chunk().copied().unwrap_or([0; 32]).into()
    }
}

fn special_call(code: u32) -> Vec<u8> {
    to_bytes(&[TRANSACT.into(), 40, 0, 0, 0, 0, code, 0, 0, 0, 0, 0, 0, 0])
}

/// It also shows that this file still speaks the protocol.
fn assert_serves_a_newcomer(path: &Path) {
    let (mut socket, mut answer) = (UnixStream::connect(path).unwrap(), [0; 64]);
    socket.set_read_timeout(Some(HANG)).unwrap();
    socket.write_all(&[&to_bytes(&[2, 0, 0, 0]), INIT, &special_call(0)].concat()).unwrap();
    socket.read_exact(&mut answer).expect("a newcomer gets no answer");
    assert_eq!(answer[..], to_bytes(&[2, 0, 1, 40, 0, 0, 0, 16, 0, 0, 0, 1, 3, 0, 12, 0]));
}

fn conversations() -> Vec<Vec<u8>> {
    const OWN: u8 = 4;
    const THEIRS: u8 = 5;
    let message = |head: &[u8], items: &[[u8; 2]]| {
        [head, &[items.len() as u8], items.as_flattened(), &[0; 2]].concat()
    };
    let call =
        |object: u8, code: u8, items: &[[u8; 2]]| message(&[TRANSACT, 0, object, code], items);
    let reply = |status: i8, items: &[[u8; 2]]| message(&[REPLY, 0, status as u8], items);
    let special = |code: u8, items: &[[u8; 2]]| message(&[SPECIAL, 0, code], items);
    let (make, incoming) = (|| call(0, method::MAKE, &[]), || vec![JOIN, 0, 4, 0]);
    let as_client = [
        vec![make(), call(1, method::ECHO, &[[OWN, 1], [THEIRS, 1]]), vec![RELEASE, 0, 1, 1, 0]],
        vec![call(0, method::CALL, &[[OWN, 1]]), make(), reply(0, &[[THEIRS, 1]])],
        vec![
            special(4, &[[0, 200]]),
            call(0, method::CALL, &[[OWN, 1]]),
            reply(-22, &[[0, 0], [0, 7]]),
        ],
        vec![incoming(), call(0, method::SEND, &[[OWN, 2]]), call(0, method::KEEP, &[[OWN, 1]])],
        vec![
            vec![JOIN, 0, 0, 0],
            vec![NOTE, 1, 0, 255, 0],
            vec![NOTE, 0, 0, 0, 0],
            vec![NOTE, 0, 0, 0, 0],
        ],
        vec![call(0, method::FILL, &[[0, 200], [3, 200]]), special(5, &[]), call(1, 13, &[])],
        vec![vec![TRANSACT, 0, 0, method::FILES, 2, 7, 7, 0, 0]],
        // A parcelable of 24 bytes, with an empty name and then an object.
        vec![call(0, method::FORWARD, &[[0, 4], [0, 24], [0, 0], [0, 0], [OWN, 1]])],
    ];
    // The client asks for the threads, the session's id, our limit, and then the root or the names.
    let as_server = [(-74, vec![]), (0, vec![[0, 200]])].map(|(status, limit)| {
        let set_up = [reply(0, &[[0, 2]]), reply(0, &[[0, 4], [0, 9]]), reply(status, &limit)];
        let calls = [reply(0, &[[OWN, 0]]), call(0, method::MAKE, &[]), reply(0, &[[OWN, 1]])];
        [set_up.concat(), incoming(), calls.concat()].concat()
    });
    let all_as_client = as_client.concat();
    let in_version = |version: u8| {
        let found = [CONNECT, 0, version, 0];
        let clients = as_client
            .iter()
            .chain([&all_as_client])
            .map(|steps| [&[0, 0], &found[..], &special(0, &[]), &steps.concat()].concat());
        let servers = as_server.iter().map(|steps| [&[255, 0], &found[..], steps].concat());
        Vec::from_iter(clients.chain(servers))
    };
    (0..=2).flat_map(in_version).collect()
}
