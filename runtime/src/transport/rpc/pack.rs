//! Turns a parcel's objects and descriptors into addresses and indices, and back.

use std::mem;
use std::sync::Arc;

use super::inbox::{Message, check_size};
use super::ledger::{Ledger, Refusal};
use super::oneway::Oneway;
use super::outbox::Packed;
use super::proxy::{RpcProxy, Unlisted};
use super::session::Session;
use super::wire::{Address, Command, DESCRIPTOR, Header, MOST_DESCRIPTORS, OBJECT, Release};
use crate::error::{Error, ErrorKind, Result};
use crate::object::Binder;
use crate::parcel::{Attachment, Fd, Parcel, Slot, Stability, malformed};
use crate::transport::common::{Fault, decode_error, encode_error};

/// The least number of unsent releases at which a peer that never reads them is given up.
const MOST_DEBTS: usize = 200_000;

impl Session {
    /// Refuses what this session cannot carry, before anything has been counted or sent.
    pub(super) fn check(&self, parcel: &Parcel) -> Result<()> {
        let limit = self.intake.max_message.min(*self.peer_limit.get().unwrap_or(&usize::MAX));
        check_size(parcel.len(), limit)?;
        let mut descriptors = 0;
        for slot in parcel.slots() {
            match &slot.attachment {
                Attachment::Fd(_) => descriptors += 1,
                Attachment::Object(erased) => {
                    self.peers_address(&Binder::from_erased(erased.clone())?)?;
                }
            }
        }
        let (kind, why) = match descriptors {
            0 => return Ok(()),
            _ if !self.terms.descriptors || !self.terms.version.has_table() => {
                let why = "this RPC session carries no descriptors: they need a Unix socket without \
                           TLS, protocol version 1 or later, and a peer that accepts them";
                (ErrorKind::Unsupported, why.into())
            }
            1..=MOST_DESCRIPTORS => return Ok(()),
            count => {
                let why = format!("{count} descriptors, and RPC's limit is {MOST_DESCRIPTORS}");
                (ErrorKind::TooLarge, format!("the message has {why}"))
            }
        };
        Err(Error::new(kind, why))
    }

    /// `None` for a local object.
    fn peers_address(&self, object: &Binder) -> Result<Option<Address>> {
        match object.remote::<RpcProxy>() {
            Some(proxy) if std::ptr::eq(&*proxy.session, self) => Ok(Some(proxy.address)),
            _ if object.is_local() => Ok(None),
            _ => {
                let why = "RPC cannot hand an object on to a third party; send a local object that \
                           forwards to it";
                Err(Error::new(ErrorKind::Unsupported, why))
            }
        }
    }

    /// Counts the objects of a parcel that has passed [`check`](Self::check), and with them what
    /// `command` counts: all or nothing.
    pub(super) fn pack(
        &self,
        mut parcel: Parcel,
        command: impl FnOnce(&mut Ledger<Oneway>) -> Command,
    ) -> Result<Packed> {
        let mut payload = parcel.take_data();
        let (data, mut fds) = (payload.len(), Vec::new());
        let command = self.account(|ledger| {
            let mut counted = Vec::new();
            let filled = parcel.slots().iter().try_for_each(|slot| {
                self.fill_slot(ledger, slot, &mut payload, &mut counted, &mut fds)
            });
            if filled.is_err() {
                // The parcel still holds each object, so none is dropped here.
                counted
                    .iter()
                    .for_each(|&address| drop(ledger.release(Release { address, amount: 1 })));
            }
            filled.map(|()| command(ledger))
        })?;
        let header = Header { command, data, payload: payload.len() };
        Ok(Packed { header, payload, fds, repayment: None })
    }

    fn fill_slot(
        &self,
        ledger: &mut Ledger<Oneway>,
        slot: &Slot,
        payload: &mut Parcel,
        counted: &mut Vec<Address>,
        fds: &mut Vec<Fd>,
    ) -> Result<()> {
        let body = &mut payload.bytes_mut()[slot.offset + 4..];
        let is_listed = match &slot.attachment {
            Attachment::Fd(fd) => {
                body[..4].copy_from_slice(&(fds.len() as u32).to_le_bytes());
                fds.push(fd.clone());
                true
            }
            Attachment::Object(erased) => {
                let object = Binder::from_erased(erased.clone())?;
                let address = match self.peers_address(&object)? {
                    Some(address) => {
                        ledger.lend(address);
                        address
                    }
                    None => ledger.export(&object).map_err(|refusal| self.refuse(refusal))?,
                };
                body[..8].copy_from_slice(&address.0.to_le_bytes());
                counted.push(address);
                self.terms.version.lists_objects()
            }
        };
        if is_listed {
            payload.put_word((slot.offset as u32).to_le_bytes());
        }
        Ok(())
    }

    /// A reply that cannot be sent becomes the error that says why.
    pub(super) fn pack_reply(&self, reply: Result<Parcel>, target: Option<Address>) -> Packed {
        let packed = reply.and_then(|reply| {
            self.check(&reply)?;
            self.pack(reply, |_| Command::Reply { status: 0 })
        });
        let repayment = target.map(|address| Release { address, amount: 1 });
        Packed { repayment, ..packed.unwrap_or_else(|error| self.pack_failure(&error)) }
    }

