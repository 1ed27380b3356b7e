//! The recents list has room for one task of each affinity. A task that has lost its place could
//! never be reached from the home screen, so it is finished when that resumes.

use std::collections::BTreeSet;
use std::mem::take;

use super::activity_record::TaskId;
use super::root_window_container::RootWindowContainer;
use super::task::{Task, is_document};

#[derive(Debug, Default)]
pub(super) struct RecentTasks {
    latest: Option<TaskId>,
    /// The tasks that have lost their place, and some that are gone.
    hidden: BTreeSet<TaskId>,
}

impl RecentTasks {
    /// Notes that the user is in `task`, and returns the tasks that can no longer be reached.
    pub(super) fn add(&mut self, root: &RootWindowContainer, task: TaskId) -> Vec<TaskId> {
        if self.latest.replace(task) == Some(task) {
            return Vec::new();
        }
        self.hidden.retain(|&it| it != task && root.has_task(it));
        let task = &root[task];
        if task.is_home {
            return take(&mut self.hidden).into_iter().collect();
        }
        let rivals = root.tasks_of(task.identity.uid).into_iter().filter(|it| displaces(task, it));
        self.hidden.extend(rivals.map(|it| it.id));
        Vec::new()
    }
}

/// Each document has a place of its own.
fn displaces(task: &Task, other: &Task) -> bool {
    let (new, old) = (&task.identity, &other.identity);
    let same_affinity = new.affinity.is_some() && new.affinity == old.affinity;
    (other.id != task.id && !other.is_home)
        && !(is_document(&new.intent) || is_document(&old.intent))
        && (same_affinity || new.intent.filter_equals(&old.intent))
}
