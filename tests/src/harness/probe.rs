//! The one implementation of `IProbe`, which tests and their peers both serve.

use std::fs::File;
use std::io::Write;
use std::sync::{Arc, Mutex, OnceLock};
use std::{mem, panic, thread};

use binderkit::{Binder, Caller, Error, Fd, Pid, Result, SharedMemory, Strong};
use rustix::fs::FallocateFlags;
use serde::{Deserialize, Serialize};
use tokio::sync::Semaphore;

use super::Flavour;
use super::aidl::{IProbe, Visit};

/// Something that a test can wait for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Event {
    /// The probe with this id has been dropped.
    Dropped(i32),
    /// The call with this id waits for the gate.
    Held(i32),
    /// A oneway call has brought an object to keep.
    Kept,
    /// An object that a probe was told to mourn has died.
    Mourned,
    /// The mark with this id has been reached.
    Marked(i32),
    /// Who sent the mark that is reported next.
    MarkedBy {
        /// As in [`Visit`].
        pid: i64,
        /// As in [`Visit`].
        uid: i64,
    },
    /// A watched name has been given to a service of the process with this id.
    Announced(u32),
    /// This many of the calls that the process had in flight have succeeded, and none is left.
    Answered(usize),
    /// A call that the process repeats for ever has succeeded for the first time.
    Busy,
}

/// What the probes of one process share.
pub struct Stage {
    flavour: Flavour,
    report: Box<dyn Fn(Event) + Send + Sync>,
    gate: OnceLock<()>,
    /// The same gate for tasks. It has no permits, and is closed to let them all through.
    async_gate: Semaphore,
}

impl Stage {
    /// A stage whose probes are served in `flavour`, and tell `report` what happens to them.
    pub fn new(flavour: Flavour, report: impl Fn(Event) + Send + Sync + 'static) -> Arc<Self> {
        flavour.prepare();
        let (gate, async_gate) = (OnceLock::new(), Semaphore::new(0));
        Arc::new(Self { flavour, report: Box::new(report), gate, async_gate })
    }

    /// A new probe.
    pub fn probe(self: &Arc<Self>, id: i32) -> Strong<dyn IProbe> {
        let (kept, notes, writing) = Default::default();
        self.flavour.serve(Probe { id, stage: self.clone(), kept, notes, writing })
    }

    /// Lets every held call go on, now and later.
    pub fn open_gate(&self) {
        self.gate.get_or_init(|| ());
        self.async_gate.close();
    }

    pub(super) async fn gate_opened(&self) {
        self.async_gate.acquire().await.unwrap_err();
    }
}

/// See `IProbe.aidl`.
pub struct Probe {
    id: i32,
    pub(super) stage: Arc<Stage>,
    kept: Mutex<Vec<Strong<dyn IProbe>>>,
    notes: Mutex<Vec<i32>>,
    writing: Mutex<()>,
}

impl Probe {
    pub(super) fn report(&self, event: Event) {
        (self.stage.report)(event);
    }
}

impl Drop for Probe {
    fn drop(&mut self) {
        self.report(Event::Dropped(self.id));
    }
}

/// `size` bytes whose period is a prime, so that a misplaced piece shows.
pub fn pattern(size: usize) -> Vec<u8> {
    let period = Vec::from_iter(0..251);
    let mut bytes = period.repeat(size.div_ceil(period.len()));
    bytes.truncate(size);
    bytes
}

impl IProbe for Probe {
    fn echo(&self, data: &[u8]) -> Result<Vec<u8>> {
        Ok(data.to_vec())
    }

    fn produce(&self, size: i32) -> Result<Vec<u8>> {
        Ok(pattern(size.try_into().unwrap()))
    }

    fn fail(&self, code: i32, message: &str) -> Result<()> {
        Err(Error::service_specific(code, message.to_owned()))
    }

    fn crash(&self, message: &str) -> Result<()> {
        // A panic that skips the hook, which would print it among the test results.
        panic::resume_unwind(Box::new(message.to_owned()))
    }

    fn crash_oneway(&self) -> Result<()> {
        self.crash("in a oneway call")
    }

    fn create(&self, id: i32) -> Result<Strong<dyn IProbe>> {
        Ok(self.stage.probe(id))
    }

    fn hold(&self, id: i32) -> Result<Strong<dyn IProbe>> {
        self.hold_oneway(id)?;
        self.create(id)
    }

    fn reflect(&self, object: Option<&Binder>) -> Result<Option<Binder>> {
        Ok(object.cloned())
    }

    fn is_local(&self, object: &Binder) -> Result<bool> {
        Ok(object.is_local())
    }

