//! Bounds the memory that reading one parcel can take.
//!
//! A null, or a parcelable with no fields, is a few bytes on the wire however large its Rust type
//! is. Lengths that fit in the message are therefore not enough to keep a small one cheap.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Error, ErrorKind, Result};

const FOR_ANY_PARCEL: usize = 64 << 20;
const FOR_EACH_BYTE: usize = 32;

/// What the readers of a parcel have taken. It is kept in the parcel because sections have readers
/// of their own.
#[derive(Default)]
pub(super) struct Allowance(AtomicUsize);

impl Allowance {
    #[inline]
    pub(super) fn renew(&self) {
        self.0.store(0, Relaxed);
    }

    pub(super) fn take(&self, bytes: usize, parcel_length: usize) -> Result<()> {
        let taken = self.0.load(Relaxed).saturating_add(bytes);
        self.0.store(taken, Relaxed);
        let limit = parcel_length.saturating_mul(FOR_EACH_BYTE).saturating_add(FOR_ANY_PARCEL);
        if taken <= limit {
            return Ok(());
        }
        let cause = format!("a message of {parcel_length} bytes decodes to more than {limit}");
        Err(Error::new(ErrorKind::TooLarge, cause))
    }
}
