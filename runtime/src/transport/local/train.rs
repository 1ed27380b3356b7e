//! Oneway calls to one object that arrived in a row. They are looked up, queued and handed over as
//! one, so that in a flood a call costs little more than the copying of its bytes.

use super::frame::Header;
use super::oneway;
use crate::object::Code;
use crate::parcel::Parcel;

/// One call of a train.
pub(super) struct Car {
    pub(super) code: Code,
    pub(super) parcel: Parcel,
    pub(super) cost: u32,
}

pub(super) struct Train {
    pub(super) first: Option<Car>,
    pub(super) followers: Followers,
}

/// Calls of plain data, each stored as its code, its length and its bytes.
#[derive(Default)]
pub(super) struct Followers {
    bytes: Vec<u8>,
    taken: usize,
    /// Of all that were added.
    pub(super) cost: u32,
}

impl Followers {
    /// Adds a call, and lends the room for its data.
    #[inline]
    pub(super) fn add(&mut self, code: Code, header: &Header) -> &mut [u8] {
        self.cost += oneway::cost_of_data(header.data as usize);
        self.bytes.extend(code.0.to_ne_bytes());
        self.bytes.extend(header.data.to_ne_bytes());
        let start = self.bytes.len();
        self.bytes.resize(start + header.data as usize, 0);
        &mut self.bytes[start..]
    }

    #[inline]
    fn take(&mut self) -> Option<Car> {
        let (code, rest) = self.bytes[self.taken..].split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        let data = &rest[..u32::from_ne_bytes(*length) as usize];
        self.taken = self.bytes.len() - rest.len() + data.len();
        let mut parcel = Parcel::new();
        parcel.bytes_mut().extend_from_slice(data);
        Some(Car {
            code: Code(u32::from_ne_bytes(*code)),
            parcel,
            cost: oneway::cost_of_data(data.len()),
        })
    }
}

impl Train {
    pub(super) fn is_empty(&self) -> bool {
        self.first.is_none() && self.followers.taken == self.followers.bytes.len()
    }

    #[inline]
    pub(super) fn uncouple(&mut self) -> Option<Car> {
        self.first.take().or_else(|| self.followers.take())
    }
}
