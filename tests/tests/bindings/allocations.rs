//! An allocator that lets a test watch its own thread, and what warm calls allocate.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use binderkit_tests::aidl::wire::{IWire, Level};

use crate::support::wire;

/// A parcel's first fields lie within this many bytes of its start.
const WATCHED_PREFIX: usize = 256;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub(crate) count: usize,
    pub(crate) largest: usize,
}

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(Usage { count: 0, largest: 0 }) };
    /// What to look for in freed memory, and whether it has been seen.
    static WATCH: Cell<Option<(&'static [u8], bool)>> = const { Cell::new(None) };
}

struct Watching;

#[global_allocator]
static ALLOCATOR: Watching = Watching;

// SAFETY: every block comes from `System` and goes back to it with the same layout. `realloc` is the
// default, which is made of these two.
unsafe impl GlobalAlloc for Watching {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Usage { count, largest } = USAGE.get();
        USAGE.set(Usage { count: count + 1, largest: largest.max(layout.size()) });
        // SAFETY: the caller's promises about `layout` are the ones that `System` needs.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if let (Some((secret, false)), 1) = (WATCH.get(), layout.align()) {
            // SAFETY: the block is still allocated. It started as zeros, and with an alignment of 1
            // it has held only bytes, so it has no padding.
            let bytes =
                unsafe { std::slice::from_raw_parts(block, layout.size().min(WATCHED_PREFIX)) };
            WATCH.set(Some((secret, bytes.windows(secret.len()).any(|window| window == secret))));
        }
        // SAFETY: the block came from `alloc` above, with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

/// What this thread allocates during `work`.
pub(crate) fn measure(work: impl FnOnce()) -> Usage {
    USAGE.take();
    work();
    USAGE.get()
}

/// Whether this thread frees memory that starts with `secret`, or nearly so, during `work`.
pub(crate) fn watch_for(secret: &'static [u8], work: impl FnOnce()) -> bool {
    WATCH.set(Some((secret, false)));
    work();
    WATCH.take().is_some_and(|(_, seen)| seen)
}

#[test]
fn a_warm_call_with_scalars_allocates_nothing() {
    let wire = wire();
    let calls = || {
        assert_eq!(wire.a_long(7), Ok(7));
        assert_eq!(wire.a_level(Level::HIGH), Ok(Level::HIGH));
        assert_eq!(wire.notify(1), Ok(()));
    };
    calls();
    assert_eq!(measure(calls).count, 0);
}

#[test]
fn a_stub_lends_bytes_without_copying_them() {
    let (wire, bytes) = (wire(), vec![7; 100_000]);
    let call = || assert_eq!(wire.bytes(Some(&bytes)).unwrap().as_ref(), Some(&bytes));
    // The request and the reply trade buffers, so each has been the larger only after two calls.
    call();
    call();
    // One for the service's own copy, and one for the caller's result.
    assert_eq!(measure(call).count, 2);
}
