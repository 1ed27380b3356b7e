//! Reading a link, and getting each message to whoever it is for.
//!
//! Any thread may read any link: a caller, a lingering worker or the monitor. Reading never waits
//! and never runs user code, so a ring is emptied even when every worker is busy.

use std::sync::Arc;
use std::time::Instant;

use super::charge::Charge;
use super::frame::{self, Frame, Message};
use super::ids::{CallId, Key, NodeId};
use super::inbox::{Inbox, Listener};
use super::link::Link;
use super::node::Node;
use super::oneway;
use super::proxy::no_such_object;
use super::serve::{Lane, Oneway, Request, TwoWay, Work};
use super::train::{Car, Followers, Train};
use super::waiter::{Mail, Outcome};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Code};
use crate::parcel::Parcel;
use crate::sync::lock;
use crate::transport::common::{Fault, decode_error};

/// What the reading thread takes away.
#[derive(Default)]
pub(super) struct Delivery {
    /// Whether the reader is a worker, free to serve the first call itself.
    wants_work: bool,
    pub(super) work: Option<Work>,
    /// Whether a waiting thread was given its reply.
    pub(super) answered_thread: bool,
    outcomes: Vec<Outcome>,
}

impl Delivery {
    pub(super) fn to_worker(wants_work: bool) -> Self {
        Self { wants_work, ..Self::default() }
    }
}

impl Node {
    /// Reads what has come, and stays the listener. False if the link is closed.
    pub(super) fn read(
        self: &Arc<Self>,
        link: &Arc<Link>,
        listener: &mut Listener,
        delivery: &mut Delivery,
    ) -> bool {
        self.with_inbox(link, delivery, |inbox, delivery| {
            self.drain(link, inbox, delivery)?;
            inbox.tune(listener);
            Ok(())
        })
    }

    /// Stops listening, and reads what came before the peer could know.
    pub(super) fn leave(
        self: &Arc<Self>,
        link: &Arc<Link>,
        listener: Option<Listener>,
        delivery: &mut Delivery,
    ) {
        let Some(listener) = listener else { return };
        self.with_inbox(link, delivery, |inbox, delivery| {
            inbox.leave(listener);
            self.drain(link, inbox, delivery)
        });
    }

    /// Works on the inbox under its lock, then does what had to wait. False if the link is closed.
    pub(super) fn with_inbox(
        &self,
        link: &Link,
        delivery: &mut Delivery,
        work: impl FnOnce(&mut Inbox, &mut Delivery) -> Result<(), Fault>,
    ) -> bool {
        let mut place = lock(&link.inbox);
        let Some(inbox) = place.as_mut() else { return false };
        let outcome = work(inbox, delivery);
        if inbox.swallowed_bell() {
            link.visit_by(Instant::now());
        }
        if !inbox.is_tidy() {
            link.tidy_later();
        }
        if let Err(fault) = outcome {
            link.expel(fault);
            link.disconnect(inbox.socket());
            *place = None;
        }
        drop(place);
        if !delivery.outcomes.is_empty() {
            delivery.outcomes.drain(..).for_each(Outcome::announce);
        }
        outcome.is_ok()
    }

    pub(super) fn drain(
        self: &Arc<Self>,
        link: &Arc<Link>,
        inbox: &mut Inbox,
        delivery: &mut Delivery,
    ) -> Result<(), Fault> {
        inbox.drain(|inbox, mut message| {
            let unpacked = self.unpack(link, inbox, &mut message);
            // Whatever is not taken out of here has nobody to go to.
            let mut parcel = Some(message.parcel);
            let outcome = unpacked.and_then(|unpacked| {
                let arrival = Arrival { header: message.header, parcel: &mut parcel, unpacked };
                self.dispatch(link, inbox, arrival, delivery)
            });
            parcel.into_iter().for_each(|parcel| self.discard_parcel(parcel));
            outcome
        })
    }

    fn dispatch(
        self: &Arc<Self>,
        link: &Arc<Link>,
        inbox: &mut Inbox,
        arrival: Arrival<'_>,
        delivery: &mut Delivery,
    ) -> Result<(), Fault> {
        match arrival.header.frame {
            Frame::Call { key, code, id, chain } => {
                let charge = Charge::new(self, link, &arrival.header);
                let refusal = charge.as_ref().err().cloned();
                match (self.address(link, key, code, arrival.unless(refusal))?, charge) {
                    (Ok(request), Ok(charge)) => {
                        self.route(TwoWay { request, id, chain, charge }, delivery)
                    }
                    (Err(error), _) | (_, Err(error)) => {
                        _ = link.push(&mut Message::failure(id, &error))
                    }
                }
            }
            Frame::Oneway { key, code } => {
                let call = self.accept_oneway(link, inbox, key, code, arrival)?;
                let runnable =
                    call.and_then(|call| lock(&self.lanes).arrive(Lane::of(&call.target), call));
                if let Some(call) = runnable {
                    self.assign(Work::Oneway(call), delivery);
                }
            }
            Frame::Reply { id } => answer(link, id, || arrival.take(), delivery)?,
            Frame::Failure { id } => {
                let error = decode_error(arrival.parcel.as_ref().map_or(&[], Parcel::as_bytes))?;
                answer(link, id, || Err(error), delivery)?;
            }
            Frame::AskRoot { id } => self.offer_root(link, id),
            Frame::Book { key, receiver } => self.accept_booking(link, key, receiver)?,
            Frame::Claim { key } => {
                if !lock(&self.ledger).claim(link.id, key) {
                    link.tell(Frame::Disown { key });
                }
            }
            Frame::Disown { key } => self.disown(link, key),
            Frame::Release { key, count } => {
                let freed = lock(&self.ledger).release(link.id, key, count)?;
                freed.into_iter().for_each(|object| self.discard(object));
            }
        }
        Ok(())
    }

