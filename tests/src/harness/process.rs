//! A child process that takes orders and reports events, as lines of JSON. Both ends are here.

use std::fmt::{self, Debug, Display};
use std::io::{self, BufRead, BufReader, Write};
use std::process::{self, Child, ChildStdin, Command, Stdio};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use binderkit::{Error, ErrorKind, Pid};
use rustix::process::{Resource, Rlimit, Signal, WaitId, WaitIdOptions};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Census, Journal, eventually, patience};

/// An [`Error`] in another process.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    kind: String,
    text: String,
}

impl Failure {
    /// Fails the test unless the error is of this kind.
    #[track_caller]
    pub fn assert_kind(&self, kind: ErrorKind) {
        assert_eq!(self.kind, format!("{kind:?}"), "{self}");
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { kind: format!("{:?}", error.kind()), text: error.to_string() }
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[derive(Serialize, Deserialize)]
enum Line<E> {
    Answer(Result<Value, Failure>),
    Event(E),
}

/// The child's main loop: answers each order with `carry_out`, until its input ends.
pub fn obey<O: DeserializeOwned>(mut carry_out: impl FnMut(O) -> binderkit::Result<Value>) {
    for line in io::stdin().lines().map_while(Result::ok) {
        let order = serde_json::from_str(&line).expect("the parent sends only orders");
        print(&Line::<()>::Answer(carry_out(order).map_err(Failure::from)));
    }
}

/// Adds an event to the journal that the parent keeps of this process.
pub fn report(event: impl Serialize) {
    print(&Line::Event(event));
}

fn print(line: &Line<impl Serialize>) {
    if writeln!(io::stdout(), "{}", serde_json::to_string(line).unwrap()).is_err() {
        // The parent is gone.
        process::exit(1);
    }
}

/// The parent's end. The process is killed when this is dropped.
pub struct Process<E> {
    pid: Pid,
    child: Leash,
    orders: Option<ChildStdin>,
    answers: Mutex<mpsc::Receiver<Result<Value, Failure>>>,
    journal: Arc<Journal<E>>,
}

/// The power to end a process.
#[derive(Clone)]
pub(super) struct Leash(Arc<Mutex<Child>>);

impl Leash {
    pub(super) fn kill(&self) {
        let mut child = self.0.lock().unwrap();
        child.kill().and_then(|()| child.wait()).expect("a child can be killed");
    }
}

impl<E: Clone + Debug + PartialEq + DeserializeOwned + Send + 'static> Process<E> {
    /// Starts a program that calls [`obey`].
    pub fn spawn(command: &mut Command) -> Self {
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = child.unwrap_or_else(|error| panic!("starting {command:?}: {error}"));
        let (orders, output) = (child.stdin.take(), child.stdout.take().unwrap());
        let (journal, (sender, answers)) = (Arc::new(Journal::default()), mpsc::channel());
        let events = journal.clone();
        thread::spawn(move || {
            // A killed process may leave half a line.
            let lines = BufReader::new(output).lines();
            for line in lines.map_while(|line| serde_json::from_str(&line.ok()?).ok()) {
                match line {
                    Line::Answer(answer) => drop(sender.send(answer)),
                    Line::Event(event) => events.record(event),
                }
            }
            events.close();
        });
        let (pid, child) = (Pid(child.id()), Leash(Arc::new(Mutex::new(child))));
        Self { pid, child, orders, answers: answers.into(), journal }
    }
}

impl<E> Process<E> {
    /// The process's id.
    pub fn pid(&self) -> Pid {
        self.pid
    }

    /// What the process has reported.
    pub fn journal(&self) -> &Journal<E> {
        &self.journal
    }

    /// What the process holds now.
    pub fn census(&self) -> Census {
        Census::of(self.pid)
    }

    /// Has an order carried out. Whatever was reported before the answer is in the journal by then.
    #[track_caller]
    pub fn ask<T: DeserializeOwned>(&self, order: impl Serialize) -> Result<T, Failure> {
        self.send(order);
        self.answer()
    }

    /// Gives an order without waiting for its [`answer`](Self::answer).
    #[track_caller]
    pub fn send(&self, order: impl Serialize) {
        let line = serde_json::to_string(&order).unwrap() + "\n";
        if let Err(error) = self.orders.as_ref().unwrap().write_all(line.as_bytes()) {
            panic!("process {} takes no order: {error}", self.pid);
        }
    }

    /// The answer to the oldest order that is still open.
    #[track_caller]
    pub fn answer<T: DeserializeOwned>(&self) -> Result<T, Failure> {
        let answer = self.answers.lock().unwrap().recv_timeout(patience());
        match answer {
            Ok(answer) => answer.map(|value| serde_json::from_value(value).unwrap()),
            Err(error) => panic!("process {} gave no answer: {error}", self.pid),
        }
    }

    /// Whether the process has yet to end.
    pub fn is_running(&self) -> bool {
        self.child.0.lock().unwrap().try_wait().unwrap().is_none()
    }

    /// Sends SIGKILL, and waits until the process is gone.
    pub fn kill(&self) {
        self.child.kill();
    }

    /// Lets the process end by itself, which it must do without a fault.
    #[track_caller]
    pub fn finish(&mut self) {
        self.orders = None;
        let ended = || self.child.0.lock().unwrap().try_wait().unwrap();
        let status = eventually(|| ended().ok_or(format!("process {} still runs", self.pid)));
        assert!(status.success(), "process {} ended with {status}", self.pid);
    }

    /// Sends SIGSTOP, and waits until every thread has stopped.
    pub fn suspend(&self) {
        let pid = self.signal(Signal::STOP);
        let change = WaitIdOptions::STOPPED | WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
        rustix::process::waitid(WaitId::Pid(pid), change).unwrap();
    }

    /// Sends SIGCONT.
    pub fn resume(&self) {
        self.signal(Signal::CONT);
    }

    /// Sets how many descriptors the process may have open. `None` gives it our own limit.
    pub fn limit_descriptors(&self, most: Option<usize>) {
        let ours = rustix::process::getrlimit(Resource::Nofile);
        let limit = Rlimit { current: most.map(|most| most as u64).or(ours.current), ..ours };
        assert!(self.is_running());
        let pid = rustix::process::Pid::from_child(&self.child.0.lock().unwrap());
        rustix::process::prlimit(Some(pid), Resource::Nofile, limit).unwrap();
    }

    fn signal(&self, signal: Signal) -> rustix::process::Pid {
        let mut child = self.child.0.lock().unwrap();
        // Once it has been reaped, its id may be another's.
        let pid = child.try_wait().unwrap().is_none().then(|| {
            let pid = rustix::process::Pid::from_child(&child);
            rustix::process::kill_process(pid, signal).map(|()| pid)
        });
        drop(child);
        pid.expect("the process has ended").unwrap()
    }

    pub(super) fn leash(&self) -> Leash {
        self.child.clone()
    }
}

impl<E> Drop for Process<E> {
    fn drop(&mut self) {
        self.kill();
    }
}
