//! One thread's exchange with the driver: making a call, or serving in the pool.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustix::io::Errno;

use super::device::{Command, Delivery, Envelope, Event, Handle, Refusal, Speech};
use super::driver::Driver;
use super::link::{Visit, failed};
use super::pack::{Packed, unpack};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Call, Mode, Served, contain};
use crate::parcel::{Attachment, Parcel};
use crate::sync::lock;

/// How deeply callbacks may nest on one thread, so that a peer cannot overflow its stack.
const DEEPEST: usize = 64;

/// A call that has come in.
pub(super) struct Request {
    target: Binder,
    envelope: Envelope,
    parcel: Parcel,
}

impl Request {
    fn start(self) -> Served {
        self.target.serve(self.envelope.code, self.parcel, self.envelope.caller)
    }

    /// Runs the handler on this thread.
    pub(super) fn answer(self) -> Result<Parcel> {
        self.start().wait()
    }
}

/// Finds the reply to a two-way request.
pub(super) type Answerer<'a> = &'a dyn Fn(Request) -> Result<Parcel>;

/// Work that runs a user's code, which may make calls. The driver forbids those to a thread that is
/// waiting for an answer, so the work waits too.
enum Chore {
    Drop(Binder),
    Mourn(Binder),
}

pub(super) struct Session<'a> {
    driver: &'a Arc<Driver>,
    visit: Visit<'a>,
    heard: VecDeque<Speech>,
    acknowledgements: Vec<Command<'static>>,
    chores: Vec<Chore>,
}

impl<'a> Session<'a> {
    pub(super) fn new(driver: &'a Arc<Driver>) -> Self {
        let (heard, acknowledgements, chores) = Default::default();
        Self { driver, visit: driver.link.visit(), heard, acknowledgements, chores }
    }

    /// Makes a call, however long it takes, and has `answer` see to its callbacks.
    pub(super) fn call(mut self, to: Handle, call: Call, answer: Answerer) -> Result<Parcel> {
        let Call { code, mode, request, .. } = call;
        let (format, size) = (request.format(), request.len());
        let request = self.pack("request", request)?;
        let refusal = self.submit(Command::Call(to, code, mode, request.message()))?;
        drop(request);
        match (refusal, mode) {
            (Some(refusal), _) => return Err(self.explain(refusal, Some(size))),
            (None, Mode::Oneway) => return Ok(Parcel::with_format(format)),
            (None, Mode::TwoWay) => {}
        }
        loop {
            match self.heard.pop_front() {
                None => self.listen()?,
                Some(Speech::Reply(reply)) => return unpack(self.driver, "reply", reply, format).1,
                Some(Speech::Refused(refusal)) => return Err(self.explain(refusal, None)),
                Some(Speech::Request(envelope, request)) => {
                    self.serve(envelope, request, answer)?
                }
                Some(Speech::Accepted) => {}
            }
        }
    }

    /// Adds a thread to the pool. `entry` is how it tells the driver.
    pub(super) fn recruit(driver: &Arc<Driver>, entry: Command<'static>) -> Result<()> {
        let shared = driver.clone();
        driver.crew.run(move || {
            let ended = shared.link.write(&[entry]).and_then(|()| Session::new(&shared).attend());
            if let Some(error) = ended.err().filter(|error| error.kind() != ErrorKind::DeadObject) {
                tracing::error!(target: "binderkit", %error, "a thread has left the pool");
            }
        })
    }

    /// Serves until the device closes.
    fn attend(mut self) -> Result<()> {
        loop {
            self.do_chores();
            match self.heard.pop_front() {
                None => self.listen()?,
                Some(Speech::Request(envelope, request)) => {
                    let threads = self.driver.settings.max_threads;
                    if self.driver.busy.fetch_add(1, Relaxed) + 1 == threads {
                        tracing::debug!(target: "binderkit", threads, "the pool is full");
                    }
                    let served = self.serve(envelope, request, &Request::answer);
                    self.driver.busy.fetch_sub(1, Relaxed);
                    served?;
                }
                Some(Speech::Reply(stray)) => {
                    self.driver.link.surrender(Command::Free(stray.buffer))
                }
                Some(Speech::Accepted | Speech::Refused(_)) => {}
            }
        }
    }

    fn serve(&mut self, envelope: Envelope, delivery: Delivery, answer: Answerer) -> Result<()> {
        self.do_chores();
        let (room, parcel) = unpack(self.driver, "request", delivery, self.driver.format());
        let request = parcel.and_then(|parcel| self.admit(envelope, parcel));
        if envelope.mode == Mode::Oneway {
            let finish = move |outcome: Result<Parcel>| {
                drop(room);
                if let Err(error) = outcome {
                    tracing::debug!(target: "binderkit", %error, "a oneway call failed");
                }
            };
            match request.map_or_else(|error| Served::Now(Err(error)), Request::start) {
                Served::Now(outcome) => finish(outcome),
                Served::Later(promise) => promise.then(finish),
            }
            return Ok(());
        }
        drop(room);
        let reply = request.and_then(answer).and_then(|reply| self.pack("reply", reply));
        let reply = reply.unwrap_or_else(|error| {
            // Only the kind reaches the caller.
            tracing::debug!(target: "binderkit", %error, "a transaction failed");
            Packed::status(self.driver, &error)
        });
        // If the driver cannot deliver it, the driver tells the caller.
        self.submit(Command::Reply(reply.message())).map(drop)
    }

