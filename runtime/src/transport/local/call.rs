//! Making a call, and waiting for it on this thread.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::frame::{Frame, Message};
use super::ids::{CallId, Chain, Key};
use super::inbox::Listener;
use super::link::{Link, time_left, timed_out};
use super::node::Node;
use super::receive::Delivery;
use super::role::Role;
use super::send::{push, see_off_oneway};
use super::waiter::{Expectant, Mail, Waiter};
use crate::error::Result;
use crate::object::Call;
use crate::parcel::Parcel;
use crate::sync::lock;

/// After this long without a word, a caller leaves the link to the monitor and sleeps for good.
const LISTEN_FOR: Duration = Duration::from_millis(100);

impl Node {
    #[inline]
    pub(super) fn call_oneway(
        self: &Arc<Self>,
        link: &Link,
        key: Key,
        call: Call,
        loan: &[u8],
    ) -> Result<Parcel> {
        let frame = Frame::Oneway { key, code: call.code };
        let mut message = Message::lending(frame, call.request, loan);
        see_off_oneway(link, self.send(link, &mut message, call.deadline)?, call.deadline)
    }

    #[inline]
    pub(super) fn call(
        self: &Arc<Self>,
        link: &Arc<Link>,
        key: Key,
        call: Call,
        loan: &[u8],
    ) -> Result<Parcel> {
        let Call { code, request, deadline, .. } = call;
        let chain = Role::current().chain.unwrap_or_else(|| Chain(self.mint.next()));
        let frame = |id| Frame::Call { key, code, id, chain: Some(chain) };
        self.exchange(link, chain, |id| Message::lending(frame(id), request, loan), deadline)
    }

    /// Sends a message and waits for its reply, serving the callbacks of `chain` meanwhile.
    pub(super) fn exchange<'a>(
        self: &Arc<Self>,
        link: &Arc<Link>,
        chain: Chain,
        message: impl FnOnce(CallId) -> Message<'a>,
        deadline: Option<Instant>,
    ) -> Result<Parcel> {
        let waiter = Waiter::recycled();
        let id = link.expect(Expectant::Thread(waiter.clone()))?;
        let outer = lock(&self.chains).insert(chain, waiter.clone());
        let mut listener = None;
        if let Err(error) = self.send_request(link, message(id), deadline, &mut listener) {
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

    #[inline]
    fn send_request(
        self: &Arc<Self>,
        link: &Link,
        mut message: Message,
        deadline: Option<Instant>,
        listener: &mut Option<Listener>,
    ) -> Result<()> {
        if time_left(deadline) == Some(Duration::ZERO) {
            return Err(timed_out("the deadline had passed before the call"));
        }
        self.prepare(link, &mut message, deadline)?;
        // Listening first spares a quick reply the doorbell. But dropping objects may run user
        // code, which a listener must not.
        if message.header.objects == 0 {
            *listener = link.listen();
        }
        push(link, &mut message).map(drop)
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
}
