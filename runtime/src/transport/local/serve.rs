//! Serving calls.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::charge::Charge;
use super::courier::run_errand;
use super::frame::{Frame, Message};
use super::ids::{CallId, Chain, Key};
use super::inbox::Listener;
use super::link::Link;
use super::node::Node;
use super::receive::Delivery;
use super::role::Role;
use super::train::{Car, Train};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Code, Served, let_go};
use crate::parcel::Parcel;
use crate::sync::lock;
use crate::transport::common::Sleeper;

/// How long a worker stays on a silent link.
const LINGER: Duration = Duration::from_millis(20);
/// Callbacks within callbacks, on one thread. A peer must not be able to overflow our stack.
const MAX_DEPTH: u32 = 64;
/// The trains that a worker runs in a row before it looks at its link again.
const MAX_RUN: usize = 64;

pub(super) enum Work {
    TwoWay(TwoWay),
    Oneway(Oneway),
}

pub(super) struct Request {
    pub(super) target: Binder,
    pub(super) code: Code,
    pub(super) parcel: Parcel,
}

pub(super) struct TwoWay {
    pub(super) request: Request,
    pub(super) id: CallId,
    pub(super) chain: Option<Chain>,
    pub(super) charge: Charge,
}

pub(super) struct Oneway {
    pub(super) target: Binder,
    pub(super) link: Arc<Link>,
    pub(super) key: Key,
    pub(super) train: Train,
}

/// An object's address. Its key would not do: it gets another if it is released and sent again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lane(usize);

impl Lane {
    pub(super) fn of(object: &Binder) -> Self {
        Self(Arc::as_ptr(&object.erased()).addr())
    }
}

fn handle(
    target: &Binder,
    code: Code,
    parcel: Parcel,
    link: &Link,
    chain: Option<Chain>,
) -> Served {
    if Role::current().depth >= MAX_DEPTH {
        let why = format!("callbacks are nested more than {MAX_DEPTH} deep on one thread");
        return Served::Now(Err(Error::new(ErrorKind::TooLarge, why)));
    }
    Role::serve(chain, || target.serve(code, parcel, link.peer()))
}

fn conclude_oneway(link: &Link, cost: u32, outcome: &Result<Parcel>) {
    if let Err(error) = outcome {
        tracing::warn!(peer = %link.peer(), %error, "a oneway call failed");
    }
    link.repay(cost);
}

impl Node {
    pub(super) fn submit(self: &Arc<Self>, work: Work) {
        let node = self.clone();
        self.pool.submit(move |sleeper| node.attend(work, sleeper));
    }

    /// Serves a call, and then those that follow on its link while they keep coming.
    fn attend(self: &Arc<Self>, mut work: Work, sleeper: &Sleeper) {
        let link = &match &work {
            Work::TwoWay(call) => call.charge.link.clone(),
            Work::Oneway(call) => call.link.clone(),
        };
        let mut listener = None;
        loop {
            listener = match work {
                Work::TwoWay(call) => {
                    self.leave(link, listener, &mut Delivery::default());
                    self.serve_two_way(call, true)
                }
                Work::Oneway(call) => self.serve_oneways(link, call, listener),
            };
            match self.linger(link, &mut listener, sleeper) {
                Some(next) => work = next,
                None => return,
            }
        }
    }

    /// Waits for the link's next call. If none comes, the worker is no longer the listener.
    fn linger(
        self: &Arc<Self>,
        link: &Arc<Link>,
        listener: &mut Option<Listener>,
        sleeper: &Sleeper,
    ) -> Option<Work> {
        if listener.is_none() {
            *listener = link.listen();
        }
        let own = listener.as_mut()?;
        let recalled = || self.pool.needs_workers();
        while own.wait(sleeper, LINGER, recalled) && !recalled() {
            let mut delivery = Delivery::to_worker(true);
            let open = self.read(link, own, &mut delivery);
            if delivery.work.is_some() {
                return delivery.work;
            }
            // A thread that calls over this link is better off listening for itself.
            if !open || delivery.answered_thread {
                break;
            }
        }
        let mut delivery = Delivery::to_worker(!recalled());
        self.leave(link, listener.take(), &mut delivery);
        delivery.work
    }

    pub(super) fn serve_callback(self: &Arc<Self>, call: TwoWay) {
        let _none = self.serve_two_way(call, false);
    }

