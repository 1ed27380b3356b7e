//! What can be said to the driver and heard from it. [`Device`] is the seam where a mock fits.

use std::os::fd::OwnedFd;

use rustix::io::{Errno, Result};

use crate::object::{Caller, Code, Mode};

/// The most that the driver maps for one process, and so the bound on any message.
pub(super) const BUFFER_SIZE: usize = 4 << 20;

/// One open binder device. The driver keeps state for each thread, so a method acts for its caller's.
pub(super) trait Device: Send + Sync {
    /// Carries out commands that have no answer. It does not block.
    fn write(&self, commands: &[Command<'_>]) -> Result<()>;

    /// Carries out `command`, then waits for events. It may wake with none.
    fn exchange(&self, command: Option<Command<'_>>) -> Result<Vec<Event>>;

    fn control(&self, control: Control) -> Result<()>;

    /// Why this thread's last transaction failed, if the driver noted it. Linux 5.19 added this.
    fn last_failure(&self) -> Result<Option<Errno>>;

    /// Wakes each thread that waits in `exchange` or is about to. It works once.
    fn interrupt(&self);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Control {
    /// How many threads the driver may ask for.
    SetMaxThreads(u32),
    /// With an object that accepts descriptors. Linux 5.1 added this.
    BecomeManager,
    BecomePlainManager,
    /// Frees the driver's state for this thread.
    ExitThread,
}

/// The driver's name, in this process, for another process's object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Handle(pub(super) u32);

impl Handle {
    /// Reaches whoever is the context manager at the time of the call.
    pub(super) const MANAGER: Self = Self(0);
}

/// Our name for a local object. It stands where libbinder puts a pointer, and is never used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NodeId(pub(super) u64);

impl NodeId {
    pub(super) const MANAGER: Self = Self(0);
}

/// One proxy's use of a handle. The driver reuses handles, so a death notice must name more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tenure {
    pub(super) handle: Handle,
    pub(super) serial: u32,
}

/// Where the driver put a received message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BufferId(pub(super) u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command<'a> {
    Call(Handle, Code, Mode, Message<'a>),
    Reply(Message<'a>),
    Free(BufferId),
    Acquire(Handle),
    Release(Handle),
    /// Answers [`Event::Referenced`].
    ReferenceDone(NodeId),
    /// Answers [`Event::Acquired`].
    AcquireDone(NodeId),
    WatchDeath(Tenure),
    UnwatchDeath(Tenure),
    /// Answers [`Event::Died`].
    DeathDone(Tenure),
    /// Makes this thread the first of the pool.
    EnterPool,
    /// Answers [`Event::NeedThread`], on the new thread.
    JoinPool,
}

/// An outgoing request or reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Message<'a> {
    pub(super) data: &'a [u8],
    /// Where in `data` the objects and descriptors are.
    pub(super) offsets: &'a [u64],
    /// The data is only a `status_t`.
    pub(super) is_status: bool,
    pub(super) sensitive: bool,
}

#[derive(Debug)]
pub(super) enum Event {
    Speech(Speech),
    /// Another process now knows of our object.
    Referenced(NodeId),
    /// Other processes now hold our object.
    Acquired(NodeId),
    Released(NodeId),
    Died(Tenure),
    NeedThread,
}

/// The events that make up calls, as opposed to those that keep the books.
#[derive(Debug)]
pub(super) enum Speech {
    /// The driver has taken this thread's last message.
    Accepted,
    Refused(Refusal),
    Request(Envelope, Delivery),
    Reply(Delivery),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    Dead,
    Frozen,
    /// For a cause that [`Device::last_failure`] may know.
    Failed,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Envelope {
    pub(super) target: NodeId,
    pub(super) code: Code,
    pub(super) mode: Mode,
    pub(super) caller: Caller,
}

/// A copy of a received message. The driver holds its objects until `buffer` is freed.
#[derive(Debug)]
pub(super) struct Delivery {
    pub(super) buffer: BufferId,
    pub(super) data: Vec<u8>,
    /// By offset in `data`.
    pub(super) objects: Vec<(usize, Flat<OwnedFd>)>,
    pub(super) is_status: bool,
    pub(super) sensitive: bool,
}

/// A `flat_binder_object`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flat<Fd> {
    Node(NodeId),
    Handle(Handle),
    Fd(Fd),
}
