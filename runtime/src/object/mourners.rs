//! Who is to hear of an object's death. It is decided under one lock, and each hears once.

use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::error::{Error, ErrorKind, Result};
use crate::sync::lock;

pub(super) type Notice = Box<dyn FnOnce() + Send>;

/// Those who wait for one object's death.
#[derive(Default)]
pub(super) struct Mourners(Mutex<List>);

#[derive(Default)]
struct List {
    dead: bool,
    next: Ticket,
    notices: BTreeMap<Ticket, Notice>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ticket(u64);

impl Mourners {
    pub(super) fn join(&self, notice: Notice) -> Result<Ticket> {
        let mut list = lock(&self.0);
        if list.dead {
            return Err(Error::new(ErrorKind::DeadObject, "the object has died already"));
        }
        let ticket = list.next;
        list.next.0 += 1;
        list.notices.insert(ticket, notice);
        Ok(ticket)
    }

    pub(super) fn leave(&self, ticket: Ticket) -> Option<Notice> {
        lock(&self.0).notices.remove(&ticket)
    }

    pub(super) fn are_bereaved(&self) -> bool {
        lock(&self.0).dead
    }

    /// Takes one notice at a time, so that a callback can still unlink those after it.
    pub(super) fn next_to_tell(&self) -> Option<Notice> {
        let mut list = lock(&self.0);
        list.dead = true;
        list.notices.pop_first().map(|(_, notice)| notice)
    }
}
