//! Locks that outlast a panic.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// No user code runs under the runtime's locks, so a poisoned one still guards sound state.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
