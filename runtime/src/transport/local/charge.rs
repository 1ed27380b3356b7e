//! The bound on one peer's two-way calls that wait in this process.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::frame::Header;
use super::link::Link;
use super::node::Node;
use crate::error::{Error, ErrorKind, Result};

/// A two-way call's share of what one peer may have waiting here.
pub(super) struct Charge {
    pub(super) link: Arc<Link>,
    bytes: usize,
    descriptors: usize,
}

impl Charge {
    pub(super) fn new(node: &Node, link: &Arc<Link>, header: &Header) -> Result<Self> {
        const UPKEEP: usize = 1 << 10;
        let (bytes, descriptors) = (UPKEEP + header.payload(), header.descriptors.into());
        let charge = Self { link: link.clone(), bytes, descriptors };
        let (usage, limit) = (&link.usage, node.settings.max_descriptors);
        let too_heavy = usage.bytes.fetch_add(bytes, Relaxed) >= node.max_backlog();
        if descriptors > 0
            && usage.descriptors.fetch_add(descriptors, Relaxed) + descriptors > limit
        {
            let why = format!("at most {limit} descriptors from one process may wait to be served");
            return Err(Error::new(ErrorKind::TooLarge, why));
        }
        if too_heavy {
            let why =
                format!("{} bytes of calls from this process are waiting", node.max_backlog());
            return Err(Error::new(ErrorKind::OutOfBuffer, why));
        }
        Ok(charge)
    }

    /// For a call that has a worker, since the pool bounds those.
    pub(super) fn lift(&mut self) -> usize {
        let bytes = self.bytes;
        if self.bytes > 0 {
            self.link.usage.bytes.fetch_sub(self.bytes, Relaxed);
        }
        if self.descriptors > 0 {
            self.link.usage.descriptors.fetch_sub(self.descriptors, Relaxed);
        }
        (self.bytes, self.descriptors) = (0, 0);
        bytes
    }

    /// For a call that is answered later, and takes no worker meanwhile.
    pub(super) fn reimpose(&mut self, bytes: usize) {
        self.bytes += bytes;
        self.link.usage.bytes.fetch_add(bytes, Relaxed);
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.lift();
    }
}
