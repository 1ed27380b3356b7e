//! Getting a message onto a link: the limits, room in the backlog, and credit.

use std::fmt::Display;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::frame::{ALWAYS_ACCEPTED, Frame, Message, Terms};
use super::link::Link;
use super::node::Node;
use super::oneway::{self, OVERDRAFT, WINDOW};
use super::outbox::Receipt;
use super::pack::descriptors_lost;
use super::role::Role;
use crate::error::{Error, ErrorKind, Result};
use crate::parcel::{Attachment, Format, Parcel, Slot};

/// How long a handler waits for credit. Two that flood each other would otherwise wait for ever.
const HANDLER_PATIENCE: Duration = Duration::from_secs(10);

impl Node {
    pub(super) fn send(
        self: &Arc<Self>,
        link: &Link,
        message: &mut Message,
        deadline: Option<Instant>,
    ) -> Result<Receipt> {
        self.prepare(link, message, deadline)?;
        push(link, message)
    }

    /// Does all that comes before [`push`]. If it fails or times out, it can be tried again.
    #[inline]
    pub(super) fn prepare(
        self: &Arc<Self>,
        link: &Link,
        message: &mut Message,
        deadline: Option<Instant>,
    ) -> Result<()> {
        let is_bare = message.parcel.slots().is_empty();
        if link.terms().is_none() && !(is_bare && message.len() <= ALWAYS_ACCEPTED) {
            link.send_until(deadline, |_| link.check().map(|()| link.terms().is_some()))?;
        }
        self.measure(link, message)?;
        let cost = match message.header.frame {
            Frame::Oneway { .. } => self.buy_credit(link, message, deadline)?,
            _ => self.await_room(link, deadline).map(|()| 0)?,
        };
        if is_bare {
            return Ok(());
        }
        self.pack(link, &mut message.parcel, deadline).inspect_err(|_| link.refund(cost))
    }

    /// The limits that hold on a link: ours, and the peer's once they are known.
    #[inline]
    pub(super) fn terms_with(&self, link: &Link) -> Terms {
        link.terms().map_or(self.terms, |terms| terms.and(self.terms))
    }

    /// Fills in the header's sizes, if both sides allow them.
    #[inline]
    pub(super) fn measure(&self, link: &Link, message: &mut Message) -> Result<()> {
        let (length, Message { header, parcel, loan }) = (message.len(), message);
        if parcel.format() != Format::default() {
            let why = "the parcel follows another wire profile; start it with `Binder::request`";
            return Err(Error::new(ErrorKind::IllegalArgument, why));
        }
        let (terms, slots) = (self.terms_with(link), parcel.slots());
        let is_object = |slot: &&Slot| matches!(slot.attachment, Attachment::Object(_));
        let objects = slots.iter().filter(is_object).count();
        header.sensitive = parcel.is_sensitive();
        header.form = parcel.form();
        within(parcel.full_size(loan), terms.max_message, "bytes")?;
        header.data = length as u32;
        header.objects = within(objects, terms.max_objects, "objects")?;
        header.descriptors = within(slots.len() - objects, terms.max_descriptors, "descriptors")?;
        Ok(())
    }

    #[inline]
    fn await_room(&self, link: &Link, deadline: Option<Instant>) -> Result<()> {
        if link.is_tidy() {
            return Ok(());
        }
        link.send_until(deadline, |outbox| {
            Ok(outbox.backlog_bytes() < self.max_backlog() || link.check().map(|()| false)?)
        })
    }

    #[inline]
    fn buy_credit(&self, link: &Link, message: &Message, deadline: Option<Instant>) -> Result<u32> {
        let cost = oneway::cost(&message.header, link.terms().unwrap_or(self.terms));
        if !link.spend(cost, WINDOW) {
            await_credit(link, cost, deadline)?;
        }
        Ok(cost)
    }
}

#[cold]
fn await_credit(link: &Link, cost: u32, deadline: Option<Instant>) -> Result<()> {
    let (serving, start) = (Role::current().is_serving(), Instant::now());
    link.send_until(deadline, |outbox| {
        link.check()?;
        let bought = outbox.spend(cost, if serving { OVERDRAFT } else { WINDOW });
        if !bought && serving && start.elapsed() > HANDLER_PATIENCE {
            let why = "the receiver has too many oneway calls waiting, and is not running them";
            return Err(Error::new(ErrorKind::OutOfBuffer, why));
        }
        Ok(bought)
    })
}

#[inline]
pub(super) fn push(link: &Link, message: &mut Message) -> Result<Receipt> {
    match link.push(message)? {
        Receipt::Spoiled => Err(descriptors_lost()),
        receipt => Ok(receipt),
    }
}

/// A oneway call that is still in the backlog at its deadline has not failed: it will be delivered.
#[inline]
pub(super) fn see_off_oneway(
    link: &Link,
    receipt: Receipt,
    deadline: Option<Instant>,
) -> Result<Parcel> {
    let outcome = link.see_off(receipt, deadline);
    if !is_timeout(&outcome) {
        outcome?;
    }
    Ok(Parcel::new())
}

pub(super) fn is_timeout<T>(outcome: &Result<T>) -> bool {
    outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::TimedOut)
}

#[inline]
fn within<T: TryFrom<usize> + Ord + Display>(count: usize, limit: T, unit: &str) -> Result<T> {
    match T::try_from(count) {
        Ok(count) if count <= limit => Ok(count),
        _ => Err(too_large(count, &limit, unit)),
    }
}

#[cold]
fn too_large(count: usize, limit: &dyn Display, unit: &str) -> Error {
    let why = format!("the message has {count} {unit}, and the limit is {limit}");
    Error::new(ErrorKind::TooLarge, why)
}
