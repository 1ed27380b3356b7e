//! Generated bindings: what they look like, and what they put on the wire.
//!
//! Calls here go through a real Proxy, parcels and a real Stub, within one process. The conformance
//! suite takes them across processes.

mod allocations;
mod arguments;
mod damage;
mod java;
mod names;
mod objects;
mod options;
mod records;
mod released;
mod replies;
mod security;
mod snapshots;
mod support;
mod vectors;
mod versions;
