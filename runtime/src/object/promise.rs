//! A reply that comes later, so that a call in flight needs no thread.

use std::future::Future;
use std::mem;
use std::pin::Pin;
use std::sync::{Arc, Mutex, mpsc};
use std::task::{Context, Poll, Waker};

use crate::error::{Error, ErrorKind, Result};
use crate::parcel::Parcel;
use crate::sync::lock;

/// The receiving end. Dropping it abandons the call: the reply is dropped when it comes.
pub(crate) struct Promise {
    state: Arc<Mutex<State>>,
    on_abandon: Option<Box<dyn FnOnce() + Send + Sync>>,
}

/// The sending end. Dropping it unkept fails the promise.
pub(crate) struct Pledge(Option<Arc<Mutex<State>>>);

enum State {
    Unobserved,
    Polled(Waker),
    Followed(Box<dyn FnOnce(Result<Parcel>) + Send>),
    Kept(Result<Parcel>),
    Over,
}

impl Promise {
    pub(crate) fn new() -> (Pledge, Self) {
        let state = Arc::new(Mutex::new(State::Unobserved));
        (Pledge(Some(state.clone())), Self { state, on_abandon: None })
    }

    pub(crate) fn ready(reply: Result<Parcel>) -> Self {
        Self { state: Arc::new(Mutex::new(State::Kept(reply))), on_abandon: None }
    }

    /// Runs `forget` if the promise is dropped before its reply has come.
    pub(crate) fn on_abandon(mut self, forget: impl FnOnce() + Send + Sync + 'static) -> Self {
        self.on_abandon = Some(Box::new(forget));
        self
    }

    /// Hands the reply to `next`: at once if it is here, else on the thread that brings it.
    pub(crate) fn then(self, next: impl FnOnce(Result<Parcel>) + Send + 'static) {
        let mut state = lock(&self.state);
        match mem::replace(&mut *state, State::Over) {
            State::Kept(reply) => {
                drop(state);
                next(reply);
            }
            _ => *state = State::Followed(Box::new(next)),
        }
    }

    /// Blocks this thread, for protocols that tie a call to one.
    pub(crate) fn wait(self) -> Result<Parcel> {
        let (sender, receiver) = mpsc::sync_channel(1);
        self.then(move |reply| drop(sender.send(reply)));
        receiver.recv().unwrap_or_else(|_| Err(unanswered()))
    }
}

impl Future for Promise {
    type Output = Result<Parcel>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut state = lock(&self.state);
        match mem::replace(&mut *state, State::Over) {
            State::Kept(reply) => Poll::Ready(reply),
            _ => {
                *state = State::Polled(context.waker().clone());
                Poll::Pending
            }
        }
    }
}

impl Drop for Promise {
    fn drop(&mut self) {
        let abandoned = matches!(*lock(&self.state), State::Unobserved | State::Polled(_));
        if abandoned && let Some(forget) = self.on_abandon.take() {
            forget();
        }
    }
}

impl Pledge {
    /// May run a `then` callback or drop the reply, so hold no lock.
    pub(crate) fn keep(mut self, reply: Result<Parcel>) {
        self.settle(|| reply);
    }

    fn settle(&mut self, reply: impl FnOnce() -> Result<Parcel>) {
        let Some(shared) = self.0.take() else { return };
        let mut state = lock(&shared);
        match mem::replace(&mut *state, State::Over) {
            State::Followed(next) => {
                drop(state);
                next(reply());
            }
            before => {
                *state = State::Kept(reply());
                drop(state);
                if let State::Polled(waker) = before {
                    waker.wake();
                }
            }
        }
    }
}

impl Drop for Pledge {
    fn drop(&mut self) {
        self.settle(|| Err(unanswered()));
    }
}

fn unanswered() -> Error {
    Error::new(ErrorKind::DeadObject, "the call ended without a reply")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_arrives_whether_it_or_its_follower_comes_first() {
        let (pledge, promise) = Promise::new();
        pledge.keep(Err(ErrorKind::Frozen.into()));
        assert_eq!(promise.wait().err().unwrap().kind(), ErrorKind::Frozen);

        let (pledge, promise) = Promise::new();
        let (sender, receiver) = mpsc::channel();
        promise.then(move |reply| sender.send(reply.is_ok()).unwrap());
        pledge.keep(Ok(Parcel::new()));
        assert_eq!(receiver.try_recv(), Ok(true));
    }

    #[test]
    fn a_dropped_pledge_fails_its_promise() {
        let (_, promise) = Promise::new();
        assert_eq!(promise.wait().err().unwrap().kind(), ErrorKind::DeadObject);
    }

    #[test]
    fn only_a_promise_dropped_early_is_abandoned() {
        for kept in [false, true] {
            let (pledge, promise) = Promise::new();
            let (sender, receiver) = mpsc::channel();
            let promise = promise.on_abandon(move || sender.send(()).unwrap());
            if kept {
                pledge.keep(Ok(Parcel::new()));
            }
            drop(promise);
            assert_eq!(receiver.try_recv().is_ok(), !kept);
        }
    }
}
