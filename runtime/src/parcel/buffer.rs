//! A parcel's bytes, in memory that each thread recycles so that a warm call allocates nothing.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{hint, mem};

use super::Form;

/// A call holds a request and a reply, and a callback within it two more.
const SPARES: usize = 4;
/// Larger buffers go back to the allocator, which bounds what an idle thread keeps.
const LARGEST_SPARE: usize = 4 << 20;
const FIRST_CAPACITY: usize = 256;

thread_local! {
    static SPARE: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
}

pub(super) struct Buffer {
    pub(super) bytes: Vec<u8>,
    pub(super) form: Form,
    /// Wipe the memory before it is freed or used again. A Stub sets it on a request it only borrows.
    sensitive: AtomicBool,
}

impl Buffer {
    #[inline]
    pub(super) fn recycled() -> Self {
        let spare = SPARE.try_with(|spare| spare.borrow_mut().pop());
        Self::new(spare.ok().flatten().unwrap_or_default())
    }

    #[inline]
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

    pub(super) fn truncate(&mut self, length: usize) {
        if self.is_sensitive() {
            wipe(self.bytes.get_mut(length..).unwrap_or_default());
        }
        self.bytes.truncate(length);
    }
}

fn wipe(bytes: &mut [u8]) {
    bytes.fill(0);
    // Keeps the optimizer from dropping stores to memory that is about to be freed.
    hint::black_box(bytes);
}

impl Drop for Buffer {
    #[inline]
    fn drop(&mut self) {
        self.truncate(0);
        // A bare reply's memory was never a spare, and would only swell their number.
        if (1..=LARGEST_SPARE).contains(&self.bytes.capacity()) && self.form != Form::Bare {
            // A thread that is ending has no spares, and the buffer is simply freed.
            let _ = SPARE.try_with(|spare| {
                let mut spare = spare.borrow_mut();
                if spare.len() < SPARES {
                    spare.push(mem::take(&mut self.bytes));
                }
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dropped_buffer_is_used_again_empty() {
        let mut first = Buffer::recycled();
        first.bytes.extend([7; 100]);
        let address = first.bytes.as_ptr();
        drop(first);
        let second = Buffer::recycled();
        assert_eq!((second.bytes.as_ptr(), second.bytes.len()), (address, 0));
    }

    #[test]
    fn a_sensitive_buffer_keeps_its_contents_as_it_grows() {
        let mut buffer = Buffer::new(vec![7; 3]);
        buffer.set_sensitive();
        buffer.reserve(10_000);
        assert_eq!(buffer.bytes, [7; 3]);
        assert!(buffer.bytes.capacity() >= 10_003);
    }
}
