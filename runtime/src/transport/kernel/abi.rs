//! The bytes of the driver's protocol, version 8, as `<linux/android/binder.h>` defines them.

use std::os::fd::RawFd;

use rustix::io::{Errno, Result};
use rustix::ioctl::{Opcode, opcode};

use super::device::{
    BufferId, Command, Delivery, Envelope, Event, Flat, Handle, Message, NodeId, Refusal, Speech,
    Tenure,
};
use crate::object::{Caller, Code, Mode, Pid, Uid};

pub(super) const PROTOCOL_VERSION: i32 = 8;

/// `binder_write_read`.
#[repr(C)]
#[derive(Default)]
pub(super) struct WriteRead {
    pub(super) write_size: u64,
    pub(super) write_consumed: u64,
    pub(super) write_buffer: u64,
    pub(super) read_size: u64,
    pub(super) read_consumed: u64,
    pub(super) read_buffer: u64,
}

/// `binder_extended_error`.
#[repr(C)]
#[derive(Default)]
pub(super) struct ExtendedError {
    id: u32,
    command: u32,
    /// A negative `errno`, or zero.
    pub(super) cause: i32,
}

pub(super) const FLAT_SIZE: usize = 24;
pub(super) type FlatBytes = [u8; FLAT_SIZE];
type TransactionData = [u8; 64];
type PointerAndCookie = [u8; 16];
/// Packed, unlike the others.
type HandleAndCookie = [u8; 12];

pub(super) const WRITE_READ: Opcode = opcode::read_write::<WriteRead>(b'b', 1);
pub(super) const SET_MAX_THREADS: Opcode = opcode::write::<u32>(b'b', 5);
pub(super) const SET_CONTEXT_MGR: Opcode = opcode::write::<i32>(b'b', 7);
pub(super) const THREAD_EXIT: Opcode = opcode::write::<i32>(b'b', 8);
pub(super) const VERSION: Opcode = opcode::read_write::<i32>(b'b', 9);
pub(super) const SET_CONTEXT_MGR_EXT: Opcode = opcode::write::<FlatBytes>(b'b', 13);
pub(super) const GET_EXTENDED_ERROR: Opcode = opcode::read_write::<ExtendedError>(b'b', 17);

const BC_TRANSACTION: Opcode = opcode::write::<TransactionData>(b'c', 0);
const BC_REPLY: Opcode = opcode::write::<TransactionData>(b'c', 1);
const BC_FREE_BUFFER: Opcode = opcode::write::<u64>(b'c', 3);
const BC_ACQUIRE: Opcode = opcode::write::<u32>(b'c', 5);
const BC_RELEASE: Opcode = opcode::write::<u32>(b'c', 6);
const BC_INCREFS_DONE: Opcode = opcode::write::<PointerAndCookie>(b'c', 8);
const BC_ACQUIRE_DONE: Opcode = opcode::write::<PointerAndCookie>(b'c', 9);
const BC_REGISTER_LOOPER: Opcode = opcode::none(b'c', 11);
const BC_ENTER_LOOPER: Opcode = opcode::none(b'c', 12);
const BC_REQUEST_DEATH_NOTIFICATION: Opcode = opcode::write::<HandleAndCookie>(b'c', 14);
const BC_CLEAR_DEATH_NOTIFICATION: Opcode = opcode::write::<HandleAndCookie>(b'c', 15);
const BC_DEAD_BINDER_DONE: Opcode = opcode::write::<u64>(b'c', 16);