    /// libbinder sends only a status. Between our own runtimes, the whole error follows it.
    fn pack_failure(&self, error: &Error) -> Packed {
        let status = error.kind().status();
        let details = self.peer_limit.get().map(|_| encode_error(error)).unwrap_or_default();
        let size = details.len();
        let header = Header { command: Command::Reply { status }, data: size, payload: size };
        Packed { header, payload: Parcel::from_bytes(details), fds: Vec::new(), repayment: None }
    }

    pub(super) fn unpack_reply(
        self: &Arc<Self>,
        status: i32,
        message: Message,
    ) -> Result<Result<Parcel>, Fault> {
        let reply = self.unpack(message)?;
        if status == 0 {
            return Ok(reply);
        }
        let details = reply.as_ref().ok().filter(|_| self.peer_limit.get().is_some());
        let error = details.and_then(|details| decode_error(details.as_bytes()).ok());
        reply.into_iter().for_each(|unwanted| self.discard(unwanted));
        Ok(Err(error.unwrap_or_else(|| ErrorKind::from_status(status).into())))
    }

    /// The inner error fails only this call, and whatever came with it is released.
    pub(super) fn unpack(self: &Arc<Self>, message: Message) -> Result<Result<Parcel>, Fault> {
        let Message { header, payload, fds, .. } = message;
        let Ok(mut parcel) = payload else { return Ok(payload) };
        let table = parcel.bytes_mut().split_off(header.data);
        let outcome = self.attach_listed(&mut parcel, &table, fds);
        if outcome != Ok(Ok(())) {
            self.discard(mem::take(&mut parcel));
        } else if !self.terms.version.lists_objects() {
            parcel.set_resolver(Unlisted::new(self, parcel.as_bytes()));
        }
        Ok(outcome?.map(|()| parcel))
    }

    fn attach_listed(
        self: &Arc<Self>,
        parcel: &mut Parcel,
        table: &[u8],
        fds: Result<Vec<Fd>>,
    ) -> Result<Result<()>, Fault> {
        const MISPLACED: Fault = Fault("a table that does not match its data");
        let (mut outcome, mut free_from) = (fds.as_ref().map(drop).map_err(Error::clone), 0);
        for entry in table.as_chunks().0 {
            let offset = u32::from_le_bytes(*entry) as usize;
            let is_placed = offset >= free_from && offset.is_multiple_of(4);
            let item = parcel.as_bytes().get(offset..).filter(|_| is_placed).ok_or(MISPLACED)?;
            let word = |index: usize| item.as_chunks().0.get(index).map(|w| u32::from_le_bytes(*w));
            let (attachment, size) = match [0, 1, 2, 3].map(word) {
                [Some(OBJECT), Some(low), Some(high), Some(level)] => {
                    let address = Address(u64::from(low) | u64::from(high) << 32);
                    let object = self.enter(address, Stability::from_level(level))?;
                    (object.map(|object| Attachment::Object(object.erased())), 16)
                }
                [Some(DESCRIPTOR), Some(index), ..] => {
                    let fd = fds.as_ref().ok().and_then(|fds| fds.get(index as usize).cloned());
                    let missing = || malformed(format!("descriptor {index} did not arrive"));
                    (fd.map(Attachment::Fd).ok_or_else(missing), 8)
                }
                _ => return Err(MISPLACED),
            };
            free_from = offset + size;
            outcome = outcome
                .and(attachment.map(|attachment| parcel.attach(Slot { offset, attachment })));
        }
        Ok(outcome)
    }

    /// The detached object for an address that has just arrived.
    pub(super) fn enter(
        self: &Arc<Self>,
        address: Address,
        stability: Stability,
    ) -> Result<Result<Binder>, Fault> {
        let settings = &self.node.settings;
        let proxy = || RpcProxy { session: self.clone(), address, stability };
        let entered = self.account(|ledger| {
            if ledger.debts() > MOST_DEBTS.max(settings.max_objects.saturating_mul(2)) {
                return Err(Fault("objects without end, and took no release"));
            }
            Ok(ledger.enter(address, || Binder::from_remote(proxy(), &settings.anchor)))
        });
        match entered? {
            Err(Refusal::Unknown) if !self.has_ended() => Err(Fault("an invented object")),
            entered => Ok(entered.map_err(|refusal| self.refuse(refusal))),
        }
    }

    fn refuse(&self, refusal: Refusal) -> Error {
        let limit = self.node.settings.max_objects;
        self.check_open().err().unwrap_or_else(|| match refusal {
            Refusal::Unknown => malformed("the object is unknown"),
            Refusal::TooMany => {
                let why = format!("at most {limit} objects may be shared with one peer");
                Error::new(ErrorKind::TooLarge, why)
            }
        })
    }

    /// Drops a parcel that nobody will read.
    pub(super) fn discard(&self, parcel: Parcel) {
        if !parcel.slots().is_empty() || !self.terms.version.lists_objects() {
            self.node.discard(parcel);
        }
    }
}
