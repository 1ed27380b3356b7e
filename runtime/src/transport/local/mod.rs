//! Binder's semantics over shared memory, with no driver.