const BR_ERROR: Opcode = opcode::read::<i32>(b'r', 0);
const BR_OK: Opcode = opcode::none(b'r', 1);
const BR_TRANSACTION: Opcode = opcode::read::<TransactionData>(b'r', 2);
const BR_REPLY: Opcode = opcode::read::<TransactionData>(b'r', 3);
const BR_DEAD_REPLY: Opcode = opcode::none(b'r', 5);
const BR_TRANSACTION_COMPLETE: Opcode = opcode::none(b'r', 6);
const BR_INCREFS: Opcode = opcode::read::<PointerAndCookie>(b'r', 7);
const BR_ACQUIRE: Opcode = opcode::read::<PointerAndCookie>(b'r', 8);
const BR_RELEASE: Opcode = opcode::read::<PointerAndCookie>(b'r', 9);
const BR_DECREFS: Opcode = opcode::read::<PointerAndCookie>(b'r', 10);
const BR_NOOP: Opcode = opcode::none(b'r', 12);
const BR_SPAWN_LOOPER: Opcode = opcode::none(b'r', 13);
const BR_DEAD_BINDER: Opcode = opcode::read::<u64>(b'r', 15);
const BR_CLEAR_DEATH_NOTIFICATION_DONE: Opcode = opcode::read::<u64>(b'r', 16);
const BR_FAILED_REPLY: Opcode = opcode::none(b'r', 17);
const BR_FROZEN_REPLY: Opcode = opcode::none(b'r', 18);
const BR_ONEWAY_SPAM_SUSPECT: Opcode = opcode::none(b'r', 19);
const BR_TRANSACTION_PENDING_FROZEN: Opcode = opcode::none(b'r', 20);

const TF_ONE_WAY: u32 = 0x01;
const TF_STATUS_CODE: u32 = 0x08;
const TF_ACCEPT_FDS: u32 = 0x10;
const TF_CLEAR_BUF: u32 = 0x20;

const TYPE_BINDER: u32 = u32::from_be_bytes(*b"sb*\x85");
const TYPE_HANDLE: u32 = u32::from_be_bytes(*b"sh*\x85");
const TYPE_FD: u32 = u32::from_be_bytes(*b"fd*\x85");
const ACCEPTS_FDS: u32 = 0x100;
/// As an object's least priority, the lowest there is lets a handler inherit its caller's.
const NICEST: u32 = 19;

/// The second name that the driver keeps for an object. Its id says everything.
const NO_COOKIE: u64 = 0;

impl Flat<RawFd> {
    pub(super) fn to_bytes(self) -> FlatBytes {
        let mut bytes = [0; FLAT_SIZE];
        let mut fill = |kind: u32, flags: u32, value: &[u8]| {
            bytes[..4].copy_from_slice(&kind.to_ne_bytes());
            bytes[4..8].copy_from_slice(&flags.to_ne_bytes());
            bytes[8..][..value.len()].copy_from_slice(value);
        };
        match self {
            Self::Node(id) => fill(TYPE_BINDER, ACCEPTS_FDS | NICEST, &id.0.to_ne_bytes()),
            Self::Handle(handle) => fill(TYPE_HANDLE, 0, &handle.0.to_ne_bytes()),
            Self::Fd(fd) => fill(TYPE_FD, 0, &fd.to_ne_bytes()),
        }
        bytes
    }

    /// `None` for weak references and HIDL's buffers, which AIDL has no way to read.
    pub(super) fn parse(bytes: &[u8]) -> Option<Self> {
        let mut fields = Fields(bytes);
        let (kind, _flags) = (fields.u32().ok()?, fields.u32().ok()?);
        match kind {
            TYPE_BINDER => fields.u64().ok().map(NodeId).map(Self::Node),
            TYPE_HANDLE => fields.u32().ok().map(Handle).map(Self::Handle),
            TYPE_FD => fields.take().ok().map(RawFd::from_ne_bytes).map(Self::Fd),
            _ => None,
        }
    }
}

impl Tenure {
    fn cookie(self) -> u64 {
        u64::from(self.serial) << 32 | u64::from(self.handle.0)
    }

    fn from_cookie(cookie: u64) -> Self {
        Self { handle: Handle(cookie as u32), serial: (cookie >> 32) as u32 }
    }
}

