//! Keeps a failure in a user's code from harming the thread or the peer that brought the call.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{Error, ErrorKind, Result};

/// Runs a user's handler, and gives any failure the form in which its caller should see it.
#[inline]
pub(crate) fn contain<T>(handler: impl FnOnce() -> Result<T>) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(handler)) {
        Ok(Err(error)) if error.kind() == ErrorKind::DeadObject => {
            // Passed on as it is, it would tell the caller that this process has died.
            Err(Error::new(ErrorKind::IllegalState, format!("the handler failed: {error}")))
        }
        Ok(outcome) => outcome,
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Err(Error::new(ErrorKind::IllegalState, format!("the handler panicked: {text}")))
        }
    }
}

/// Drops what may be an object's last holder. A call must be seen through if the destructor panics.
#[inline]
pub(crate) fn let_go<T>(holder: T) {
    // The panic hook has reported it.
    let _ = catch_unwind(AssertUnwindSafe(|| drop(holder)));
}
