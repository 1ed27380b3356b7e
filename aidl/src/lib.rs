//! Reads Android's AIDL into a checked model.

#![forbid(unsafe_code)]
