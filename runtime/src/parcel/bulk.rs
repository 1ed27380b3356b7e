//! Spares a large `byte[]` the copies into and out of a parcel, in the two places where it is usual.
//!
//! As the last argument it is *lent*: the transport sends it from the caller's own slice. As the
//! only result it travels *bare*: the service's vector is the reply, and the reply's buffer is the
//! caller's vector. Only a caller that asks gets a bare reply, and only the local transport passes
//! the question on, so no other code ever meets one.

use std::any::Any;
use std::mem;

use super::buffer::{Buffer, Form};
use super::{Encode, Parcel, WORD};
use crate::Result;

/// Below this, a copy costs next to nothing.
const LARGE: usize = 16 << 10;

impl Parcel {
    #[inline]
    pub(crate) fn form(&self) -> Form {
        self.body.buffer.form
    }

    #[inline]
    pub(crate) fn set_form(&mut self, form: Form) {
        self.body.buffer.form = form;
    }

    /// An empty parcel to receive into.
    #[inline]
    pub(crate) fn of_form(form: Form) -> Self {
        // A bare reply's memory leaves with the caller, so it must not be a spare of any size.
        let mut parcel =
            if form == Form::Bare { Self::from_bytes(Vec::new()) } else { Self::new() };
        parcel.set_form(form);
        parcel
    }

    /// The size that counts against limits: what it would be with nothing spared.
    #[inline]
    pub(crate) fn full_size(&self, loan: &[u8]) -> usize {
        match self.form() {
            Form::Bare => 2 * WORD + self.len().next_multiple_of(WORD),
            _ => self.len() + loan.len().next_multiple_of(WORD),
        }
    }

    /// Writes the values, except for the loan that it returns, which must follow them, padded.
    #[inline]
    pub(crate) fn write_lending<'a>(&mut self, values: &[&'a dyn Encode]) -> Result<&'a [u8]> {
        if let [others @ .., last] = values
            && let Some(loan) = last.as_byte_array().filter(|bytes| self.may_spare(bytes))
        {
            self.write_all(others)?;
            return self.write_length(loan.len()).map(|()| loan);
        }
        self.write_all(values).map(|()| &[][..])
    }

    /// Makes this empty reply the bare `result`, if that is a large `byte[]`.
    #[inline]
    pub(crate) fn adopt(&mut self, result: &mut dyn Any) -> bool {
        let bytes = result.downcast_mut::<Vec<u8>>().filter(|bytes| self.may_spare(bytes));
        let Some(bytes) = bytes else { return false };
        self.body.buffer = Buffer::new(mem::take(bytes));
        self.set_form(Form::Bare);
        true
    }

    /// The result, if this is a bare reply and `R` is `byte[]`.
    pub(crate) fn take_bare<R: Any>(&mut self) -> Option<R> {
        let is_bare = self.form() == Form::Bare;
        let bytes: &mut dyn Any = &mut is_bare.then(|| mem::take(self.bytes_mut()));
        bytes.downcast_mut::<Option<R>>()?.take()
    }

    /// Secrets stay in memory that parcels wipe.
    #[inline]
    fn may_spare(&self, bytes: &[u8]) -> bool {
        bytes.len() >= LARGE && !self.is_sensitive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(values: &[&dyn Encode]) -> Parcel {
        let mut parcel = Parcel::new();
        parcel.write_all(values).unwrap();
        parcel
    }

    #[test]
    fn a_parcel_and_its_loan_are_the_usual_bytes() {
        for (length, is_lent) in [(LARGE - 1, false), (LARGE, true), (LARGE + 1, true)] {
            let bytes = vec![7u8; length];
            let values: [&dyn Encode; 2] = [&1, &bytes.as_slice()];
            let mut parcel = Parcel::new();
            let loan = parcel.write_lending(&values).unwrap();
            assert_eq!(!loan.is_empty(), is_lent);
            assert_eq!(parcel.full_size(loan), written(&values).len());
            parcel.put_padded(loan);
            assert_eq!(parcel.as_bytes(), written(&values).as_bytes());
        }
    }

    #[test]
    fn a_bare_reply_moves_the_vector_and_counts_in_full() {
        let mut result = vec![7u8; LARGE + 1];
        let (address, size) = (result.as_ptr(), written(&[&0, &result]).len());
        let mut reply = Parcel::new();
        assert!(reply.adopt(&mut result));
        assert_eq!(reply.full_size(&[]), size);
        assert_eq!(reply.take_bare::<Vec<u8>>().map(|bytes| bytes.as_ptr()), Some(address));
    }

    #[test]
    fn secrets_and_other_arrays_are_copied() {
        assert!(!Parcel::new().adopt(&mut vec![7i8; LARGE]));
        let (mut secret, mut parcel) = (vec![7u8; LARGE], Parcel::new());
        parcel.set_sensitive();
        assert!(!parcel.adopt(&mut secret));
        assert_eq!(parcel.write_lending(&[&secret]).unwrap(), [0u8; 0]);
    }
}
