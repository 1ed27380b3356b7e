//! Calls with a deadline.
//!
//! The driver ties a two-way call to its thread until the reply comes, and has no way to cancel it.
//! So another thread, the courier, makes the call. It passes callbacks to the caller, and makes the
//! calls that those make in turn, so the driver sees one chain. If the caller gives up, the courier
//! stays to discard the reply.

use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SendError, Sender};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::device::Handle;
use super::driver::Driver;
use super::session::{Request, Session};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Call, Mode};
use crate::parcel::Parcel;
use crate::transport::common::shut_down;

/// How many couriers one stuck object may tie up.
const MOST_OVERDUE: usize = 64;

/// From the courier to the caller.
enum News {
    Callback(Request, Sender<Order>),
    Done(Result<Parcel>),
}

/// From a caller who is serving a callback, to the courier.
enum Order {
    Call(Errand),
    Reply(Result<Parcel>),
}

struct Errand {
    /// Keeps the handle from being released, and given to another object, before the call is made.
    _proxy: Option<Binder>,
    to: Handle,
    call: Call,
    news: Sender<News>,
    _tardiness: Arc<Tardiness>,
}

/// The count of one object's calls that have timed out and still have a courier.
#[derive(Clone, Default)]
pub(super) struct Overdue(Arc<AtomicUsize>);

/// Counts as overdue from the caller's giving up until the courier's return.
struct Tardiness(OnceLock<Overdue>);

impl Drop for Tardiness {
    fn drop(&mut self) {
        if let Some(overdue) = self.0.get() {
            overdue.0.fetch_sub(1, Relaxed);
        }
    }
}

thread_local! {
    /// The courier whose callback this thread is serving.
    static COURIER: RefCell<Option<(Arc<Driver>, Sender<Order>)>> = const { RefCell::new(None) };
}

fn swap_courier(new: Option<(Arc<Driver>, Sender<Order>)>) -> Option<(Arc<Driver>, Sender<Order>)> {
    COURIER.try_with(|courier| courier.replace(new)).ok().flatten()
}

fn current_courier(driver: &Arc<Driver>) -> Option<Sender<Order>> {
    let courier = COURIER.try_with(|courier| courier.borrow().clone()).ok()?;
    courier.filter(|(its, _)| Arc::ptr_eq(its, driver)).map(|(_, orders)| orders)
}

/// Makes a call, through a courier if it needs one. `proxy` gives the owner of the handle `to`.
pub(super) fn call(
    driver: &Arc<Driver>,
    to: Handle,
    proxy: impl FnOnce() -> Option<Binder>,
    call: Call,
    overdue: &Overdue,
) -> Result<Parcel> {
    let (deadline, courier) = (call.deadline, current_courier(driver));
    // A oneway call never waits, and belongs to no chain.
    if call.mode == Mode::Oneway || deadline.is_none() && courier.is_none() {
        return Session::new(driver).call(to, call, &Request::answer);
    }
    if deadline.is_some_and(|deadline| deadline <= Instant::now()) {
        return Err(timed_out("the deadline passed before the call was sent"));
    }
    if deadline.is_some() && overdue.0.load(Relaxed) >= MOST_OVERDUE {
        let why = format!("the object has yet to answer {MOST_OVERDUE} calls that timed out");
        return Err(Error::new(ErrorKind::TimedOut, why));
    }
    let ((news, inbox), tardiness) = (mpsc::channel(), Arc::new(Tardiness(Default::default())));
    let errand = Errand { _proxy: proxy(), to, call, news, _tardiness: tardiness.clone() };
    match &courier {
        Some(orders) => orders.send(Order::Call(errand)).map_err(|_| shut_down())?,
        None => {
            let shared = driver.clone();
            driver.crew.run(move || errand.run(&shared))?;
        }
    }
    follow(driver, &inbox, deadline).unwrap_or_else(|| {
        overdue.0.fetch_add(1, Relaxed);
        tardiness.0.get_or_init(|| overdue.clone());
        if courier.is_some() {
            // It is stuck, and the callback's further calls must not queue behind it.
            swap_courier(None);
        }
        Err(timed_out("no reply came before the deadline"))
    })
}

/// Serves callbacks until the call ends, or with `None` until the deadline.
fn follow(
    driver: &Arc<Driver>,
    inbox: &Receiver<News>,
    deadline: Option<Instant>,
) -> Option<Result<Parcel>> {
    loop {
        let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        match left.map_or_else(|| Ok(inbox.recv()?), |left| inbox.recv_timeout(left)) {
            Ok(News::Done(outcome)) => return Some(outcome),
            Ok(News::Callback(request, orders)) => {
                let outer = swap_courier(Some((driver.clone(), orders.clone())));
                let reply = request.answer();
                swap_courier(outer);
                // A courier that has gone says why in its news.
                let _ = orders.send(Order::Reply(reply));
            }
            Err(RecvTimeoutError::Timeout) => return None,
            Err(RecvTimeoutError::Disconnected) => return Some(Err(shut_down())),
        }
    }
}

impl Errand {
    fn run(self, driver: &Arc<Driver>) {
        let pass_on = |request| {
            let (orders, inbox) = mpsc::channel();
            if let Err(SendError(News::Callback(request, _))) =
                self.news.send(News::Callback(request, orders))
            {
                return request.answer();
            }
            for order in inbox {
                match order {
                    Order::Call(errand) => errand.run(driver),
                    Order::Reply(reply) => return reply,
                }
            }
            Err(timed_out("the caller gave up as the callback arrived"))
        };
        let outcome = Session::new(driver).call(self.to, self.call, &pass_on);
        // A late reply is dropped here, with its objects.
        let _ = self.news.send(News::Done(outcome));
    }
}

fn timed_out(why: &'static str) -> Error {
    Error::new(ErrorKind::TimedOut, why)
}
