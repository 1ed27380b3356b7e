use std::collections::HashMap;
use std::ops::{Index, IndexMut};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{ProcessId, ProcessKey, ProcessRecord};
use crate::content::ApplicationInfo;

/// Crashes closer together than this count as a loop.
pub(crate) const MIN_CRASH_INTERVAL: Duration = Duration::from_secs(60);

/// The live processes. Trimming keeps them few, and the busy ones come first, so they are searched.
#[derive(Debug, Default)]
pub(crate) struct ProcessList {
    /// Most recently used first.
    records: Vec<ProcessRecord>,
    started: u64,
    /// When each process last crashed. Starting it for an activity is a fresh start.
    pub(super) crash_times: HashMap<ProcessKey, Instant>,
}

impl ProcessList {
    pub(super) fn add(
        &mut self,
        key: ProcessKey,
        application: Arc<ApplicationInfo>,
        now: Instant,
    ) -> ProcessId {
        self.started += 1;
        let id = ProcessId(self.started);
        self.records.insert(0, ProcessRecord::new(id, key, application, now));
        id
    }

    pub(crate) fn remove(&mut self, id: ProcessId) -> Option<ProcessRecord> {
        self.position(id).map(|position| self.records.remove(position))
    }

    /// Makes it the most recently used.
    pub(crate) fn touch(&mut self, id: ProcessId, now: Instant) {
        if let Some(position) = self.position(id) {
            self.records[position].last_used = now;
            self.records[..=position].rotate_right(1);
        }
    }

    /// Whether this is its second crash in a short time. The count then begins again.
    pub(crate) fn note_crash(&mut self, id: ProcessId, now: Instant) -> bool {
        let key = self[id].key.clone();
        let again =
            self.crash_times.remove(&key).is_some_and(|last| now < last + MIN_CRASH_INTERVAL);
        if !again {
            self.crash_times.insert(key, now);
        }
        again
    }

    pub(crate) fn get(&self, id: ProcessId) -> Option<&ProcessRecord> {
        self.iter().find(|process| process.id == id)
    }

    pub(crate) fn get_mut(&mut self, id: ProcessId) -> Option<&mut ProcessRecord> {
        self.iter_mut().find(|process| process.id == id)
    }

    pub(crate) fn named(&self, key: &ProcessKey) -> Option<&ProcessRecord> {
        self.iter().find(|process| process.key == *key)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &ProcessRecord> {
        self.records.iter()
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut ProcessRecord> {
        self.records.iter_mut()
    }

    pub(crate) fn ids(&self, wanted: impl Fn(&ProcessRecord) -> bool) -> Vec<ProcessId> {
        self.iter().filter(|process| wanted(process)).map(|process| process.id).collect()
    }

    fn position(&self, id: ProcessId) -> Option<usize> {
        self.iter().position(|process| process.id == id)
    }
}

impl Index<ProcessId> for ProcessList {
    type Output = ProcessRecord;

    fn index(&self, id: ProcessId) -> &ProcessRecord {
        self.get(id).expect("no record refers to a process that is gone")
    }
}

impl IndexMut<ProcessId> for ProcessList {
    fn index_mut(&mut self, id: ProcessId) -> &mut ProcessRecord {
        self.get_mut(id).expect("no record refers to a process that is gone")
    }
}
