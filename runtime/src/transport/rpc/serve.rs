//! The receiving side of a two-way call.

use super::connection::{Connection, Event, Request};
use super::line::Role;
use super::loan;
use super::node::IS_MONITOR;
use super::stream::{Stop, Wait};
use crate::error::{Error, ErrorKind};

/// How deeply callbacks may nest on one thread, so that peers cannot overflow its stack. In a debug
/// build each takes about 20 KiB.
const DEEPEST: usize = 64;

/// After this many messages in a row with no two-way call, other connections get their turn.
const MESSAGES_AT_A_TIME: usize = 256;

impl Connection {
    /// Runs the handler, and leaves its reply for the next step to send. `None` if the connection
    /// was lost meanwhile.
    pub(super) fn serve(self: Box<Self>, request: Request) -> Option<Box<Self>> {
        let Request { call, object, parcel, charge, depth } = request;
        let caller = self.line.socket.peer;
        drop(charge);
        let (mut this, reply) = loan::offering(self, || {
            if loan::depth() > DEEPEST {
                let why = format!("callbacks are nested more than {DEEPEST} deep on one thread");
                return Err(Error::new(ErrorKind::TooLarge, why));
            }
            parcel.and_then(|parcel| object.serve(call.code, parcel, caller).wait())
        })?;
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
