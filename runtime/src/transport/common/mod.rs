//! Parts that more than one transport is built from.

pub(crate) mod credentials;
mod failure;
mod lanes;
mod poller;
mod pool;
mod sleeper;

pub(crate) use failure::{Fault, MAX_ERROR, decode_error, encode_error, shut_down};
pub(crate) use lanes::Lanes;
pub(crate) use poller::{LinkId, Poller};
pub(crate) use pool::Pool;
pub(crate) use sleeper::{Bed, Sleeper};
