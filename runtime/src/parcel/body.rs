//! All that a parcel holds, in memory that each thread recycles so that a warm call allocates nothing.
//!
//! It is boxed because a call moves its parcels a dozen times, and copying fields that have only
//! just been written stalls the processor.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::allowance::Allowance;
use super::buffer::Buffer;
use super::nesting::Nesting;
use super::{Form, Format, Resolver, Slot};

/// A call holds a request and a reply, and a callback within it two more.
const SPARES: usize = 4;
/// Larger buffers go back to the allocator, which bounds what an idle thread keeps.
const LARGEST_SPARE: usize = 4 << 20;

thread_local! {
    #[expect(clippy::vec_box, reason = "the boxes are what is kept")]
    static SPARE: RefCell<Vec<Box<Parts>>> = const { RefCell::new(Vec::new()) };
}

#[derive(Default)]
pub(super) struct Parts {
    pub(super) buffer: Buffer,
    pub(super) slots: Vec<Slot>,
    pub(super) resolver: Option<Arc<dyn Resolver>>,
    pub(super) allowance: Allowance,
    pub(super) format: Format,
    pub(super) nesting: Nesting,
}

/// `None` only while it is dropped.
pub(super) struct Body(Option<Box<Parts>>);

impl Body {
    #[inline]
    pub(super) fn recycled(format: Format) -> Self {
        let spare = SPARE.try_with(|spare| spare.borrow_mut().pop());
        let mut parts = spare.ok().flatten().unwrap_or_default();
        parts.format = format;
        Self(Some(parts))
    }

    pub(super) fn of(bytes: Vec<u8>) -> Self {
        Self(Some(Box::new(Parts { buffer: Buffer::new(bytes), ..Parts::default() })))
    }
}

impl Deref for Body {
    type Target = Parts;

    #[inline]
    fn deref(&self) -> &Parts {
        self.0.as_deref().expect("a live parcel has its parts")
    }
}

impl DerefMut for Body {
    #[inline]
    fn deref_mut(&mut self) -> &mut Parts {
        self.0.as_deref_mut().expect("a live parcel has its parts")
    }
}

impl Drop for Body {
    fn drop(&mut self) {
        // A bare reply's memory was never a spare, and would only swell their number.
        let is_worth_keeping = |Parts { buffer, .. }: &Parts| {
            buffer.bytes.capacity() <= LARGEST_SPARE && buffer.form != Form::Bare
        };
        let Some(mut parts) = self.0.take_if(|parts| is_worth_keeping(parts)) else { return };
        parts.buffer.reset();
        parts.nesting = Nesting::default();
        // Before the spares are borrowed, since an object's destructor may make calls.
        if parts.slots.capacity() > 0 {
            parts.slots = Vec::new();
        }
        parts.resolver = None;
        // A thread that is ending has no spares, and the parts are simply freed.
        let _ = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            if spare.len() < SPARES {
                spare.push(parts);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use std::fs::File;

    use crate::parcel::{Fd, Form, Parcel, WireProfile};

    #[test]
    fn a_dropped_parcel_leaves_its_memory_to_the_next_and_nothing_else() {
        let mut first = Parcel::with_profile(WireProfile::ANDROID_9);
        first.write(&Fd::from(File::open("/dev/null").unwrap())).unwrap();
        first.set_sensitive();
        first.set_form(Form::AskingForBare);
        let address = first.as_bytes().as_ptr();
        drop(first);

        let second = Parcel::new();
        assert_eq!((second.as_bytes().as_ptr(), second.len()), (address, 0));
        assert_eq!((second.form(), second.profile()), (Form::Ordinary, WireProfile::default()));
        assert!(second.slots().is_empty() && !second.is_sensitive());
    }
}
