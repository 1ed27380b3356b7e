//! What is special to futures, and the private domains that these tests run in. The conformance
//! suite has the rest.

mod bindings;
mod domain;
mod flight;
mod look_ups;
mod mixing;
mod support;
