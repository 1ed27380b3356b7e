//! The calling side.

use std::sync::Arc;
use std::time::Instant;

use super::connection::{Connection, Event};
use super::line::Role;
use super::loan::Loan;
use super::outbox::Packed;
use super::session::Session;
use super::stream::{Stop, Wait, hung_up};
use super::switchboard::{Grant, unsent};
use super::turns::DEEPEST;
use super::wire::{Address, Command, Transaction};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Call, Mode};
use crate::parcel::Parcel;

/// A call's result, and its connection unless that was lost.
type Outcome = (Result<Parcel>, Option<Box<Connection>>);

impl Session {
    pub(super) fn call(self: &Arc<Self>, target: Address, call: Call) -> Result<Parcel> {
        let is_endless = call.mode == Mode::Oneway && call.deadline.is_none();
        if !(is_endless && self.node.pool.employs_this_thread()) {
            return self.send(target, call);
        }
        // Otherwise two services that answer each other's oneway calls could wait for each other.
        let deadline = Some(Instant::now() + self.node.settings.handshake_timeout);
        self.send(target, Call { deadline, ..call }).map_err(|error| match error.kind() {
            ErrorKind::TimedOut => {
                Error::new(ErrorKind::OutOfBuffer, "the receiver takes no more oneway calls")
            }
            _ => error,
        })
    }

    fn send(self: &Arc<Self>, target: Address, call: Call) -> Result<Parcel> {
        self.check_open()?;
        self.check(&call.request)?;
        if Wait::Until(call.deadline).is_over() {
            return Err(Error::new(ErrorKind::TimedOut, "the deadline had passed before the call"));
        }
        let (connection, loan) = self.connection_for(call.mode, call.deadline)?;
        let (result, connection) = connection.carry(target, call);
        match (connection, loan) {
            (Some(connection), Some(loan)) => loan.repay(connection),
            (Some(connection), None) => {
                let is_due = connection.has_unread();
                connection.rest(is_due);
            }
            (None, _) => {}
        }
        result
    }

    fn connection_for(
        self: &Arc<Self>,
        mode: Mode,
        by: Option<Instant>,
    ) -> Result<(Box<Connection>, Option<Loan>)> {
        let held = match mode {
            Mode::TwoWay => match Loan::find(self, |held| held.turns.peer_waits()) {
                Some(loan) => return Ok((loan.take(), Some(loan))),
                None => Loan::find(self, |_| true),
            },
            // As in libbinder, only the side that makes the calls on a connection sends these there.
            Mode::Oneway => Loan::find(self, |held| held.line.role == Role::Calls),
        };
        let mut may_dial = true;
        let connection = loop {
            match self.acquire(mode, may_dial, held, by)? {
                Grant::Borrow(loan) => return Ok((loan.take(), Some(loan))),
                Grant::Free(connection) => break connection,
                Grant::Dial => match self.dial_outgoing(by) {
                    Some(connection) => break connection,
                    // The connections that we have still work.
                    None => may_dial = false,
                },
            }
        };
        if mode == Mode::Oneway {
            self.dedicate_to_oneway(&connection.line);
        }
        Ok((connection, None))
    }

    fn pack_call(&self, target: Address, call: Call) -> Result<Packed> {
        let (Call { code, mode, .. }, sensitive) = (&call, call.request.is_sensitive());
        let mut transaction =
            Transaction { target, code: *code, mode: *mode, sensitive, number: 0 };
        self.pack(call.request, |ledger| {
            ledger.lend(target);
            if transaction.mode == Mode::Oneway {
                transaction.number = ledger.number_oneway(target);
            }
            Command::Transact(transaction)
        })
    }
}

impl Connection {
    fn carry(mut self: Box<Self>, target: Address, call: Call) -> Outcome {
        if self.turns.depth() >= DEEPEST {
            let why = format!("calls may be nested at most {DEEPEST} deep");
            return (Err(Error::new(ErrorKind::TooLarge, why)), Some(self));
        }
        let (mode, sensitive) = (call.mode, call.request.is_sensitive());
        let wait = Wait::Until(call.deadline);
        self = match self.catch_up(wait) {
            Ok(ready) => ready,
            Err((error, connection)) => return (Err(error), connection),
        };
        match self.session.pack_call(target, call) {
            Ok(message) => self.load(message),
            Err(error) => return (Err(error), Some(self)),
        }
        if mode == Mode::TwoWay {
            return self.await_reply(wait, sensitive);
        }
        match self.flush(wait) {
            // It has its number, so the monitor sends the rest, and the next call is the one to wait.
            Ok(()) | Err(Stop::Pending) => (Ok(Parcel::new()), Some(self)),
            Err(Stop::Ended(cause)) => (Err(self.session.end(cause)), None),
        }
    }

    /// A borrowed connection may still be busy with the last call, if that ran out of time.
    fn catch_up(mut self: Box<Self>, wait: Wait) -> Result<Box<Self>, (Error, Option<Box<Self>>)> {
        while !self.is_ready() {
            let event = match self.flush(wait) {
                Ok(()) if self.is_ready() => break,
                flushed => flushed.and_then(|()| self.step(wait)),
            };
            match event {
                Ok(Event::Request(request)) => {
                    self = self.serve(request).ok_or_else(|| (hung_up(), None))?
                }
                Ok(_) | Err(Stop::Pending) => {}
                Err(Stop::Ended(cause)) => return Err((self.session.end(cause), None)),
            }
            if wait.is_over() {
                return Err((unsent(), Some(self)));
            }
        }
        Ok(self)
    }

    fn await_reply(mut self: Box<Self>, wait: Wait, sensitive: bool) -> Outcome {
        let call = self.turns.call();
        loop {
            match self.step(wait) {
                Ok(Event::Reply(reply)) => {
                    if sensitive {
                        reply.iter().for_each(Parcel::set_sensitive);
                        self.inbox.scrub();
                    }
                    return (reply, Some(self));
                }
                Ok(Event::Request(request)) => match self.serve(request) {
                    Some(served) => self = served,
                    None => return (Err(hung_up()), None),
                },
                Ok(Event::Other) => {}
                Err(Stop::Pending) => break,
                Err(Stop::Ended(cause)) => return (Err(self.session.end(cause)), None),
            }
            if wait.is_over() {
                break;
            }
        }
        self.turns.abandon(call);
        // A callback's reply may be due. If it cannot go now, it is in the outbox and goes later.
        match self.flush(Wait::Never) {
            Err(Stop::Ended(cause)) => (Err(self.session.end(cause)), None),
            _ => (Err(Error::new(ErrorKind::TimedOut, "no reply came in time")), Some(self)),
        }
    }
}
