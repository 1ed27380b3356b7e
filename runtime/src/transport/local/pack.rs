//! What becomes of a parcel's objects and descriptors as it is sent and received.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::frame::{Entry, Frame, Message};
use super::ids::{Key, Reference};
use super::inbox::Inbox;
use super::ledger::Refusal;
use super::link::Link;
use super::node::Node;
use super::outbox::Receipt;
use super::proxy::Proxy;
use crate::error::{Error, ErrorKind, Result};
use crate::object::Binder;
use crate::parcel::{Attachment, Parcel, Slot};
use crate::sync::lock;
use crate::transport::common::Fault;

/// How long a hand-off waits for an owner that is behind with its reading. After that it goes
/// ahead. Should this process die first, the owner gives the receiver time to claim the object.
const BOOKING_PATIENCE: Duration = Duration::from_secs(1);

impl Node {
    /// Appends the entries, and sees to it that the receiver gets a count for each object. After
    /// this the message must be pushed, and its objects kept until it has been.
    pub(super) fn pack(
        self: &Arc<Self>,
        link: &Link,
        parcel: &mut Parcel,
        deadline: Option<Instant>,
    ) -> Result<()> {
        let object = |slot: &Slot| match &slot.attachment {
            Attachment::Object(object) => Binder::from_erased(object.clone()).map(Some),
            Attachment::Fd(_) => Ok(None),
        };
        let objects = parcel.slots().iter().map(object).collect::<Result<Vec<_>>>()?;
        let is_ours = |object: &Binder| {
            object
                .remote::<Proxy>()
                .map_or(object.is_local(), |proxy| Arc::ptr_eq(&proxy.node, self))
        };
        if !objects.iter().flatten().all(is_ours) {
            let why = "a proxy can only be sent through the runtime that received it";
            return Err(Error::new(ErrorKind::IllegalArgument, why));
        }
        let locals = objects.iter().flatten().filter(|object| object.is_local());
        let mut keys = self.grant_all(link, locals)?.into_iter();
        let mut unsent_bookings = BTreeMap::new();
        for (index, object) in objects.iter().enumerate() {
            let object = object.as_ref().and_then(|object| match object.remote::<Proxy>() {
                None => keys.next().map(|key| Reference { owner: self.id, key }),
                Some(proxy) => {
                    if let Some(receipt @ Receipt::Queued(_)) = book(proxy, link) {
                        unsent_bookings.insert(proxy.link.id, (&proxy.link, receipt));
                    }
                    Some(reference_for(proxy, link))
                }
            });
            let offset = parcel.slots()[index].offset as u32;
            parcel.put_padded(&Entry { offset, object }.encode());
        }
        for (owner, receipt) in unsent_bookings.into_values() {
            let limit = Instant::now() + BOOKING_PATIENCE;
            let _ = owner.see_off(receipt, Some(deadline.map_or(limit, |own| own.min(limit))));
        }
        Ok(())
    }

    /// Grants all of the objects, or none.
    fn grant_all<'a>(
        &self,
        link: &Link,
        objects: impl Iterator<Item = &'a Binder>,
    ) -> Result<Vec<Key>> {
        let limit = self.terms_with(link).max_objects;
        let mut ledger = lock(&self.ledger);
        let mut keys = Vec::new();
        for object in objects {
            match ledger.grant(link.id, object, limit as usize, || Key(self.mint.next())) {
                Ok(key) => keys.push(key),
                Err(refusal) => {
                    // No destructor runs here: the parcel still holds each object.
                    keys.into_iter().for_each(|key| drop(ledger.release(link.id, key, 1)));
                    return Err(match refusal {
                        Refusal::Closed => {
                            link.check().err().unwrap_or(ErrorKind::DeadObject.into())
                        }
                        Refusal::TooMany => too_many_objects(limit as usize),
                    });
                }
            }
        }
        Ok(keys)
    }

    /// Turns the entries into attachments. The inner error spoils this message only, whose parcel
    /// must then be [discarded](Self::discard_parcel), as it must after a fault.
    pub(super) fn unpack(
        self: &Arc<Self>,
        link: &Arc<Link>,
        inbox: &mut Inbox,
        Message { header, parcel, .. }: &mut Message,
    ) -> Result<Result<()>, Fault> {
        let data = header.data as usize;
        if parcel.len() == data {
            return Ok(Ok(()));
        }
        let entries = parcel.bytes_mut().split_off(data);
        let entries: Vec<_> = entries.as_chunks().0.iter().map(Entry::decode).collect();
        let in_order = entries.is_sorted_by(|earlier, later| earlier.offset < later.offset)
            && entries.last().is_some_and(|last| last.offset < header.data);
        let objects = entries.iter().filter(|entry| entry.object.is_some()).count();
        if !in_order || objects != header.objects as usize {
            return Err(Fault("objects that do not fit their message"));
        }
        let mut outcome = Ok(());
        for entry in entries {
            let attachment = match entry.object {
                Some(reference) => self
                    .resolve(link, reference)?
                    .map(|object| Attachment::Object(object.erased()))
                    .ok_or_else(|| too_many_objects(self.settings.max_objects)),
                None => inbox
                    .take_descriptor()?
                    .map(|fd| Attachment::Fd(fd.into()))
                    .ok_or_else(descriptors_lost),
            };
            match attachment {
                Ok(attachment) => parcel.attach(Slot { offset: entry.offset as usize, attachment }),
                Err(error) => outcome = Err(error),
            }
        }
        Ok(outcome)
    }

    fn resolve(
        self: &Arc<Self>,
        link: &Arc<Link>,
        reference: Reference,
    ) -> Result<Option<Binder>, Fault> {
        if reference.owner == self.id
            && reference.key != Key::VOID
            && let Some(object) = lock(&self.ledger).find(link.id, reference.key)?
        {
            return Ok(Some(object.clone()));
        }
        Ok(self.import(link, reference))
    }

    /// Frees the bytes and the descriptors here, and the objects on a worker.
    pub(super) fn discard_parcel(&self, parcel: Parcel) {
        let objects = parcel.slots().iter().filter_map(|slot| match &slot.attachment {
            Attachment::Object(object) => Some(object.clone()),
            Attachment::Fd(_) => None,
        });
        let objects: Vec<_> = objects.collect();
        drop(parcel);
        if !objects.is_empty() {
            self.discard(objects);
        }
    }
}

/// Tells a third party's owner who is about to get its object.
fn book(proxy: &Proxy, receiver: &Link) -> Option<Receipt> {
    let booking = Frame::Book { key: proxy.key, receiver: receiver.node };
    (proxy.link.node != receiver.node).then(|| proxy.link.tell(booking))?
}

fn reference_for(proxy: &Proxy, receiver: &Link) -> Reference {
    // What we held over an earlier link to the same runtime, we hold no more.
    let lapsed = proxy.link.node == receiver.node && proxy.link.id != receiver.id;
    Reference { key: if lapsed { Key::VOID } else { proxy.key }, ..proxy.reference() }
}

fn too_many_objects(limit: usize) -> Error {
    let why = format!("one process may hold at most {limit} objects from another");
    Error::new(ErrorKind::TooLarge, why)
}

pub(super) fn descriptors_lost() -> Error {
    let why = "the descriptors could not be passed; a limit on open files may have been reached";
    Error::new(ErrorKind::Io, why)
}