    fn keep(&self, object: &Strong<dyn IProbe>) -> Result<()> {
        self.kept.lock().unwrap().push(object.clone());
        Ok(())
    }

    fn keep_oneway(&self, object: &Strong<dyn IProbe>) -> Result<()> {
        self.keep(object).map(|()| self.report(Event::Kept))
    }

    fn is_kept(&self, object: &Strong<dyn IProbe>) -> Result<bool> {
        Ok(self.kept()?.contains(object))
    }

    fn kept(&self) -> Result<Vec<Strong<dyn IProbe>>> {
        Ok(self.kept.lock().unwrap().clone())
    }

    fn forget(&self) -> Result<()> {
        let _kept = mem::take(&mut *self.kept.lock().unwrap());
        Ok(())
    }

    fn hand_on(&self, receiver: &Strong<dyn IProbe>) -> Result<()> {
        self.kept()?.iter().try_for_each(|object| receiver.keep_oneway(object))?;
        self.forget()
    }

    fn mourn(&self) -> Result<()> {
        for object in self.kept()? {
            let stage = self.stage.clone();
            object.as_binder().link_to_death(move || (stage.report)(Event::Mourned))?.detach();
        }
        Ok(())
    }

    fn visit(&self) -> Result<Visit> {
        let caller = Caller::current();
        Ok(Visit {
            pid: Pid::current().0.into(),
            thread: rustix::thread::gettid().as_raw_pid().into(),
            caller_pid: caller.pid().map_or(-1, |pid| pid.0.into()),
            caller_uid: caller.uid().map_or(-1, |uid| uid.0.into()),
        })
    }

    fn relay(&self, route: &[Strong<dyn IProbe>]) -> Result<Vec<Visit>> {
        let mut visits = vec![self.visit()?];
        if let [next, rest @ ..] = route {
            visits.extend(next.relay(rest)?);
            visits.push(self.visit()?);
        }
        Ok(visits)
    }

    fn call_back(&self, client: &Strong<dyn IProbe>) -> Result<()> {
        assert_eq!(client.echo(b"hello")?, b"hello");
        client.mark(0)
    }

    fn clear_caller(&self) -> Result<Vec<Visit>> {
        let before = self.visit()?;
        let cleared = Caller::clear();
        let meanwhile = self.visit()?;
        drop(cleared);
        Ok(vec![before, meanwhile, self.visit()?])
    }

    fn note(&self, number: i32, _padding: &[u8]) -> Result<()> {
        let alone = self.writing.try_lock();
        if number % 16 == 0 {
            // Gives a call that should be waiting its chance to overtake.
            thread::yield_now();
        }
        self.notes.lock().unwrap().push(if alone.is_ok() { number } else { -1 });
        Ok(())
    }

    fn hold_oneway(&self, id: i32) -> Result<()> {
        self.report(Event::Held(id));
        self.stage.gate.wait();
        Ok(())
    }

    fn mark(&self, id: i32) -> Result<()> {
        let visit = self.visit()?;
        self.report(Event::MarkedBy { pid: visit.caller_pid, uid: visit.caller_uid });
        self.report(Event::Marked(id));
        Ok(())
    }

    fn notes(&self) -> Result<Vec<i32>> {
        Ok(self.notes.lock().unwrap().clone())
    }

    fn stamp(&self, files: &[Fd]) -> Result<Vec<Fd>> {
        for (index, file) in files.iter().enumerate() {
            write!(File::from(file.as_fd().try_clone_to_owned()?), "{index}")?;
        }
        Ok(files.to_vec())
    }

    fn invert(&self, memory: &SharedMemory) -> Result<()> {
        memory.write_at(0, &Vec::from_iter(memory.to_vec()?.iter().map(|byte| !byte)))
    }

    fn sealed_copy(&self, memory: &SharedMemory) -> Result<SharedMemory> {
        SharedMemory::sealed(&memory.to_vec()?)
    }

    fn tamper(&self, memory: &SharedMemory) -> Result<Vec<String>> {
        let (fd, len) = (memory.fd().unwrap(), memory.len() as u64);
        let hole = FallocateFlags::PUNCH_HOLE | FallocateFlags::KEEP_SIZE;
        let attempts = [
            ("shrink", rustix::fs::ftruncate(fd, 0)),
            ("grow", rustix::fs::ftruncate(fd, 2 * len)),
            ("write", rustix::io::pwrite(fd, b"x", 0).map(drop)),
            ("punch", rustix::fs::fallocate(fd, hole, 0, len)),
        ];
        let allowed = attempts.into_iter().filter(|(_, outcome)| outcome.is_ok());
        Ok(allowed.map(|(name, _)| name.to_owned()).collect())
    }
}
