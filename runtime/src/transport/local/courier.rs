//! Making calls without waiting. When the peer is so far behind that sending would block, the
//! link's courier, a single thread, does the waiting for all such senders in turn.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::frame::{Frame, Message};
use super::ids::{CallId, Key};
use super::link::Link;
use super::node::Node;
use super::outbox::Receipt;
use super::send::{is_timeout, see_off_oneway};
use super::waiter::Expectant;
use crate::error::{ErrorKind, Result};
use crate::object::{Binder, Call, Mode, Promise};
use crate::sync::lock;
use crate::transport::common::Pool;

/// A call whose promise is open.
#[derive(Clone, Copy)]
struct Started {
    id: CallId,
    mode: Mode,
    deadline: Option<Instant>,
}

impl Node {
    /// `proxy` is kept until the call has been sent.
    pub(super) fn start(
        self: &Arc<Self>,
        link: &Arc<Link>,
        key: Key,
        proxy: &Binder,
        call: Call,
    ) -> Result<Promise> {
        let Call { code, mode, request, deadline } = call;
        let (pledge, promise) = Promise::new();
        let id = link.expect(Expectant::Promise(pledge, deadline))?;
        if let Some(deadline) = deadline {
            link.visit_by(deadline);
        }
        let frame = match mode {
            // No thread waits here, so callbacks belong in the pool.
            Mode::TwoWay => Frame::Call { key, code, id, chain: None },
            Mode::Oneway => Frame::Oneway { key, code },
        };
        let (started, mut message) = (Started { id, mode, deadline }, Message::new(frame, request));
        let is_next = mode == Mode::TwoWay || link.errands.load(Ordering::Acquire) == 0;
        let at_once = is_next.then(|| self.send(link, &mut message, Some(Instant::now())));
        match at_once.filter(|sent| !is_timeout(sent)) {
            Some(sent @ Ok(Receipt::Queued(_))) if mode == Mode::Oneway => {
                run_errand(link, move |link| started.conclude(link, sent));
            }
            Some(sent) => started.conclude(link, sent),
            None => {
                let (node, proxy) = (self.clone(), proxy.detached());
                run_errand(link, move |link| {
                    if lock(&link.calls).is_open(id) {
                        started.conclude(link, node.send(link, &mut message, deadline));
                    }
                    drop(proxy);
                });
            }
        }
        let link = link.clone();
        let forget = move || link.settle(id, Err(ErrorKind::TimedOut.into()));
        Ok(if mode == Mode::TwoWay { promise.on_abandon(forget) } else { promise })
    }
}

impl Started {
    /// Settles the promise, unless a reply is to do that.
    fn conclude(self, link: &Link, sent: Result<Receipt>) {
        if self.mode == Mode::Oneway || sent.is_err() {
            link.settle(
                self.id,
                sent.and_then(|receipt| see_off_oneway(link, receipt, self.deadline)),
            );
        }
    }
}

/// Has the link's courier do what would block, after its earlier errands.
pub(super) fn run_errand(link: &Arc<Link>, errand: impl FnOnce(&Link) + Send + 'static) {
    link.errands.fetch_add(1, Ordering::AcqRel);
    let own = link.clone();
    link.courier.get_or_init(|| Pool::new(1)).submit(move |_| {
        errand(&own);
        own.errands.fetch_sub(1, Ordering::AcqRel);
    });
}