    /// With `linger`, it tries to become the listener before the reply can bring the next call.
    fn serve_two_way(self: &Arc<Self>, call: TwoWay, linger: bool) -> Option<Listener> {
        let TwoWay { request: Request { target, code, parcel }, id, chain, mut charge } = call;
        let weight = charge.lift();
        let served = handle(&target, code, parcel, &charge.link, chain);
        let_go(target);
        match served {
            Served::Now(reply) => self.reply(&charge.link, id, reply, linger),
            Served::Later(promise) => {
                charge.reimpose(weight);
                let node = self.clone();
                promise.then(move |reply| node.reply_without_waiting(charge, id, reply));
                None
            }
        }
    }

    fn reply(
        self: &Arc<Self>,
        link: &Link,
        id: CallId,
        reply: Result<Parcel>,
        linger: bool,
    ) -> Option<Listener> {
        let message = reply.and_then(|parcel| {
            let mut message = Message::new(Frame::Reply { id }, parcel);
            self.prepare(link, &mut message, None).map(|()| message)
        });
        let mut message = message.unwrap_or_else(|error| Message::failure(id, &error));
        // Dropping objects may run user code, which a listener must not.
        let listener = if linger && message.header.objects == 0 { link.listen() } else { None };
        // If the caller is gone, there is nobody to tell.
        let _ = link.push(&mut message);
        listener
    }

    /// For the threads of an asynchronous service, which a slow peer must not hold up.
    fn reply_without_waiting(self: Arc<Self>, charge: Charge, id: CallId, reply: Result<Parcel>) {
        let link = charge.link.clone();
        let mut message = match reply {
            Ok(parcel) => Message::new(Frame::Reply { id }, parcel),
            Err(error) => return drop(link.push(&mut Message::failure(id, &error))),
        };
        match self.prepare(&link, &mut message, Some(Instant::now())) {
            Ok(()) => drop(link.push(&mut message)),
            Err(error) if error.kind() == ErrorKind::TimedOut => run_errand(&link, move |link| {
                let _none = self.reply(link, id, Ok(message.parcel), false);
                drop(charge);
            }),
            Err(error) => drop(link.push(&mut Message::failure(id, &error))),
        }
    }

    /// Runs a call and those that queue up behind it. Meanwhile the peer need not ring for more
    /// calls to the same object, so a flood costs no wake-ups.
    fn serve_oneways(
        self: &Arc<Self>,
        link: &Arc<Link>,
        first: Oneway,
        listener: Option<Listener>,
    ) -> Option<Listener> {
        let (lane, topic) = (Lane::of(&first.target), first.key.0);
        self.with_inbox(link, &mut Delivery::default(), |inbox, delivery| {
            inbox.focus_on(topic);
            listener.into_iter().for_each(|listener| inbox.leave(listener));
            self.drain(link, inbox, delivery)
        });
        let is_flood = first.train.followers.cost > 0;
        let mut next = self.serve_train(lane, first);
        for _ in 1..MAX_RUN {
            let Some(call) = next.take_if(|_| !self.pool.needs_workers()) else { break };
            next = self.serve_train(lane, call);
        }
        next.into_iter().for_each(|call| self.submit(Work::Oneway(call)));
        let listener = lock(&link.inbox).as_mut().and_then(|inbox| {
            inbox.focus_on(Key::VOID.0);
            inbox.listen()
        });
        listener.inspect(|listener| {
            if is_flood {
                listener.dawdle()
            }
        })
    }

    /// Returns what the lane must run next, if it may run now.
    fn serve_train(self: &Arc<Self>, lane: Lane, mut calls: Oneway) -> Option<Oneway> {
        while let Some(Car { code, parcel, cost }) = calls.train.uncouple() {
            match handle(&calls.target, code, parcel, &calls.link, None) {
                Served::Now(outcome) => conclude_oneway(&calls.link, cost, &outcome),
                Served::Later(promise) => {
                    let node = self.clone();
                    promise.then(move |outcome| {
                        conclude_oneway(&calls.link, cost, &outcome);
                        if let Some(next) = node.what_follows(lane, calls) {
                            node.submit(Work::Oneway(next));
                        }
                    });
                    return None;
                }
            }
            if self.pool.needs_workers() {
                break;
            }
        }
        self.what_follows(lane, calls)
    }

    fn what_follows(&self, lane: Lane, calls: Oneway) -> Option<Oneway> {
        if !calls.train.is_empty() {
            return Some(calls);
        }
        let_go(calls.target);
        lock(&self.lanes).finish(&lane)
    }
}
