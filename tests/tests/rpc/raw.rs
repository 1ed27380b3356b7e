//! A connection spoken word by word, with nothing in common with the runtime's code.

use std::io::{ErrorKind, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;

use binderkit_tests::harness::patience;

pub(crate) const TRANSACT: u32 = 0;
pub(crate) const REPLY: u32 = 1;
pub(crate) const RELEASE: u32 = 2;
pub(crate) const ONEWAY: u32 = 1;
pub(crate) const PING: u32 = u32::from_be_bytes(*b"_PNG");
const INIT: [u32; 2] = [u32::from_le_bytes(*b"cci\0"), 0];

/// Options, then number.
pub(crate) type Address = [u32; 2];
pub(crate) const SESSION: Address = [0, 0];
pub(crate) const ROOT: Address = [3, 0];

#[derive(Debug, PartialEq)]
pub(crate) enum Message {
    Transact { target: Address, code: u32, data: Vec<u32>, table: Vec<u32> },
    Reply { status: i32, data: Vec<u32>, table: Vec<u32> },
    Release(Address, u32),
}

pub(crate) struct Raw {
    socket: UnixStream,
    version: u32,
}

impl Raw {
    /// A connection that has said nothing.
    pub(crate) fn silent(path: &Path) -> Self {
        Self::new(UnixStream::connect(path).unwrap(), 2)
    }

    fn new(socket: UnixStream, version: u32) -> Self {
        socket.set_read_timeout(Some(patience())).unwrap();
        Self { socket, version }
    }

    /// A client of a new session.
    pub(crate) fn rootless(path: &Path, version: u32) -> Self {
        let mut client = Self { version, ..Self::silent(path) };
        client.write(&[&[version, 0, 0, 0], &INIT]);
        assert_eq!(client.read(2), [version, 0]);
        client
    }

    /// The same, holding the root.
    pub(crate) fn client(path: &Path, version: u32) -> Self {
        let mut client = Self::rootless(path, version);
        let (data, table) = (vec![1, 3, 0, 12], client.listing(0));
        assert_eq!(client.ask_for_root(), Message::Reply { status: 0, data, table });
        client
    }

    pub(crate) fn ask_for_root(&mut self) -> Message {
        self.transact(SESSION, [0, 0, 0], &[], &[]);
        self.next()
    }

    /// Another connection of the same session.
    pub(crate) fn sibling(&mut self, path: &Path) -> Self {
        self.transact(SESSION, [2, 0, 0], &[], &[]);
        let Message::Reply { data, .. } = self.next() else { panic!("no session id") };
        let mut sibling = Self { version: self.version, ..Self::silent(path) };
        sibling.write(&[&[self.version, 0, 0, 32 << 16], &data[1..], &INIT]);
        sibling
    }

    /// The server's end of a new session.
    pub(crate) fn accept(listener: &UnixListener, version: u32) -> Self {
        let mut server = Self::new(listener.accept().unwrap().0, version);
        assert_eq!(server.read(6)[4..], INIT);
        server.write(&[&[version, 0]]);
        server
    }

    /// The table for data whose one object is at `offset`.
    pub(crate) fn listing(&self, offset: u32) -> Vec<u32> {
        if self.version >= 2 { vec![offset] } else { vec![] }
    }

    pub(crate) fn write(&mut self, parts: &[&[u32]]) {
        let bytes = Vec::from_iter(parts.concat().into_iter().flat_map(u32::to_le_bytes));
        self.socket.write_all(&bytes).unwrap();
    }

    fn read(&mut self, words: u32) -> Vec<u32> {
        let mut bytes = vec![0; 4 * words as usize];
        self.socket.read_exact(&mut bytes).unwrap();
        bytes.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect()
    }

    fn send(&mut self, command: u32, body: &[&[u32]]) {
        let body = body.concat();
        self.write(&[&[command, 4 * body.len() as u32, 0, 0], &body]);
    }

    pub(crate) fn transact(&mut self, to: Address, how: [u32; 3], data: &[u32], table: &[u32]) {
        let ([code, flags, number], size) = (how, 4 * data.len() as u32);
        self.send(TRANSACT, &[&to, &[code, flags, number, 0, size, 0, 0, 0], data, table]);
    }

    pub(crate) fn reply(&mut self, status: i32, data: &[u32], table: &[u32]) {
        let head = [status as u32, 4 * data.len() as u32, 0, 0, 0];
        self.send(REPLY, &[&head[..if self.version == 0 { 1 } else { 5 }], data, table]);
    }

    pub(crate) fn release(&mut self, address: Address, amount: u32) {
        self.send(RELEASE, &[&address, &[amount, 0]]);
    }

    pub(crate) fn next(&mut self) -> Message {
        let header = self.read(4);
        let body = self.read(header[1] / 4);
        let split = |start: usize, size_at: usize| {
            let end =
                if self.version == 0 { body.len() } else { start + body[size_at] as usize / 4 };
            (body[start..end].to_vec(), body[end..].to_vec())
        };
        match header[0] {
            TRANSACT => {
                let (data, table) = split(10, 6);
                Message::Transact { target: [body[0], body[1]], code: body[2], data, table }
            }
            REPLY => {
                let (data, table) = split(if self.version == 0 { 1 } else { 5 }, 1);
                Message::Reply { status: body[0] as i32, data, table }
            }
            _ => Message::Release([body[0], body[1]], body[2]),
        }
    }

    /// The next message that is not a release.
    pub(crate) fn next_but_releases(&mut self) -> Message {
        std::iter::repeat_with(|| self.next()).find(|m| !matches!(m, Message::Release(..))).unwrap()
    }

    #[track_caller]
    pub(crate) fn await_end(mut self) {
        if let Err(error) = self.socket.read_to_end(&mut Vec::new()) {
            assert_eq!(error.kind(), ErrorKind::ConnectionReset, "the connection stayed open");
        }
    }
}

/// An interface token, then `arguments`.
pub(crate) fn request(descriptor: &str, arguments: &[u32]) -> Vec<u32> {
    let mut units = Vec::from_iter(descriptor.encode_utf16().map(u32::from));
    let length = units.len() as u32;
    units.extend([0, 0]);
    let text = units.as_chunks().0.iter().map(|[low, high]| low | high << 16);
    [length].into_iter().chain(text).chain(arguments.iter().copied()).collect()
}