/// The bytes point into the commands' messages, and are good only while those are borrowed.
pub(super) fn encode(commands: &[Command<'_>]) -> Vec<u8> {
    let mut out = Script(Vec::with_capacity(4 + size_of::<TransactionData>()));
    for &command in commands {
        match command {
            Command::Call(handle, code, mode, message) => {
                let flags = TF_ACCEPT_FDS | if mode == Mode::Oneway { TF_ONE_WAY } else { 0 };
                out.op(BC_TRANSACTION).transaction(handle, code, flags, message)
            }
            Command::Reply(message) => out.op(BC_REPLY).transaction(Handle(0), Code(0), 0, message),
            Command::Free(buffer) => out.op(BC_FREE_BUFFER).u64(buffer.0),
            Command::Acquire(handle) => out.op(BC_ACQUIRE).u32(handle.0),
            Command::Release(handle) => out.op(BC_RELEASE).u32(handle.0),
            Command::ReferenceDone(id) => out.op(BC_INCREFS_DONE).u64(id.0).u64(NO_COOKIE),
            Command::AcquireDone(id) => out.op(BC_ACQUIRE_DONE).u64(id.0).u64(NO_COOKIE),
            Command::WatchDeath(tenure) => out.op(BC_REQUEST_DEATH_NOTIFICATION).tenure(tenure),
            Command::UnwatchDeath(tenure) => out.op(BC_CLEAR_DEATH_NOTIFICATION).tenure(tenure),
            Command::DeathDone(tenure) => out.op(BC_DEAD_BINDER_DONE).u64(tenure.cookie()),
            Command::EnterPool => out.op(BC_ENTER_LOOPER),
            Command::JoinPool => out.op(BC_REGISTER_LOOPER),
        };
    }
    out.0
}

struct Script(Vec<u8>);

impl Script {
    #[allow(clippy::unnecessary_cast, reason = "an opcode's type differs between C libraries")]
    fn op(&mut self, opcode: Opcode) -> &mut Self {
        self.u32(opcode as u32)
    }

    fn u32(&mut self, value: u32) -> &mut Self {
        self.0.extend(value.to_ne_bytes());
        self
    }

    fn u64(&mut self, value: u64) -> &mut Self {
        self.0.extend(value.to_ne_bytes());
        self
    }

    fn tenure(&mut self, tenure: Tenure) -> &mut Self {
        self.u32(tenure.handle.0).u64(tenure.cookie())
    }

    fn transaction(&mut self, to: Handle, code: Code, flags: u32, message: Message) -> &mut Self {
        let Message { data, offsets, is_status, sensitive } = message;
        let flags = flags
            | if is_status { TF_STATUS_CODE } else { 0 }
            | if sensitive { TF_CLEAR_BUF } else { 0 };
        let (rest_of_union, sender_pid, sender_uid) = (0, 0, 0);
        self.u32(to.0).u32(rest_of_union).u64(NO_COOKIE);
        self.u32(code.0).u32(flags).u32(sender_pid).u32(sender_uid);
        self.u64(data.len() as u64).u64(size_of_val(offsets) as u64);
        self.u64(address(data)).u64(address(offsets))
    }
}

pub(super) fn address<T>(memory: &[T]) -> u64 {
    memory.as_ptr().expose_provenance() as u64
}

/// Where the driver has put a message, in the memory that it shares with us.
pub(super) struct Arrival {
    pub(super) data: Extent,
    pub(super) offsets: Extent,
    flags: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) address: u64,
    pub(super) length: u64,
}

impl Arrival {
    /// With no objects yet.
    pub(super) fn delivery(&self, data: Vec<u8>) -> Delivery {
        Delivery {
            buffer: BufferId(self.data.address),
            data,
            objects: Vec::new(),
            is_status: self.flags & TF_STATUS_CODE != 0,
            sensitive: self.flags & TF_CLEAR_BUF != 0,
        }
    }
}

