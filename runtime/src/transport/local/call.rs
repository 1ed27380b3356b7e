//! Making calls.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::frame::{ALWAYS_ACCEPTED, Frame, Header, Message};
use super::ids::{CallId, Chain, Key};
use super::inbox::Listener;
use super::link::{Link, time_left, timed_out};
use super::node::Node;
use super::oneway::{self, OVERDRAFT, WINDOW};
use super::outbox::Receipt;
use super::pack::descriptors_lost;
use super::receive::Delivery;
use super::role::Role;
use super::waiter::{Expectant, Mail, Waiter};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Call, Mode, Promise};
use crate::parcel::Parcel;
use crate::sync::lock;
use crate::transport::common::Pool;

/// After this long without a word, a caller leaves the link to the monitor and sleeps for good.
const LISTEN_FOR: Duration = Duration::from_millis(100);
/// How long a handler waits for credit. Two that flood each other would otherwise wait for ever.
const HANDLER_PATIENCE: Duration = Duration::from_secs(10);

impl Node {
    pub(super) fn call(self: &Arc<Self>, link: &Arc<Link>, key: Key, call: Call) -> Result<Parcel> {
        let Call { code, request, deadline, .. } = call;
        let chain = Role::current().chain.unwrap_or_else(|| Chain(self.mint.next()));
        let frame = |id| Frame::Call { key, code, id, chain: Some(chain) };
        self.exchange(link, chain, frame, request, deadline)
    }

    /// Sends a frame and waits for its reply, serving the callbacks of `chain` meanwhile.
    pub(super) fn exchange(
        self: &Arc<Self>,
        link: &Arc<Link>,
        chain: Chain,
        frame: impl FnOnce(CallId) -> Frame,
        request: Parcel,
        deadline: Option<Instant>,
    ) -> Result<Parcel> {
        let waiter = Waiter::recycled();
        let id = link.expect(Expectant::Thread(waiter.clone()))?;
        let outer = lock(&self.chains).insert(chain, waiter.clone());
        let mut listener = None;
        if let Err(error) = self.send_request(link, frame(id), request, deadline, &mut listener) {
            link.settle(id, Err(error));
        }
        let reply = self.await_reply(link, id, &waiter, listener, deadline);
        self.leave_chain(chain, &waiter, outer);
        while let Some(Mail::Callback(serve)) = waiter.take() {
            self.pool.submit(|_| serve());
        }
        waiter.recycle();
        reply
    }

    fn send_request(
        self: &Arc<Self>,
        link: &Link,
        frame: Frame,
        mut parcel: Parcel,
        deadline: Option<Instant>,
        listener: &mut Option<Listener>,
    ) -> Result<()> {
        if time_left(deadline) == Some(Duration::ZERO) {
            return Err(timed_out("the deadline had passed before the call"));
        }
        let header = self.prepare(link, frame, &mut parcel, deadline)?;
        // Listening first spares a quick reply the doorbell. But dropping objects may run user
        // code, which a listener must not.
        if header.objects == 0 {
            *listener = link.listen();
        }
        push(link, Message { header, parcel }).map(drop)
    }

    fn await_reply(
        self: &Arc<Self>,
        link: &Arc<Link>,
        id: CallId,
        waiter: &Waiter,
        mut listener: Option<Listener>,
        deadline: Option<Instant>,
    ) -> Result<Parcel> {
        let mut patient = true;
        loop {
            if let Some(mail) = waiter.take() {
                self.leave(link, listener.take(), &mut Delivery::default());
                match mail {
                    Mail::Reply(reply) => return reply,
                    Mail::Callback(serve) => serve(),
                }
                patient = true;
            }
            let left = time_left(deadline);
            if left == Some(Duration::ZERO) {
                link.settle(id, Err(timed_out("no reply came")));
                continue;
            }
            if listener.is_none() && patient {
                listener = link.listen();
            }
            let Some(own) = &mut listener else {
                waiter.sleeper.park(left, || waiter.has_mail());
                continue;
            };
            let limit = left.map_or(LISTEN_FOR, |left| left.min(LISTEN_FOR));
            patient = own.wait(&waiter.sleeper, limit, || waiter.has_mail())
                && self.read(link, own, &mut Delivery::default());
            if !patient {
                self.leave(link, listener.take(), &mut Delivery::default());
            }
        }
    }

    fn leave_chain(&self, chain: Chain, waiter: &Arc<Waiter>, outer: Option<Arc<Waiter>>) {
        let mut chains = lock(&self.chains);
        let innermost = chains.remove(&chain);
        // After a timeout, two threads can be in one chain and leave it in either order. Neither
        // must put back a waiter of the other, which may have gone.
        let successor = match innermost {
            Some(innermost) if !Arc::ptr_eq(&innermost, waiter) => Some(innermost),
            _ => outer.filter(|outer| outer.belongs_to_this_thread()),
        };
        chains.extend(successor.map(|successor| (chain, successor)));
    }

    pub(super) fn call_oneway(
        self: &Arc<Self>,
        link: &Link,
        key: Key,
        call: Call,
    ) -> Result<Parcel> {
        let Call { code, request: mut parcel, deadline, .. } = call;
        let header = self.prepare(link, Frame::Oneway { key, code }, &mut parcel, deadline)?;
        let receipt = push(link, Message { header, parcel })?;
        see_off_oneway(link, receipt, deadline)
    }

