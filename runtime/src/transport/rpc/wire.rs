//! The bytes of the commands that an open connection carries.

use crate::object::{Code, Mode};
use crate::transport::common::Fault;

const TRANSACT: u32 = 0;
const REPLY: u32 = 1;
const RELEASE: u32 = 2;

const ONEWAY: u32 = 0x01;
const CLEAR_BUFFER: u32 = 0x20;

const COMMAND_SIZE: usize = 16;
/// No runtime may be set to take more, so a longer body is a lie rather than a large message.
const LONGEST_BODY: usize = (1 << 30) + 40;

/// The kernel's `SCM_MAX_FD`. A message's descriptors must all travel with its first byte.
pub(super) const MOST_DESCRIPTORS: usize = 253;

/// The first word of an object, and of a descriptor, in a parcel.
pub(super) const OBJECT: u32 = 1;
pub(super) const DESCRIPTOR: u32 = 2;

/// Calls to [`Address::SESSION`].
pub(super) mod special {
    use crate::object::Code;

    pub(crate) const ROOT: Code = Code(0);
    pub(crate) const MAX_THREADS: Code = Code(1);
    pub(crate) const SESSION_ID: Code = Code(2);
    /// Ours: the two sides exchange their limits on a message.
    pub(crate) const HELLO: Code = Code::lettered(*b"_BKH");
    /// Ours: gives the object that knows the server's names.
    pub(crate) const NAMES: Code = Code::lettered(*b"_BKN");
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Version(pub(super) u32);

impl Version {
    pub(super) const NEWEST: Self = Self(2);

    /// Whether data is followed by a table of offsets, without which no descriptor can travel.
    pub(super) fn has_table(self) -> bool {
        self.0 >= 1
    }

    pub(super) fn lists_objects(self) -> bool {
        self.0 >= 2
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Client,
    Server,
}

/// An object's name within one session.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Address(pub(super) u64);

impl Address {
    pub(super) const SESSION: Self = Self(0);

    pub(super) fn new(owner: Side, number: u32) -> Self {
        Self(u64::from(number) << 32 | if owner == Side::Client { 1 } else { 3 })
    }

    /// Each of `owner`'s addresses that parcel data holds, and whatever only looks like one.
    pub(super) fn candidates(data: &[u8], owner: Side) -> impl Iterator<Item = Self> {
        let (start, words) = ([OBJECT, Self::new(owner, 0).0 as u32], data.as_chunks().0);
        let items = words.array_windows().map(|item: &[_; 3]| item.map(u32::from_le_bytes));
        items.filter(move |item| item[..2] == start).map(move |item| Self::new(owner, item[2]))
    }

