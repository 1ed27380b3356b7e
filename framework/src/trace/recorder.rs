use std::fmt::Display;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

use super::record::{self, Details, PEER, Record};
use super::ring::Ring;
use super::{Kind, Step, Thread, Trace};

const FILE_NAME: &str = "trace";
const RING_BYTES: u64 = 16 << 20;
const MAX_DETAIL_BYTES: usize = 2048;

/// How much a system records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Only the calls into apps' code.
    Callbacks,
    /// Also each transaction, fork, main-thread message and step of the framework.
    Everything,
}

/// One process's handle on a system's recording. The default one records nothing.
///
/// All the processes share 16 MiB, in which the latest events overwrite the oldest.
#[derive(Clone, Debug, Default)]
pub struct Recorder {
    ring: Option<Arc<Ring>>,
    process: Arc<str>,
    origin: Cursor,
}

/// A place in a recording. The default is its start.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor(u64);

impl Recorder {
    /// Starts the recording of the system that lives in `folder`.
    pub(crate) fn create(folder: &Path, level: Level) -> io::Result<Self> {
        let ring = Ring::create(&folder.join(FILE_NAME), RING_BYTES, level as u64)?;
        Ok(Self { ring: Some(Arc::new(ring)), process: "host".into(), ..Self::default() })
    }

    /// Joins the recording in `folder`, if there is one. It starts no thread, and survives a fork.
    pub(crate) fn open(folder: &Path, process: &str) -> Self {
        Self {
            ring: Ring::open(&folder.join(FILE_NAME)).ok().map(Arc::new),
            process: process.into(),
            ..Self::default()
        }
    }

    /// The same recording under another process name, for the child of a fork.
    pub(crate) fn renamed(&self, process: &str) -> Self {
        Self { process: process.into(), ..self.clone() }
    }

    /// A step inside the framework, such as `ActivityStarter.execute`.
    pub(crate) fn method(&self, name: impl Display) -> Span {
        self.span(Kind::Method, name)
    }

    /// The handling of a main-thread message, such as `H.BIND_APPLICATION`.
    pub(crate) fn message(&self, name: impl Display) -> Span {
        self.span(Kind::Message, name)
    }

    /// A call into an app, such as `onCreate` on `Inbox#1`.
    pub(crate) fn callback(&self, instance: impl Display, name: &str) -> Span {
        self.span(Kind::Callback, format_args!("{instance}.{name}"))
    }

    /// Asking the zygote for a process, until it answers.
    pub(crate) fn fork_request(&self, name: impl Display) -> Span {
        self.span(Kind::ForkRequest, name)
    }

    /// Begun before the fork. The parent calls [`Span::child`], and the child forgets the span.
    pub(crate) fn fork(&self, name: impl Display) -> Span {
        self.span(Kind::Fork, name)
    }

    fn span(&self, kind: Kind, name: impl Display) -> Span {
        Span(self.begin(kind, name, Details::new()).map(|event| (self.clone(), event)))
    }

    /// Marks the start of something that the user does, such as a tap.
    pub(crate) fn begin_step(&self, title: impl Display) -> PendingStep {
        PendingStep { recorder: self.clone(), time: now(), title: title.to_string() }
    }

    /// The place after everything recorded so far.
    pub(crate) fn end(&self) -> Cursor {
        Cursor(self.ring.as_ref().map_or(0, |ring| ring.end()))
    }

    /// Everything that is still held.
    pub fn trace(&self) -> Trace {
        self.read(&mut { self.origin })
    }

    /// What has been recorded since `cursor`, which moves to the end.
    pub(crate) fn read(&self, cursor: &mut Cursor) -> Trace {
        let Some(ring) = &self.ring else { return Trace::default() };
        let from = std::mem::replace(&mut cursor.0, ring.end());
        let records = ring.records(from, cursor.0);
        let records = records
            .filter_map(|(position, text)| Some((position, serde_json::from_slice(&text).ok()?)));
        record::assemble(records, ring.start() > from)
    }

    /// Drops what has happened so far from [`trace`](Self::trace), to leave a system's boot out of its pictures.
    #[must_use]
    pub fn starting_now(&self) -> Self {
        Self { origin: self.end(), ..self.clone() }
    }

    pub(super) fn records(&self, kind: Kind) -> bool {
        self.ring.as_ref().is_some_and(|ring| {
            kind == Kind::Callback || ring.setting() == Level::Everything as u64
        })
    }