    /// Makes a call without waiting. `proxy` is kept until the call has been sent.
    pub(super) fn start(
        self: &Arc<Self>,
        link: &Arc<Link>,
        key: Key,
        proxy: &Binder,
        call: Call,
    ) -> Result<Promise> {
        let Call { code, mode, request: mut parcel, deadline } = call;
        let (pledge, promise) = Promise::new();
        let id = link.expect(Expectant::Promise(pledge, deadline))?;
        deadline.into_iter().for_each(|deadline| link.visit_by(deadline));
        let frame = match mode {
            // No thread waits here, so callbacks belong in the pool.
            Mode::TwoWay => Frame::Call { key, code, id, chain: None },
            Mode::Oneway => Frame::Oneway { key, code },
        };
        let is_next = mode == Mode::TwoWay || link.errands.load(Ordering::Acquire) == 0;
        let at_once = is_next.then(|| self.prepare(link, frame, &mut parcel, Some(Instant::now())));
        let conclude = move |link: &Link, sent: Result<Receipt>| match (sent, mode) {
            (Ok(_), Mode::TwoWay) => {}
            (Ok(receipt), Mode::Oneway) => link.settle(id, see_off_oneway(link, receipt, deadline)),
            (Err(error), _) => link.settle(id, Err(error)),
        };
        match at_once.filter(|prepared| !is_timeout(prepared)) {
            Some(header) => {
                match header.and_then(|header| push(link, Message { header, parcel })) {
                    sent @ Ok(Receipt::Queued(_)) if mode == Mode::Oneway => {
                        run_errand(link, move |link| conclude(link, sent));
                    }
                    sent => conclude(link, sent),
                }
            }
            None => {
                let (node, proxy) = (self.clone(), proxy.detached());
                run_errand(link, move |link| {
                    if lock(&link.calls).is_open(id) {
                        let header = node.prepare(link, frame, &mut parcel, deadline);
                        conclude(
                            link,
                            header.and_then(|header| push(link, Message { header, parcel })),
                        );
                    }
                    drop(proxy);
                });
            }
        }
        let link = link.clone();
        Ok(match mode {
            Mode::TwoWay => {
                promise.on_abandon(move || link.settle(id, Err(ErrorKind::TimedOut.into())))
            }
            Mode::Oneway => promise,
        })
    }

    /// Checks the limits, waits for room and credit, and packs. If it fails, nothing has changed.
    fn prepare(
        self: &Arc<Self>,
        link: &Link,
        frame: Frame,
        parcel: &mut Parcel,
        deadline: Option<Instant>,
    ) -> Result<Header> {
        if link.terms().is_none() && (parcel.len() > ALWAYS_ACCEPTED || !parcel.slots().is_empty())
        {
            link.send_until(deadline, |_| link.check().map(|()| link.terms().is_some()))?;
        }
        let header = self.measure(link, frame, parcel)?;
        let cost = match frame {
            Frame::Oneway { .. } => self.buy_credit(link, &header, deadline)?,
            _ => self.await_room(link, deadline).map(|()| 0)?,
        };
        if let Err(error) = self.pack(link, parcel, deadline) {
            let _ = link.with_outbox(|outbox| {
                outbox.refund(cost);
                Ok(())
            });
            return Err(error);
        }
        Ok(header)
    }

    pub(super) fn await_room(&self, link: &Link, deadline: Option<Instant>) -> Result<()> {
        if link.is_tidy() {
            return Ok(());
        }
        link.send_until(deadline, |outbox| {
            Ok(outbox.backlog_bytes() < self.max_backlog() || link.check().map(|()| false)?)
        })
    }

    fn buy_credit(&self, link: &Link, header: &Header, deadline: Option<Instant>) -> Result<u32> {
        let cost = oneway::cost(header, link.terms().unwrap_or(self.terms));
        let serving = Role::current().is_serving();
        let window = if serving { OVERDRAFT } else { WINDOW };
        let mut blocked_since = None;
        link.send_until(deadline, |outbox| {
            link.check()?;
            if outbox.spend(cost, window) {
                return Ok(true);
            }
            if serving
                && blocked_since.get_or_insert_with(Instant::now).elapsed() > HANDLER_PATIENCE
            {
                let why = "the receiver has too many oneway calls waiting, and is not running them";
                return Err(Error::new(ErrorKind::OutOfBuffer, why));
            }
            Ok(false)
        })?;
        Ok(cost)
    }
}

fn push(link: &Link, mut message: Message) -> Result<Receipt> {
    match link.push(&mut message)? {
        Receipt::Spoiled => Err(descriptors_lost()),
        receipt => Ok(receipt),
    }
}

/// A oneway call that is still in the backlog at its deadline has not failed: it will be delivered.
fn see_off_oneway(link: &Link, receipt: Receipt, deadline: Option<Instant>) -> Result<Parcel> {
    let outcome = link.see_off(receipt, deadline);
    if !is_timeout(&outcome) {
        outcome?;
    }
    Ok(Parcel::from_bytes(Vec::new()))
}

fn is_timeout<T>(outcome: &Result<T>) -> bool {
    outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::TimedOut)
}

/// Has the link's courier do what would block, after its earlier errands.
fn run_errand(link: &Arc<Link>, errand: impl FnOnce(&Link) + Send + 'static) {
    link.errands.fetch_add(1, Ordering::AcqRel);
    let own = link.clone();
    link.courier.get_or_init(|| Pool::new(1)).submit(move |_| {
        errand(&own);
        own.errands.fetch_sub(1, Ordering::AcqRel);
    });
}