    pub(super) fn owner(self) -> Option<Side> {
        match self.0 as u32 {
            1 => Some(Side::Client),
            3 => Some(Side::Server),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    Transact(Transaction),
    Reply { status: i32 },
    Release(Release),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Transaction {
    pub(super) target: Address,
    pub(super) code: Code,
    pub(super) mode: Mode,
    pub(super) sensitive: bool,
    /// The place of a oneway call among those to its target.
    pub(super) number: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Release {
    pub(super) address: Address,
    pub(super) amount: u32,
}

/// All that comes before a message's data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header {
    pub(super) command: Command,
    /// Bytes of parcel data.
    pub(super) data: usize,
    /// Bytes of data and table together.
    pub(super) payload: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Parsed {
    /// At least this many bytes are needed in all.
    Short(usize),
    /// A header, and the bytes that it took.
    Whole(Header, usize),
}

impl From<Release> for Header {
    fn from(release: Release) -> Self {
        Self { command: Command::Release(release), data: 0, payload: 0 }
    }
}

impl Header {
    pub(super) fn encode(&self, version: Version, out: &mut Vec<u8>) {
        let mut put = |words: &[u32]| words.iter().for_each(|w| out.extend(w.to_le_bytes()));
        let halves = |long: u64| [long as u32, (long >> 32) as u32];
        let body = |kind| (fixed_size(kind, version).unwrap_or(0) + self.payload) as u32;
        let sizes = [self.data as u32, 0, 0, 0];
        match self.command {
            Command::Transact(Transaction { target, code, mode, sensitive, number }) => {
                let flags =
                    u32::from(mode == Mode::Oneway) * ONEWAY + u32::from(sensitive) * CLEAR_BUFFER;
                put(&[TRANSACT, body(TRANSACT), 0, 0]);
                put([halves(target.0), [code.0, flags], halves(number)].as_flattened());
                put(&sizes);
            }
            Command::Reply { status } => {
                put(&[REPLY, body(REPLY), 0, 0, status as u32]);
                put(if version.has_table() { &sizes } else { &[] });
            }
            Command::Release(Release { address, amount }) => {
                put(&[RELEASE, body(RELEASE), 0, 0]);
                put([halves(address.0), [amount, 0]].as_flattened());
            }
        }
    }

    pub(super) fn parse(bytes: &[u8], version: Version) -> Result<Parsed, Fault> {
        if bytes.len() < COMMAND_SIZE {
            return Ok(Parsed::Short(COMMAND_SIZE));
        }
        let word = |index: usize| u32::from_le_bytes(bytes.as_chunks().0[index]);
        let long = |index: usize| u64::from(word(index)) | u64::from(word(index + 1)) << 32;
        let (kind, body) = (word(0), word(1) as usize);
        let fixed = fixed_size(kind, version).ok_or(Fault("an unknown command"))?;
        if body < fixed || body > if kind == RELEASE { fixed } else { LONGEST_BODY } {
            return Err(Fault("a command of an impossible length"));
        }
        if bytes.len() < COMMAND_SIZE + fixed {
            return Ok(Parsed::Short(COMMAND_SIZE + fixed));
        }
        let payload = body - fixed;
        let data_at = |index| if version.has_table() { word(index) as usize } else { payload };
        let (command, data) = match kind {
            TRANSACT => {
                let transaction = Transaction {
                    target: Address(long(4)),
                    code: Code(word(6)),
                    mode: if word(7) & ONEWAY == 0 { Mode::TwoWay } else { Mode::Oneway },
                    sensitive: word(7) & CLEAR_BUFFER != 0,
                    number: long(8),
                };
                (Command::Transact(transaction), data_at(10))
            }
            REPLY => (Command::Reply { status: word(4) as i32 }, data_at(5)),
            _ => (Command::Release(Release { address: Address(long(4)), amount: word(6) }), 0),
        };
        match payload.checked_sub(data) {
            Some(table) if table.is_multiple_of(4) && table <= data => {
                Ok(Parsed::Whole(Self { command, data, payload }, COMMAND_SIZE + fixed))
            }
            _ => Err(Fault("data and a table that do not make up their message")),
        }
    }
}

/// The part of a command's body that comes before its data.
fn fixed_size(kind: u32, version: Version) -> Option<usize> {
    match kind {
        TRANSACT => Some(40),
        REPLY => Some(if version.has_table() { 20 } else { 4 }),
        RELEASE => Some(16),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_is_read_back_once_all_of_it_has_come() {
        let target = Address::new(Side::Server, 7);
        let call =
            Transaction { target, code: Code(9), mode: Mode::Oneway, sensitive: true, number: !0 };
        for version in (0..=2).map(Version) {
            for header in [
                Header { command: Command::Transact(call), data: 8, payload: 8 },
                Header { command: Command::Reply { status: -22 }, data: 8, payload: 8 },
                Release { address: target, amount: 5 }.into(),
            ] {
                let mut bytes = Vec::new();
                header.encode(version, &mut bytes);
                assert_eq!(Header::parse(&bytes, version), Ok(Parsed::Whole(header, bytes.len())));
                for cut in 0..bytes.len() {
                    let parsed = Header::parse(&bytes[..cut], version);
                    assert!(matches!(parsed, Ok(Parsed::Short(needed)) if needed > cut));
                }
            }
        }
    }

    #[test]
    fn lengths_that_cannot_be_true_are_faults() {
        for (kind, body, data) in [
            (3, 16, 0),
            (RELEASE, 20, 0),
            (REPLY, 19, 0),
            (REPLY, u32::MAX, u32::MAX - 20),
            (REPLY, 28, 12),
            (REPLY, 30, 8),
            (REPLY, 40, 4),
        ] {
            let words = [kind, body, 0, 0, 0, data, 0, 0, 0].map(u32::to_le_bytes);
            assert!(Header::parse(words.as_flattened(), Version(1)).is_err(), "{kind} {body}");
        }
    }
}
