//! Objects and descriptors. The bytes hold a placeholder, and a slot beside them holds the thing.

use std::any::Any;
use std::sync::Arc;

use super::{Fd, Layout, Parcel, Reader, WORD, malformed};
use crate::{Error, Result};

const SOCKET_NULL: u32 = 0;
pub(super) const SOCKET_OBJECT: u32 = 1;
const SOCKET_FD: u32 = 2;
const KERNEL_LOCAL_OBJECT: u32 = 0x7362_2a85;
const KERNEL_FD: u32 = 0x6664_2a85;
/// What follows the type in a `flat_binder_object`: flags, pointer or handle, and cookie.
const KERNEL_BODY: usize = 20;

/// An object, as this layer sees it.
pub(crate) type Erased = Arc<dyn Any + Send + Sync>;

/// Between which parts of an Android device an interface or a parcelable stays compatible.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stability {
    /// Within the system image.
    #[default]
    System,
    /// Within the vendor image.
    Vendor,
    /// Across both: `@VintfStability`.
    Vintf,
}

impl Stability {
    pub(super) const fn level(self) -> u32 {
        match self {
            Self::Vendor => 3,
            Self::System => 12,
            Self::Vintf => 63,
        }
    }

    /// An object that declares none has the default.
    pub(crate) fn from_level(level: u32) -> Self {
        [Self::Vendor, Self::Vintf]
            .into_iter()
            .find(|known| known.level() == level)
            .unwrap_or_default()
    }
}

#[derive(Clone)]
pub(crate) struct Slot {
    /// Where the placeholder starts: at its type word, in both layouts.
    pub(crate) offset: usize,
    pub(crate) attachment: Attachment,
}

#[derive(Clone)]
pub(crate) enum Attachment {
    Object(Erased),
    Fd(Fd),
}

/// Finds what a placeholder with no slot stands for: RPC versions 0 and 1 do not list objects.
pub(crate) trait Resolver: Send + Sync {
    fn object(&self, offset: usize, address: u64, stability: Stability) -> Result<Erased>;
    fn fd(&self, offset: usize, index: u32) -> Result<Fd>;
}

impl Parcel {
    /// In ascending order of offset.
    #[inline]
    pub(crate) fn slots(&self) -> &[Slot] {
        &self.body.slots
    }

    pub(crate) fn attach(&mut self, slot: Slot) {
        let index = self.body.slots.partition_point(|earlier| earlier.offset <= slot.offset);
        self.body.slots.insert(index, slot);
    }

    /// Whether each slot has a whole placeholder to itself, as a transport needs in order to send
    /// it. A peer chooses where the slots of its parcels lie.
    pub(super) fn has_whole_placeholders(&self) -> bool {
        let stability = if self.profile().release() >= 11 { WORD } else { 0 };
        let mut free_from = 0;
        self.slots().iter().all(|&Slot { offset, ref attachment }| {
            // The kernel driver has checked its own type words.
            let (kind, body) = match (self.format().layout, attachment) {
                (Layout::Socket, Attachment::Object(_)) => (Some(SOCKET_OBJECT), 8 + stability),
                (Layout::Socket, Attachment::Fd(_)) => (Some(SOCKET_FD), 4),
                (Layout::Kernel, Attachment::Object(_)) => (None, KERNEL_BODY + stability),
                (Layout::Kernel, Attachment::Fd(_)) => (None, KERNEL_BODY),
            };
            let is_placed = offset >= free_from && offset.is_multiple_of(WORD);
            free_from = offset + WORD + body;
            let bytes = self.as_bytes().get(offset..free_from).filter(|_| is_placed);
            bytes.is_some_and(|bytes| kind.is_none_or(|kind| bytes[..WORD] == kind.to_le_bytes()))
        })
    }

    pub(crate) fn set_resolver(&mut self, resolver: Arc<dyn Resolver>) {
        self.body.resolver = Some(resolver);
    }

