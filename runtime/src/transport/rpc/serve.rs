//! The receiving side of a two-way call.

use std::cell::RefCell;
use std::sync::Arc;

use super::connection::{Connection, Event, Role};
use super::inbox::Charge;
use super::node::IS_MONITOR;
use super::session::Session;
use super::stream::{Stop, Wait};
use super::turns::Depth;
use super::wire::{Side, Transaction, special};
use crate::error::{ErrorKind, Result};
use crate::object::{Binder, Code};
use crate::parcel::Parcel;
use crate::sync::lock;

/// After this many messages in a row with no two-way call, other connections get their turn.
const MESSAGES_AT_A_TIME: usize = 256;

thread_local! {
    /// The connections whose calls this thread is serving, innermost last. One is `None` while it
    /// carries a call back.
    static SERVING: RefCell<Vec<Option<Box<Connection>>>> = const { RefCell::new(Vec::new()) };
}

pub(super) struct Request {
    pub(super) call: Transaction,
    pub(super) object: Binder,
    pub(super) parcel: Result<Parcel>,
    pub(super) charge: Option<Charge>,
    pub(super) depth: Depth,
}

/// Where a connection that has been borrowed for a call back belongs.
pub(super) struct Loan(usize);

impl Loan {
    /// The connection on which the peer waits for this thread, if there is one.
    pub(super) fn take(session: &Arc<Session>) -> Option<(Self, Box<Connection>)> {
        let fits = |connection: &mut Box<Connection>| {
            Arc::ptr_eq(&connection.session, session) && connection.turns.peer_waits()
        };
        let found = SERVING.try_with(|serving| {
            let mut serving = serving.borrow_mut();
            let mut places = serving.iter_mut().enumerate().rev();
            places.find_map(|(index, place)| Some((Self(index), place.take_if(fits)?)))
        });
        found.ok().flatten()
    }

    pub(super) fn repay(self, connection: Box<Connection>) {
        SERVING.with_borrow_mut(|serving| serving[self.0] = Some(connection));
    }
}

impl Connection {
    /// Runs the handler, and leaves its reply for the next step to send. `None` if the connection
    /// was lost meanwhile.
    pub(super) fn serve(self: Box<Self>, request: Request) -> Option<Box<Self>> {
        let Request { call, object, parcel, charge, depth } = request;
        let caller = self.line.socket.peer;
        drop(charge);
        // Only a thread that is ending has no `SERVING`, and then the session ends with it.
        SERVING.try_with(|serving| serving.borrow_mut().push(Some(self))).ok()?;
        let reply = parcel.and_then(|parcel| object.serve(call.code, parcel, caller).wait());
        let mut this = SERVING.with_borrow_mut(Vec::pop).flatten()?;
        let reply = this.session.pack_reply(reply, Some(call.target));
        this.turns.answer(depth, reply);
        Some(this)
    }

    /// Sees to a connection that no caller waits on, for as long as it has something to do.
    pub(super) fn tend(mut self: Box<Self>) {
        let (node, is_worker) = (self.session.node.clone(), !IS_MONITOR.get());
        let mut allowance = MESSAGES_AT_A_TIME;
        while allowance > 0 {
            allowance -= 1;
            let lingers = is_worker && self.line.role == Role::Serves && node.has_spare_worker();
            let wait = if lingers { Wait::Briefly } else { Wait::Never };
            let event = self
                .flush(wait)
                .and_then(|()| if self.is_paused() { Err(Stop::Pending) } else { self.step(wait) });
            match event {
                Ok(Event::Request(request)) if is_worker && !node.pool.needs_workers() => {
                    let Some(served) = self.serve(request) else { return };
                    (self, allowance) = (served, MESSAGES_AT_A_TIME);
                }
                Ok(Event::Request(request)) => {
                    let (session, id) = (self.session.clone(), self.line.id);
                    node.spawn(|| self.serve(request).map_or((), Self::tend));
                    return session.watch_hang_up(id);
                }
                Ok(_) => {}
                Err(stop) => return self.leave(stop),
            }
        }
        self.rest(true);
    }
}

impl Session {
    /// Answers a call to the session itself. It needs no worker, so a full pool turns nobody away.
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
