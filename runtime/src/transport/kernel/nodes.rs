//! The local objects that the driver knows of.

use std::collections::HashMap;
use std::mem;

use super::device::NodeId;
use crate::object::Binder;

/// An object is held once for the driver and once for each message on its way there. The driver's
/// next acquire can overtake its last release on another thread, so holds are counted.
///
/// Whatever leaves this is dropped outside its lock, since that may run a user's code.
#[derive(Default)]
pub(super) struct Nodes {
    by_id: HashMap<NodeId, Node>,
    ids: HashMap<Binder, NodeId>,
    last_id: u64,
}

struct Node {
    object: Binder,
    holds: usize,
}

impl Nodes {
    /// Names `object`, and holds it until a `release`.
    pub(super) fn export(&mut self, object: &Binder) -> NodeId {
        if let Some(&id) = self.ids.get(object) {
            self.acquire(id);
            return id;
        }
        self.last_id += 1;
        self.insert(NodeId(self.last_id), object)
    }

    /// The driver never lets go of a context manager, so neither does this.
    pub(super) fn enthrone(&mut self, manager: &Binder) {
        self.insert(NodeId::MANAGER, manager);
    }

    fn insert(&mut self, id: NodeId, object: &Binder) -> NodeId {
        self.ids.insert(object.detached(), id);
        self.by_id.insert(id, Node { object: object.detached(), holds: 1 });
        id
    }

    /// Gives up every object. Ids stay used, as messages may still be releasing theirs.
    #[must_use]
    pub(super) fn clear(&mut self) -> Self {
        mem::replace(self, Self { last_id: self.last_id, ..Self::default() })
    }

    pub(super) fn get(&self, id: NodeId) -> Option<Binder> {
        self.by_id.get(&id).map(|node| node.object.clone())
    }

    pub(super) fn acquire(&mut self, id: NodeId) {
        self.by_id.entry(id).and_modify(|node| node.holds += 1);
    }

    /// Gives the object up if that was its last hold.
    #[must_use]
    pub(super) fn release(&mut self, id: NodeId) -> Option<Binder> {
        let node = self.by_id.get_mut(&id)?;
        node.holds -= 1;
        if node.holds > 0 {
            return None;
        }
        let object = self.by_id.remove(&id)?.object;
        self.ids.remove(&object);
        Some(object)
    }
}
