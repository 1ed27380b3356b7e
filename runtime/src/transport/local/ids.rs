//! The names of runtimes, links, objects, calls and chains.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering};

use rustix::rand::{GetRandomFlags, getrandom};

use crate::error::{Error, Result};

/// One runtime in a domain. Its socket is named after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NodeId(pub(super) u64);

/// One of its owner's objects. Knowing the key is the right to claim the object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key(pub(super) u64);

/// Pairs a reply with its call, on one link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CallId(pub(super) u64);

/// Shared by a call and all the calls made to answer it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Chain(pub(super) u64);

/// An object's name throughout its domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reference {
    pub(super) owner: NodeId,
    pub(super) key: Key,
}

impl Key {
    /// Stands for an object that is gone. No object has it.
    pub(super) const VOID: Self = Self(0);
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

/// Makes numbers that no peer can predict from those it has seen, with no system call.
pub(super) struct Mint {
    hasher: RandomState,
    /// Forked siblings share the hasher's keys, but not this.
    secret: u64,
    minted: AtomicU64,
}

impl Mint {
    pub(super) fn new() -> Result<Self> {
        let mut secret = [0; 8];
        rustix::io::retry_on_intr(|| getrandom(&mut secret, GetRandomFlags::empty()))
            .map_err(|error| Error::io("reading random bytes", error))?;
        let secret = u64::from_ne_bytes(secret);
        Ok(Self { hasher: RandomState::new(), secret, minted: AtomicU64::new(0) })
    }

    /// Never zero, which means "none" on the wire.
    pub(super) fn next(&self) -> u64 {
        let serial = self.minted.fetch_add(1, Ordering::Relaxed);
        self.hasher.hash_one(self.secret.wrapping_add(serial)).max(1)
    }
}