    /// Finds the object that a call is for.
    fn address(
        &self,
        link: &Link,
        key: Key,
        code: Code,
        arrival: Arrival<'_>,
    ) -> Result<Result<Request>, Fault> {
        let ledger = lock(&self.ledger);
        let target = ledger.find(link.id, key)?.ok_or_else(no_such_object);
        Ok(target.and_then(|target| {
            Ok(Request { parcel: arrival.take()?, target: target.clone(), code })
        }))
    }

    fn route(self: &Arc<Self>, call: TwoWay, delivery: &mut Delivery) {
        let chains = lock(&self.chains);
        if let Some(waiter) = call.chain.and_then(|chain| chains.get(&chain)) {
            let node = self.clone();
            return waiter.post(Mail::Callback(Box::new(move || node.serve_callback(call))));
        }
        drop(chains);
        self.assign(Work::TwoWay(call), delivery);
    }

    fn accept_oneway(
        &self,
        link: &Arc<Link>,
        inbox: &mut Inbox,
        key: Key,
        code: Code,
        arrival: Arrival<'_>,
    ) -> Result<Option<Oneway>, Fault> {
        let cost = oneway::cost(&arrival.header, self.terms);
        // Only a call with attachments can be spoiled, and it must not take others down with it.
        let followers = if arrival.header.is_plain() {
            inbox.take_followers(key)?
        } else {
            Followers::default()
        };
        inbox.debt.incur(cost + followers.cost, link.repaid())?;
        match self.address(link, key, code, arrival)? {
            Ok(Request { target, code, parcel }) => {
                let train = Train { first: Some(Car { code, parcel, cost }), followers };
                Ok(Some(Oneway { target, link: link.clone(), key, train }))
            }
            Err(error) => {
                tracing::warn!(peer = %link.peer(), %error, "dropping a oneway call");
                link.repay_through(inbox, cost + followers.cost);
                Ok(None)
            }
        }
    }

    fn assign(self: &Arc<Self>, work: Work, delivery: &mut Delivery) {
        if delivery.wants_work && delivery.work.is_none() {
            delivery.work = Some(work);
        } else {
            self.submit(work);
        }
    }

    fn accept_booking(&self, link: &Link, key: Key, receiver: NodeId) -> Result<(), Fault> {
        let exists = lock(&self.ledger).find(link.id, key)?.is_some();
        if exists && Arc::strong_count(&link.usage.dead_ends) <= self.settings.max_links {
            // The link is how we learn of the receiver's death, should it never claim.
            let receiver = self.link_to(receiver);
            lock(&self.ledger).book(receiver.id, key, self.settings.max_objects);
            if receiver.has_ended() {
                lock(&receiver.blame).get_or_insert_with(|| link.usage.dead_ends.clone());
            }
        }
        Ok(())
    }

    /// Needs no worker, so the root can be found while the pool is full.
    fn offer_root(self: &Arc<Self>, link: &Link, id: CallId) {
        let root = lock(&self.root);
        let offer = |root: &Binder| {
            let mut message = Message::new(Frame::Reply { id }, Parcel::new());
            message.parcel.write(root)?;
            self.measure(link, &mut message)?;
            self.pack(link, &mut message.parcel, None).map(|()| message)
        };
        let absent = || Error::new(ErrorKind::Unreachable, "that process hosts no root");
        let offer = root.as_ref().ok_or_else(absent).and_then(offer);
        let _ = link.push(&mut offer.unwrap_or_else(|error| Message::failure(id, &error)));
    }
}

/// A message whose entries have been unpacked.
struct Arrival<'a> {
    header: frame::Header,
    parcel: &'a mut Option<Parcel>,
    unpacked: Result<()>,
}

impl Arrival<'_> {
    fn unless(self, refusal: Option<Error>) -> Self {
        Self { unpacked: refusal.map_or(self.unpacked, Err), ..self }
    }

    fn take(self) -> Result<Parcel> {
        self.unpacked.map(|()| self.parcel.take().unwrap_or_default())
    }
}

/// A reply that comes after its deadline is left where it is.
fn answer(
    link: &Link,
    id: CallId,
    reply: impl FnOnce() -> Result<Parcel>,
    delivery: &mut Delivery,
) -> Result<(), Fault> {
    let mut calls = lock(&link.calls);
    match calls.remove(id).map(|expectant| expectant.answer(reply())) {
        Some(Some(outcome)) => delivery.outcomes.push(outcome),
        Some(None) => delivery.answered_thread = true,
        None if calls.was_made(id) => {}
        None => return Err(Fault("a reply to a call that was never made")),
    }
    Ok(())
}