    pub(crate) fn write_object(&mut self, object: Option<(Erased, Stability)>) -> Result<()> {
        let offset = self.len();
        match (self.format().layout, &object) {
            (Layout::Socket, None) => self.write_placeholder(SOCKET_NULL, 0),
            (Layout::Socket, Some(_)) => self.write_placeholder(SOCKET_OBJECT, size_of::<u64>()),
            (Layout::Kernel, _) => self.write_placeholder(KERNEL_LOCAL_OBJECT, KERNEL_BODY),
        }
        let level = object.as_ref().map_or(0, |(_, stability)| stability.level());
        if let Some((object, _)) = object {
            self.body.slots.push(Slot { offset, attachment: Attachment::Object(object) });
        }
        match self.profile().release() {
            ..=10 => Ok(()),
            12 => self.write(&(level << 24 | 1)),
            _ => self.write(&level),
        }
    }

    /// Writes a bare descriptor, which is Java's `FileDescriptor`.
    pub(crate) fn write_fd(&mut self, fd: Fd) {
        let offset = self.len();
        self.body.slots.push(Slot { offset, attachment: Attachment::Fd(fd) });
        match self.format().layout {
            Layout::Socket => self.write_placeholder(SOCKET_FD, size_of::<u32>()),
            Layout::Kernel => self.write_placeholder(KERNEL_FD, KERNEL_BODY),
        }
    }

    fn write_placeholder(&mut self, kind: u32, body: usize) {
        self.put_word(kind.to_le_bytes());
        self.put_zeros(body);
    }
}

impl<'a> Reader<'a> {
    pub(crate) fn read_object(&mut self) -> Result<Option<Erased>> {
        if self.skip_null(super::Null::Object)? {
            return Ok(None);
        }
        let (offset, attachment) = (self.position(), self.attachment());
        let kind: u32 = self.read()?;
        let object = match (attachment, self.format().layout, &self.parcel.body.resolver) {
            (Some(Attachment::Object(object)), layout, _) => {
                self.take_padded(if layout == Layout::Kernel { KERNEL_BODY } else { 8 })?;
                object.clone()
            }
            (None, Layout::Socket, Some(resolver)) if kind == SOCKET_OBJECT => {
                let address = self.read()?;
                resolver.object(offset, address, Stability::from_level(self.clone().read()?))?
            }
            _ => return Err(absent("object", offset)),
        };
        self.skip_stability()?;
        Ok(Some(object))
    }

    /// Reads a bare descriptor, which is Java's `FileDescriptor`.
    pub(crate) fn read_fd(&mut self) -> Result<Fd> {
        let (offset, attachment) = (self.position(), self.attachment());
        let kind: u32 = self.read()?;
        match (attachment, self.format().layout, &self.parcel.body.resolver) {
            (Some(Attachment::Fd(fd)), layout, _) => {
                self.take_padded(if layout == Layout::Kernel { KERNEL_BODY } else { 4 })?;
                Ok(fd.clone())
            }
            (None, Layout::Socket, Some(resolver)) if kind == SOCKET_FD => {
                resolver.fd(offset, self.read()?)
            }
            _ => Err(absent("descriptor", offset)),
        }
    }

    /// Reads on as if a null object came next, and says whether one did.
    pub(super) fn read_null_object(&mut self) -> Result<bool> {
        let null = self.attachment().is_none()
            && match self.format().layout {
                Layout::Socket => self.read::<u32>()? == SOCKET_NULL,
                Layout::Kernel => {
                    let (kind, _flags): (u32, u32) = (self.read()?, self.read()?);
                    kind == KERNEL_LOCAL_OBJECT && self.take_word()? == [0; 16]
                }
            };
        if null {
            self.skip_stability()?;
        }
        Ok(null)
    }

    fn skip_stability(&mut self) -> Result<()> {
        if self.profile().release() >= 11 {
            self.read::<u32>()?;
        }
        Ok(())
    }

    fn attachment(&self) -> Option<&'a Attachment> {
        let slots = self.parcel.slots();
        let index = slots.binary_search_by_key(&self.position(), |slot| slot.offset).ok()?;
        Some(&slots[index].attachment)
    }
}

#[cold]
fn absent(what: &str, offset: usize) -> Error {
    malformed(format!("no {what} was sent at offset {offset}"))
}
