//! The ways a call reaches another process.

pub(crate) mod local;