    fn admit(&mut self, envelope: Envelope, parcel: Parcel) -> Result<Request> {
        if self.visit.depth() > DEEPEST {
            let why = format!("callbacks nest more than {DEEPEST} deep");
            return Err(Error::new(ErrorKind::TooLarge, why));
        }
        let target = self.driver.node(envelope.target)?;
        self.chores.push(Chore::Drop(target.clone()));
        Ok(Request { target, envelope, parcel })
    }

    fn pack(&mut self, what: &str, parcel: Parcel) -> Result<Packed<'a>> {
        for slot in parcel.slots() {
            if let Attachment::Object(object) = &slot.attachment {
                self.chores.push(Chore::Drop(Binder::from_erased(object.clone())?));
            }
        }
        Packed::new(self.driver, what, parcel)
    }

    /// Hands the driver a message, and waits until it has accepted or refused it.
    fn submit(&mut self, command: Command<'_>) -> Result<Option<Refusal>> {
        let mut command = Some(command);
        // Acknowledgements wait, since the driver takes no command while a refusal is unread.
        let refusal = loop {
            self.exchange(command.take())?;
            match self.heard.pop_front() {
                None => {}
                Some(Speech::Accepted) => break None,
                Some(Speech::Refused(refusal)) => break Some(refusal),
                Some(Speech::Request(..) | Speech::Reply(_)) => return Err(failed(Errno::PROTO)),
            }
        };
        self.acknowledge().map(|()| refusal)
    }

    fn listen(&mut self) -> Result<()> {
        self.exchange(None)?;
        self.acknowledge()
    }

    fn exchange(&mut self, command: Option<Command<'_>>) -> Result<()> {
        let events = self.visit.device()?.exchange(command).map_err(failed)?;
        events.into_iter().for_each(|event| self.note(event));
        Ok(())
    }

    fn note(&mut self, event: Event) {
        let driver = self.driver;
        match event {
            Event::Speech(speech) => self.heard.push_back(speech),
            Event::Referenced(id) => self.acknowledgements.push(Command::ReferenceDone(id)),
            Event::Acquired(id) => {
                lock(&driver.nodes).acquire(id);
                self.acknowledgements.push(Command::AcquireDone(id));
            }
            Event::Released(id) => {
                self.chores.extend(lock(&driver.nodes).release(id).map(Chore::Drop))
            }
            Event::Died(tenure) => {
                self.chores.extend(driver.handles.bereaved(tenure).map(Chore::Mourn));
                self.acknowledgements.push(Command::DeathDone(tenure));
            }
            Event::NeedThread => match Self::recruit(driver, Command::JoinPool) {
                Err(error) if error.kind() != ErrorKind::DeadObject => {
                    tracing::warn!(target: "binderkit", %error, "the pool cannot grow");
                }
                _ => {}
            },
        }
    }

    fn acknowledge(&mut self) -> Result<()> {
        if !self.acknowledgements.is_empty() {
            self.driver.link.write(&self.acknowledgements)?;
            self.acknowledgements.clear();
        }
        Ok(())
    }

    fn do_chores(&mut self) {
        for chore in self.chores.drain(..) {
            // The panic hook has reported a panic, and nobody waits for the outcome.
            let _ = contain(|| {
                match chore {
                    Chore::Drop(object) => drop(object),
                    Chore::Mourn(proxy) => proxy.died(),
                }
                Ok(())
            });
        }
    }

    /// `unsent` is the size of the request, if that is what was refused rather than its reply.
    fn explain(&self, refusal: Refusal, unsent: Option<usize>) -> Error {
        let what = match unsent {
            Some(size) => format!("the request of {size} bytes"),
            None => "the reply".to_owned(),
        };
        let cause = || self.visit.device().ok()?.last_failure().ok()?;
        let unspecific = ErrorKind::Status(ErrorKind::TooLarge.status());
        let (kind, why) = match refusal {
            Refusal::Dead => (ErrorKind::DeadObject, "the object's process has died".into()),
            Refusal::Frozen => (ErrorKind::Frozen, "the object's process is frozen".into()),
            Refusal::Failed => match cause() {
                Some(Errno::NOSPC | Errno::NOMEM) => (
                    ErrorKind::OutOfBuffer,
                    format!("the receiver's buffer has no room for {what}"),
                ),
                Some(Errno::PERM | Errno::ACCESS) => {
                    let causes =
                        "a security policy forbids it, or the receiver takes no descriptors";
                    (ErrorKind::Security, format!("the driver refused {what}: {causes}"))
                }
                Some(cause) => (unspecific, format!("the driver refused {what}: {cause}")),
                None => {
                    let guess = "most often the receiver is out of buffer or of descriptors";
                    (unspecific, format!("the driver refused {what} and gave no cause; {guess}"))
                }
            },
        };
        Error::new(kind, why)
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.do_chores();
    }
}
