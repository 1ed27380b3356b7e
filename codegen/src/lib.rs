//! Generates Rust Stubs and Proxies from AIDL.

#![forbid(unsafe_code)]
