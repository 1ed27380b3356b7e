//! The local transport: the kernel driver's semantics over shared memory, with no driver.
//!
//! From the bottom up:
//!
//! - `ring`, `ledger` and `oneway` are the protocol's rules, free of I/O.
//! - `segment`, `cache`, `socket` and `directory` wrap the machine; `frame` lays out bytes.
//! - `outbox` and `inbox` are the halves of a `link`; `spin`, `waiter` and `role` serve its threads.
//! - `node` is one runtime's state. A call goes through `call` or `courier`, then `send`, and on the
//!   other side `receive` and `serve`, waiting there as a `charge` or in a `train`. `pack` and
//!   `proxy` see to the objects in it, and `monitor` to the links that nobody is listening on.

mod cache;
mod call;
mod charge;
mod courier;
mod directory;
mod frame;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod ids;
mod inbox;
mod ledger;
mod link;
mod monitor;
mod node;
mod oneway;
mod outbox;
mod pack;
mod proxy;
mod receive;
mod ring;
mod role;
mod segment;
mod send;
mod serve;
mod socket;
mod spin;
#[cfg(test)]
mod tests;
mod train;
mod waiter;

use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle, ThreadId};

use self::directory::Directory;
use self::frame::{Frame, Message};
use self::ids::Chain;
use self::monitor::Monitor;
use self::node::Node;
use super::{Folder, Settings, Transport};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Context};
use crate::sync::lock;

/// Starting up must stay quick in a domain of thousands.
const LIVE_SOCKETS_AT_START: usize = 32;

pub(crate) struct Local {
    node: Arc<Node>,
    monitor: Mutex<Option<JoinHandle<()>>>,
    monitor_id: ThreadId,
}

impl Local {
    /// Joins the domain in `folder`.
    pub(crate) fn open(folder: Arc<Folder>, settings: Settings) -> Result<Self> {
        let directory = Arc::new(Directory(folder));
        // A live host has swept the folder, and sweeps up after each of its peers.
        if !directory.root().is_some_and(|host| directory.sweep_one(host)) {
            directory.sweep(LIVE_SOCKETS_AT_START);
        }
        let node = Node::new(directory.clone(), settings)?;
        let started = Monitor::new(node.clone(), directory).and_then(|monitor| {
            let thread = thread::Builder::new().name("binder-monitor".into());
            thread.spawn(|| monitor.run()).map_err(|error| Error::io("starting a thread", error))
        });
        let monitor = started.inspect_err(|_| node.withdraw())?;
        Ok(Self { node, monitor_id: monitor.thread().id(), monitor: Mutex::new(Some(monitor)) })
    }
}

impl Transport for Local {
    fn root(&self) -> Result<Binder> {
        let (node, directory) = (&self.node, self.node.directory()?);
        let folder = directory.0.path().display();
        let unreachable = |why: &str| Error::new(ErrorKind::Unreachable, format!("{why} {folder}"));
        let nobody = || unreachable("no process hosts");
        let host = directory.root().ok_or_else(nobody)?;
        if host == node.id {
            return lock(&node.root).clone().ok_or_else(nobody);
        }
        let (link, own_deadline) = (node.link_to(host), Context::current().deadline);
        let deadline = Context::current().within(node.patience()).deadline;
        let (chain, ask) = (Chain(node.mint.next()), |id| Message::bare(Frame::AskRoot { id }));
        match node.exchange(&link, chain, ask, deadline) {
            Ok(_) if !directory.is_trusted(link.peer().uid()) => {
                Err(unreachable("a stranger hosts"))
            }
            Ok(reply) => Ok(reply.reader().read::<Binder>()?.detached()),
            Err(error) => Err(match error.kind() {
                ErrorKind::DeadObject => node.directory().err().unwrap_or_else(nobody),
                ErrorKind::TimedOut if deadline != own_deadline => {
                    unreachable("no answer from the host of")
                }
                _ => error,
            }),
        }
    }

    fn publish_root(&self, root: &Binder) -> Result<()> {
        if !root.is_local() {
            return Err(Error::new(ErrorKind::IllegalArgument, "the root must be a local object"));
        }
        let mut place = lock(&self.node.root);
        let directory = self.node.directory()?;
        directory.publish_root(self.node.id)?;
        let previous = place.replace(root.detached());
        drop(place);
        drop(previous);
        directory.sweep(usize::MAX);
        Ok(())
    }

    fn shutdown(&self) {
        self.node.withdraw();
        // The monitor does the rest, and waits for the workers, so neither can wait for it.
        if thread::current().id() != self.monitor_id && !self.node.pool.employs_this_thread() {
            let mut monitor = lock(&self.monitor);
            monitor.take().into_iter().for_each(|monitor| drop(monitor.join()));
        }
    }
}

impl Drop for Local {
    fn drop(&mut self) {
        self.shutdown();
    }
}
