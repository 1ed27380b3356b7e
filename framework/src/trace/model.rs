use std::time::Duration;

use serde::{Deserialize, Serialize};

/// A stretch of a system's life. Times count from its first event or step.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    pub(crate) events: Vec<Event>,
    pub(crate) steps: Vec<Step>,
    pub(crate) truncated: bool,
}

/// Something that one thread did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// When it began.
    pub time: Duration,
    /// How long it took, if it ended.
    pub duration: Option<Duration>,
    /// Who did it.
    pub thread: Thread,
    /// What sort of thing it was.
    pub kind: Kind,
    /// Android's name for it, such as `IApplicationThread.bindApplication` or `Inbox#1.onCreate`.
    pub name: String,
    /// Its arguments and outcome, by name.
    pub details: Vec<(String, String)>,
    /// The index of the event that [`Trace::effect_of`] gives.
    pub(crate) effect: Option<usize>,
}

/// A thread of one of the system's processes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Thread {
    /// The process's name, such as `system_server` or `com.example.mail:remote`.
    pub process: String,
    /// The process's id.
    pub pid: u32,
    /// `main`, or the name that the thread was given.
    pub name: String,
    /// The thread's id.
    pub tid: u32,
}

/// The sorts of [`Event`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Kind {
    /// The sending of a transaction, and the wait for its reply.
    Call,
    /// The sending of a transaction that has no reply.
    OnewayCall,
    /// The handling of a transaction.
    Serve,
    /// Asking the zygote for a process, over its socket.
    ForkRequest,
    /// The making of a process.
    Fork,
    /// The handling of a message by a main thread's looper.
    Message,
    /// A step inside the framework, such as `ActivityStarter.execute`.
    Method,
    /// A call into an app's code.
    Callback,
}

/// Something that the user did, and the back stack once the system had settled.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// When it began.
    pub time: Duration,
    /// What was done, such as `tap com.example.mail/.Inbox`.
    pub title: String,
    /// The activities by task: front task first, each from bottom to top.
    pub tasks: Vec<Vec<String>>,
}

impl Trace {
    /// The events, in the order they began.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// What the user did meanwhile, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Whether earlier events were overwritten before they were read.
    pub fn is_truncated(&self) -> bool {
        self.truncated
    }

    /// What `event` set off in another process: for a call its serving, for a request its fork, and
    /// for a fork the child's first event.
    pub fn effect_of(&self, event: &Event) -> Option<&Event> {
        self.events.get(event.effect?)
    }
}

impl Event {
    /// The detail of that name.
    pub fn detail(&self, name: &str) -> Option<&str> {
        self.details.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }
}

impl Thread {
    /// Whether it is its process's first thread, where an app's callbacks run.
    pub fn is_main(&self) -> bool {
        self.tid == self.pid
    }
}
