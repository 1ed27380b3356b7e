//! A server's answers to calls to the session itself.

use super::session::Session;
use super::wire::{Side, special};
use crate::error::{ErrorKind, Result};
use crate::object::Code;
use crate::parcel::Parcel;
use crate::sync::lock;

impl Session {
    /// It needs no worker, so a full pool turns nobody away.
    pub(super) fn answer_special(&self, code: Code, request: Result<Parcel>) -> Result<Parcel> {
        let (node, mut reply) = (&self.node, Parcel::with_format(self.format()));
        match code {
            _ if self.side == Side::Client => Err(ErrorKind::UnknownTransaction.into()),
            special::ROOT => reply.write(&lock(&node.offer).root),
            special::NAMES => reply.write(&lock(&node.offer).names),
            special::MAX_THREADS => reply.write(&(node.advertised_threads() as u32)),
            special::SESSION_ID => reply.write(self.secret.get().map_or(&[][..], Vec::as_slice)),
            special::HELLO => {
                let limit: u32 = request?.reader().read()?;
                self.peer_limit.get_or_init(|| limit as usize);
                reply.write(&(node.settings.max_message as u32))
            }
            _ => Err(ErrorKind::UnknownTransaction.into()),
        }
        .map(|()| reply)
    }
}
