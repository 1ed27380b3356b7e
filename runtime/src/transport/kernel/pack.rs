//! Between a parcel's attachments and the driver's flat objects.

use std::os::fd::{AsRawFd, OwnedFd};
use std::sync::Arc;

use super::abi::FLAT_SIZE;
use super::device::{BUFFER_SIZE, BufferId, Command, Delivery, Flat, Message, NodeId};
use super::driver::Driver;
use super::link::Link;
use super::proxy::Proxy;
use crate::error::{Error, ErrorKind, Result};
use crate::object::Binder;
use crate::parcel::{Attachment, Format, Parcel, Slot, Stability, malformed};
use crate::sync::lock;

/// A parcel that is ready for the driver. Keep it until the driver has accepted or refused it, by
/// when the driver has acquired the local objects in it.
pub(super) struct Packed<'a> {
    driver: &'a Driver,
    parcel: Parcel,
    offsets: Vec<u64>,
    exported: Vec<NodeId>,
    is_status: bool,
}

impl<'a> Packed<'a> {
    pub(super) fn new(driver: &'a Driver, what: &str, parcel: Parcel) -> Result<Self> {
        check_size(what, parcel.len(), driver.settings.max_message, "the limit")?;
        check_size(what, parcel.len(), BUFFER_SIZE, "the driver's limit")?;
        let mut packed = Self::plain(driver, parcel, false);
        for index in 0..packed.parcel.slots().len() {
            let Slot { offset, attachment } = packed.parcel.slots()[index].clone();
            let flat = match attachment {
                Attachment::Fd(fd) => Flat::Fd(fd.as_raw_fd()),
                Attachment::Object(object) => packed.flatten(&Binder::from_erased(object)?)?,
            };
            let place = packed.parcel.bytes_mut().get_mut(offset..offset + FLAT_SIZE);
            let place = place.ok_or_else(|| malformed("an object lies outside its parcel"))?;
            place.copy_from_slice(&flat.to_bytes());
            packed.offsets.push(offset as u64);
        }
        Ok(packed)
    }

    /// The reply that fails a whole transaction.
    pub(super) fn status(driver: &'a Driver, error: &Error) -> Self {
        Self::plain(driver, Parcel::from_bytes(error.kind().status().to_ne_bytes().into()), true)
    }

    fn plain(driver: &'a Driver, parcel: Parcel, is_status: bool) -> Self {
        Self { driver, parcel, offsets: Vec::new(), exported: Vec::new(), is_status }
    }

    fn flatten<Fd>(&mut self, object: &Binder) -> Result<Flat<Fd>> {
        if object.is_local() {
            let id = lock(&self.driver.nodes).export(object);
            self.exported.push(id);
            return Ok(Flat::Node(id));
        }
        let foreign = "the proxy came through another runtime, and only that one can send it";
        let proxy = object.remote::<Proxy>().filter(|proxy| proxy.belongs_to(self.driver));
        proxy
            .ok_or_else(|| Error::new(ErrorKind::IllegalArgument, foreign))?
            .handle()
            .map(Flat::Handle)
    }

    pub(super) fn message(&self) -> Message<'_> {
        Message {
            data: self.parcel.as_bytes(),
            offsets: &self.offsets,
            is_status: self.is_status,
            sensitive: self.parcel.is_sensitive(),
        }
    }
}

impl Drop for Packed<'_> {
    fn drop(&mut self) {
        for &id in &self.exported {
            // The parcel still holds the object, so no destructor runs under the lock.
            drop(lock(&self.driver.nodes).release(id));
        }
    }
}

/// A received message's room in the driver's buffer. Until a oneway call's is freed, the driver holds
/// back the next oneway call to the same object.
pub(super) struct Room {
    link: Arc<Link>,
    buffer: BufferId,
}

impl Drop for Room {
    fn drop(&mut self) {
        self.link.surrender(Command::Free(self.buffer));
    }
}

/// The parcel holds its objects by itself, and so may outlive the room.
pub(super) fn unpack(
    driver: &Arc<Driver>,
    what: &str,
    mut delivery: Delivery,
    format: Format,
) -> (Room, Result<Parcel>) {
    let room = Room { link: driver.link.clone(), buffer: delivery.buffer };
    let mut parcel = Parcel::with_format(format);
    std::mem::swap(parcel.bytes_mut(), &mut delivery.data);
    if delivery.sensitive {
        parcel.set_sensitive();
    }
    let filled = if delivery.is_status {
        check_status(&mut parcel)
    } else {
        check_size(what, parcel.len(), driver.settings.max_message, "the limit")
            .and_then(|()| attach(driver, &mut parcel, delivery.objects))
    };
    (room, filled.map(|()| parcel))
}

fn attach(
    driver: &Arc<Driver>,
    parcel: &mut Parcel,
    objects: Vec<(usize, Flat<OwnedFd>)>,
) -> Result<()> {
    for (offset, flat) in objects {
        let attachment = match flat {
            Flat::Fd(fd) => Attachment::Fd(fd.into()),
            Flat::Node(id) => Attachment::Object(driver.node(id)?.erased()),
            Flat::Handle(handle) => {
                let proxy = Proxy::find(driver, handle, stability(parcel, offset + FLAT_SIZE))?;
                Attachment::Object(proxy.erased())
            }
        };
        parcel.attach(Slot { offset, attachment });
    }
    Ok(())
}

/// What the word after an object says, in the releases that have one.
fn stability(parcel: &Parcel, offset: usize) -> Stability {
    let word = parcel.as_bytes().get(offset..).and_then(<[u8]>::first_chunk);
    let level = match (parcel.profile().release(), word) {
        (..=10, _) | (_, None) => 0,
        (12, Some(&[_, _, _, level])) | (_, Some(&[level, _, _, _])) => level,
    };
    Stability::from_level(level.into())
}

/// A status of OK stands for an empty reply.
fn check_status(parcel: &mut Parcel) -> Result<()> {
    let status = parcel.as_bytes().first_chunk().map(|&status| i32::from_ne_bytes(status));
    parcel.clear();
    match status {
        Some(0) => Ok(()),
        Some(status) => Err(ErrorKind::from_status(status).into()),
        None => Err(malformed("a reply that is marked as a status holds none")),
    }
}

fn check_size(what: &str, size: usize, limit: usize, whose: &str) -> Result<()> {
    if size <= limit {
        return Ok(());
    }
    let why = format!("the {what} has {size} bytes, and {whose} is {limit}");
    Err(Error::new(ErrorKind::TooLarge, why))
}