    pub(super) fn begin(&self, kind: Kind, name: impl Display, details: Details) -> Option<u64> {
        if !self.records(kind) {
            return None;
        }
        self.write(&Record::Begin {
            thread: self.thread(),
            kind,
            name: name.to_string(),
            details,
            time: now(),
        })
    }

    pub(super) fn add(&self, event: u64, details: Details) {
        self.write(&Record::Add { event, details });
    }

    pub(super) fn finish(&self, event: u64) {
        self.write(&Record::End { event, time: now() });
    }

    fn write(&self, record: &Record) -> Option<u64> {
        self.ring.as_ref()?.push(&serde_json::to_string(record).ok()?)
    }

    fn thread(&self) -> Thread {
        let (pid, tid) = (std::process::id(), rustix::thread::gettid().as_raw_pid().unsigned_abs());
        let name = if tid == pid {
            "main".into()
        } else {
            std::thread::current().name().unwrap_or("thread").into()
        };
        Thread { process: self.process.to_string(), pid, name, tid }
    }
}

/// An event under way. It ends when this is dropped.
#[derive(Debug)]
pub(crate) struct Span(Option<(Recorder, u64)>);

impl Span {
    /// Adds a detail. The value is formatted only if the event is being recorded.
    pub(crate) fn with(self, name: &str, value: impl Display) -> Self {
        if let Some((recorder, event)) = &self.0 {
            recorder.add(*event, vec![detail(name, value)]);
        }
        self
    }

    /// Ends a fork that made the process `pid`.
    pub(crate) fn child(self, pid: u32) {
        self.with(PEER, pid);
    }
}

impl Drop for Span {
    fn drop(&mut self) {
        if let Some((recorder, event)) = &self.0 {
            recorder.finish(*event);
        }
    }
}

/// A [`Step`] whose outcome is not known yet. Dropped, it leaves no mark.
#[derive(Debug)]
pub(crate) struct PendingStep {
    recorder: Recorder,
    time: Duration,
    title: String,
}

impl PendingStep {
    /// Records the step with the back stack that it left: front task first, each from bottom to top.
    pub(crate) fn end(self, tasks: Vec<Vec<String>>) {
        self.recorder.write(&Record::Step(Step { time: self.time, title: self.title, tasks }));
    }
}

pub(super) fn detail(name: &str, value: impl Display) -> (String, String) {
    let mut value = value.to_string();
    if value.len() > MAX_DETAIL_BYTES {
        value.replace_range(value.floor_char_boundary(MAX_DETAIL_BYTES).., "…");
    }
    (name.to_owned(), value)
}

fn now() -> Duration {
    clock_gettime(ClockId::Monotonic).try_into().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(trace: &Trace) -> Vec<&str> {
        trace.events.iter().map(|event| event.name.as_str()).collect()
    }

    #[test]
    fn the_creator_decides_how_much_every_process_records() {
        for (level, expected) in [
            (Level::Callbacks, &["A#1.onCreate"][..]),
            (Level::Everything, &["H.X", "A#1.onCreate"]),
        ] {
            let folder = tempfile::tempdir().unwrap();
            let host = Recorder::create(folder.path(), level).unwrap();
            let app = Recorder::open(folder.path(), "app");
            let _spans = (app.message("H.X"), app.callback("A#1", "onCreate"));
            let mut cursor = Cursor::default();
            assert_eq!(names(&host.read(&mut cursor)), expected);
            assert_eq!(host.read(&mut cursor), Trace::default());
        }
    }

    #[test]
    fn a_long_run_keeps_its_latest_events_within_the_bound() {
        let folder = tempfile::tempdir().unwrap();
        let recorder = Recorder::create(folder.path(), Level::Everything).unwrap();
        let (long, count) = ("é".repeat(MAX_DETAIL_BYTES), RING_BYTES as usize / MAX_DETAIL_BYTES);
        for number in 1..=count {
            recorder.method(number).with("intent", &long);
        }
        let trace = recorder.trace();
        let kept: Vec<String> =
            (count + 1 - trace.events.len()..=count).map(|it| it.to_string()).collect();
        assert!(trace.is_truncated() && (count / 2..count).contains(&kept.len()));
        assert_eq!(names(&trace), kept);
        assert_eq!(
            trace.events[0].detail("intent"),
            Some(&*format!("{}…", &long[..MAX_DETAIL_BYTES]))
        );
        assert_eq!(folder.path().join(FILE_NAME).metadata().unwrap().len(), RING_BYTES);
    }
}