/// The events in what the driver has written, less those that ask for nothing.
pub(super) fn decode(
    bytes: &[u8],
    collect: impl Fn(&Arrival) -> Result<Delivery>,
) -> Result<Vec<Event>> {
    let (mut fields, mut events) = (Fields(bytes), Vec::new());
    let refused = |refusal| Event::Speech(Speech::Refused(refusal));
    while !fields.0.is_empty() {
        events.push(match fields.u32()? as Opcode {
            BR_NOOP | BR_OK => continue,
            BR_TRANSACTION => {
                let (envelope, arrival) = fields.transaction()?;
                Event::Speech(Speech::Request(envelope, collect(&arrival)?))
            }
            BR_REPLY => Event::Speech(Speech::Reply(collect(&fields.transaction()?.1)?)),
            BR_TRANSACTION_COMPLETE | BR_ONEWAY_SPAM_SUSPECT | BR_TRANSACTION_PENDING_FROZEN => {
                Event::Speech(Speech::Accepted)
            }
            BR_DEAD_REPLY => refused(Refusal::Dead),
            BR_FROZEN_REPLY => refused(Refusal::Frozen),
            // Whatever its opcode says, the driver writes no number after `BR_ERROR`.
            BR_FAILED_REPLY | BR_ERROR => refused(Refusal::Failed),
            BR_INCREFS => Event::Referenced(fields.node()?),
            BR_ACQUIRE => Event::Acquired(fields.node()?),
            BR_RELEASE => Event::Released(fields.node()?),
            BR_DEAD_BINDER => Event::Died(Tenure::from_cookie(fields.u64()?)),
            BR_SPAWN_LOOPER => Event::NeedThread,
            BR_DECREFS => {
                fields.node()?;
                continue;
            }
            BR_CLEAR_DEATH_NOTIFICATION_DONE => {
                fields.u64()?;
                continue;
            }
            // The driver sends other events only to those who have asked for them.
            _ => return Err(Errno::PROTO),
        });
    }
    Ok(events)
}

struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (field, rest) = self.0.split_first_chunk().ok_or(Errno::PROTO)?;
        self.0 = rest;
        Ok(*field)
    }

    fn u32(&mut self) -> Result<u32> {
        self.take().map(u32::from_ne_bytes)
    }

    fn u64(&mut self) -> Result<u64> {
        self.take().map(u64::from_ne_bytes)
    }

    fn node(&mut self) -> Result<NodeId> {
        let (id, _cookie) = (self.u64()?, self.u64()?);
        Ok(NodeId(id))
    }

    fn transaction(&mut self) -> Result<(Envelope, Arrival)> {
        let (target, code, flags) = (self.node()?, Code(self.u32()?), self.u32()?);
        let (pid, uid) = (self.u32()?, self.u32()?);
        let (data_length, offsets_length) = (self.u64()?, self.u64()?);
        let data = Extent { address: self.u64()?, length: data_length };
        let offsets = Extent { address: self.u64()?, length: offsets_length };

        let mode = if flags & TF_ONE_WAY == 0 { Mode::TwoWay } else { Mode::Oneway };
        // These stand for every process, and every user, that our namespaces have no number for.
        let (pid, uid) = ((pid != 0).then_some(Pid(pid)), (uid != u32::MAX).then_some(Uid(uid)));
        let caller = Caller::new(pid, uid);
        Ok((Envelope { target, code, mode, caller }, Arrival { data, offsets, flags }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(opcodes: &[Opcode]) -> Result<Vec<Event>> {
        let mut script = Script(Vec::new());
        for &opcode in opcodes {
            script.op(opcode);
        }
        decode(&script.0, |_| Err(Errno::FAULT))
    }

    /// Debian's kernel, on which the other opcodes are tried, never sends these.
    #[test]
    fn a_oneway_call_that_is_queued_for_a_frozen_process_or_looks_like_spam_is_accepted() {
        let events = decoded(&[BR_NOOP, BR_TRANSACTION_PENDING_FROZEN, BR_ONEWAY_SPAM_SUSPECT]);
        assert!(matches!(
            events.unwrap()[..],
            [Event::Speech(Speech::Accepted), Event::Speech(Speech::Accepted)]
        ));
    }

    /// The numbers are what a C compiler makes of Linux 6.1's header.
    #[test]
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    fn opcodes_and_flags_are_those_of_the_header() {
        let opcodes = [
            (BC_TRANSACTION, 0x4040_6300),
            (BC_REPLY, 0x4040_6301),
            (BC_FREE_BUFFER, 0x4008_6303),
            (BC_ACQUIRE, 0x4004_6305),
            (BC_RELEASE, 0x4004_6306),
            (BC_INCREFS_DONE, 0x4010_6308),
            (BC_ACQUIRE_DONE, 0x4010_6309),
            (BC_REGISTER_LOOPER, 0x0000_630b),
            (BC_ENTER_LOOPER, 0x0000_630c),
            (BC_REQUEST_DEATH_NOTIFICATION, 0x400c_630e),
            (BC_CLEAR_DEATH_NOTIFICATION, 0x400c_630f),
            (BC_DEAD_BINDER_DONE, 0x4008_6310),
            (BR_ERROR, 0x8004_7200),
            (BR_OK, 0x0000_7201),
            (BR_TRANSACTION, 0x8040_7202),
            (BR_REPLY, 0x8040_7203),
            (BR_DEAD_REPLY, 0x0000_7205),
            (BR_TRANSACTION_COMPLETE, 0x0000_7206),
            (BR_INCREFS, 0x8010_7207),
            (BR_ACQUIRE, 0x8010_7208),
            (BR_RELEASE, 0x8010_7209),
            (BR_DECREFS, 0x8010_720a),
            (BR_NOOP, 0x0000_720c),
            (BR_SPAWN_LOOPER, 0x0000_720d),
            (BR_DEAD_BINDER, 0x8008_720f),
            (BR_CLEAR_DEATH_NOTIFICATION_DONE, 0x8008_7210),
            (BR_FAILED_REPLY, 0x0000_7211),
            (BR_FROZEN_REPLY, 0x0000_7212),
            (BR_ONEWAY_SPAM_SUSPECT, 0x0000_7213),
            (WRITE_READ, 0xc030_6201),
            (SET_MAX_THREADS, 0x4004_6205),
            (SET_CONTEXT_MGR, 0x4004_6207),
            (THREAD_EXIT, 0x4004_6208),
            (VERSION, 0xc004_6209),
            (SET_CONTEXT_MGR_EXT, 0x4018_620d),
            (GET_EXTENDED_ERROR, 0xc00c_6211),
        ];
        opcodes.iter().for_each(|(ours, theirs)| assert_eq!(ours, theirs, "{theirs:#x}"));
        let flags = [
            (TF_ONE_WAY, 0x0000_0001),
            (TF_STATUS_CODE, 0x0000_0008),
            (TF_ACCEPT_FDS, 0x0000_0010),
            (TF_CLEAR_BUF, 0x0000_0020),
            (TYPE_BINDER, 0x7362_2a85),
            (TYPE_HANDLE, 0x7368_2a85),
            (TYPE_FD, 0x6664_2a85),
            (ACCEPTS_FDS, 0x0000_0100),
        ];
        flags.iter().for_each(|(ours, theirs)| assert_eq!(ours, theirs, "{theirs:#x}"));
    }

    #[test]
    fn what_a_handle_or_a_descriptor_leaves_of_its_union_is_zero() {
        for flat in [Flat::Handle(Handle(u32::MAX)), Flat::Fd(-1)] {
            assert_eq!(flat.to_bytes()[12..], [0; 12]);
        }
    }

    #[test]
    fn an_object_is_read_at_any_alignment() {
        let id = NodeId(0x0102_0304_0506_0708);
        for offset in 0..8 {
            let data = [&vec![0xff; offset][..], &Flat::Node(id).to_bytes()].concat();
            assert!(matches!(Flat::parse(&data[offset..]), Some(Flat::Node(read)) if read == id));
        }
    }

    #[test]
    fn a_caller_from_outside_our_namespaces_is_unknown() {
        let mut script = Script(Vec::new());
        script.u64(1).u64(NO_COOKIE).u32(1).u32(0).u32(0).u32(u32::MAX).0.resize(64, 0);
        assert_eq!(Fields(&script.0).transaction().unwrap().0.caller, Caller::UNKNOWN);
    }

    #[test]
    fn an_unknown_or_truncated_event_is_an_error() {
        for opcode in [opcode::none(b'r', 99), BR_ACQUIRE, BR_REPLY] {
            assert_eq!(decoded(&[opcode]).unwrap_err(), Errno::PROTO);
        }
    }
}
