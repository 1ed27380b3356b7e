//! What the transport's threads and proxies share.

use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex};

use super::crew::Crew;
use super::device::{Device, NodeId};
use super::handles::Handles;
use super::link::Link;
use super::nodes::Nodes;
use crate::error::Result;
use crate::object::Binder;
use crate::parcel::{Format, Layout, WireProfile, malformed};
use crate::sync::lock;
use crate::transport::Settings;

pub(super) struct Driver {
    pub(super) link: Arc<Link>,
    pub(super) settings: Settings,
    pub(super) profile: Mutex<WireProfile>,
    pub(super) nodes: Mutex<Nodes>,
    pub(super) handles: Handles,
    pub(super) crew: Arc<Crew>,
    /// Threads of the pool that are serving a call.
    pub(super) busy: AtomicUsize,
}

impl Driver {
    pub(super) fn new(device: Arc<dyn Device>, settings: Settings) -> Arc<Self> {
        let link = Link::new(device);
        Arc::new(Self {
            handles: Handles::new(link.clone()),
            link,
            profile: Mutex::new(settings.profile.unwrap_or_default()),
            settings,
            nodes: Mutex::default(),
            crew: Arc::default(),
            busy: AtomicUsize::new(0),
        })
    }

    pub(super) fn format(&self) -> Format {
        Format { layout: Layout::Kernel, profile: *lock(&self.profile) }
    }

    pub(super) fn node(&self, id: NodeId) -> Result<Binder> {
        let unknown = || malformed("the driver names an object that this process does not have");
        lock(&self.nodes).get(id).ok_or_else(unknown)
    }
}
