//! A parcel's bytes, which leave no copy behind if they are secret.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{hint, mem};

const FIRST_CAPACITY: usize = 256;

/// What a parcel's bytes are. `bulk` has the use of the unusual forms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Form {
    #[default]
    Ordinary,
    /// An ordinary request, whose caller can take a bare reply.
    AskingForBare,
    /// The elements of a `byte[]` result, with no status, length or padding.
    Bare,
}

#[derive(Default)]
pub(super) struct Buffer {
    pub(super) bytes: Vec<u8>,
    pub(super) form: Form,
    /// Wipe the memory before it is freed or used again. A Stub sets it on a request it only borrows.
    sensitive: AtomicBool,
}

impl Buffer {
    pub(super) fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, form: Form::Ordinary, sensitive: AtomicBool::new(false) }
    }

    pub(super) fn set_sensitive(&self) {
        self.sensitive.store(true, Relaxed);
    }

    #[inline]
    pub(super) fn is_sensitive(&self) -> bool {
        self.sensitive.load(Relaxed)
    }

    #[inline]
    pub(super) fn reserve(&mut self, additional: usize) {
        if self.bytes.capacity() - self.bytes.len() < additional {
            self.grow(additional);
        }
    }

    #[cold]
    fn grow(&mut self, additional: usize) {
        let additional = additional.max(FIRST_CAPACITY);
        if self.is_sensitive() {
            // Reallocating would leave a copy behind in freed memory.
            let mut larger = Vec::with_capacity(2 * self.bytes.len() + additional);
            larger.extend_from_slice(&self.bytes);
            wipe(&mut mem::replace(&mut self.bytes, larger));
        } else {
            self.bytes.reserve(additional);
        }
    }

    /// Makes it as good as new, but for its capacity.
    #[inline]
    pub(super) fn reset(&mut self) {
        self.truncate(0);
        (self.form, *self.sensitive.get_mut()) = (Form::Ordinary, false);
    }

    #[inline]
    pub(super) fn truncate(&mut self, length: usize) {
        if self.is_sensitive() {
            wipe(self.bytes.get_mut(length..).unwrap_or_default());
        }
        self.bytes.truncate(length);
    }
}

#[cold]
fn wipe(bytes: &mut [u8]) {
    bytes.fill(0);
    // Keeps the optimizer from dropping stores to memory that is about to be freed.
    hint::black_box(bytes);
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.truncate(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sensitive_buffer_keeps_its_contents_as_it_grows() {
        let mut buffer = Buffer::new(vec![7; 3]);
        buffer.set_sensitive();
        buffer.reserve(10_000);
        assert_eq!(buffer.bytes, [7; 3]);
        assert!(buffer.bytes.capacity() >= 10_003);
    }
}
