use super::activity_record::{ActivityRecord, Affinity, TaskId};
use crate::content::{ActivityFlags, ComponentName, Intent, IntentFlags, Uid, Uri};
use crate::server::base::ActivityToken;

/// What a task is known by: the start of its root activity.
#[derive(Clone, Debug)]
pub(crate) struct TaskIdentity {
    pub(crate) intent: Intent,
    pub(crate) real_activity: ComponentName,
    pub(crate) affinity: Option<Affinity>,
    pub(crate) uid: Uid,
    /// Whether later roots may take its place.
    relinquished: bool,
}

/// A back stack.
#[derive(Debug)]
pub(crate) struct Task {
    pub(crate) id: TaskId,
    pub(crate) is_home: bool,
    /// Bottom first, finishing ones included.
    pub(crate) activities: Vec<ActivityToken>,
    pub(crate) identity: TaskIdentity,
    /// The affinity that it was made with, which is the one that starts look for.
    pub(super) root_affinity: Option<Affinity>,
    /// Whether its identity has ever come from a start with `RESET_TASK_IF_NEEDED`.
    pub(super) root_was_reset: bool,
    /// Higher is nearer the front.
    pub(super) z: i64,
    /// The apps under which it is indexed.
    pub(super) uids: Vec<Uid>,
}

impl TaskIdentity {
    pub(super) fn of(root: &ActivityRecord) -> Self {
        Self {
            intent: root.intent.clone(),
            real_activity: root.component.clone(),
            affinity: root.affinity.clone(),
            uid: root.uid(),
            relinquished: root.declares(ActivityFlags::RELINQUISH_TASK_IDENTITY),
        }
    }
}

impl Task {
    pub(super) fn new(id: TaskId, identity: TaskIdentity, is_home: bool, z: i64) -> Self {
        Self {
            id,
            is_home,
            activities: Vec::new(),
            root_affinity: identity.affinity.clone(),
            root_was_reset: identity.intent.flags.contains(IntentFlags::RESET_TASK_IF_NEEDED),
            identity,
            z,
            uids: Vec::new(),
        }
    }

    pub(super) fn relinquishes_identity(&self) -> bool {
        self.identity.relinquished
    }

    /// Has no effect unless the first root had `relinquishTaskIdentity`.
    pub(super) fn set_intent(&mut self, root: &ActivityRecord) {
        if self.relinquishes_identity() {
            self.identity = TaskIdentity { relinquished: true, ..TaskIdentity::of(root) };
            self.root_was_reset |= root.intent.flags.contains(IntentFlags::RESET_TASK_IF_NEEDED);
        }
    }

    /// Whether `start` repeats the start of this task. An alias stands for its target.
    pub(super) fn is_same_intent_filter(&self, start: &ActivityRecord) -> bool {
        let mut intent = start.intent.clone();
        if start.component == self.identity.real_activity {
            intent.component.clone_from(&self.identity.intent.component);
        }
        intent.filter_equals(&self.identity.intent)
    }

    pub(super) fn returns_to_home(&self) -> bool {
        let flags = IntentFlags::NEW_TASK | IntentFlags::TASK_ON_HOME;
        !self.is_home && self.identity.intent.flags.contains(flags)
    }

    /// Searches from the top, where nearly all changes happen.
    pub(super) fn position(&self, activity: ActivityToken) -> usize {
        let position = self.activities.iter().rposition(|&it| it == activity);
        position.expect("an activity is in the task that it names")
    }
}

pub(super) fn is_document(intent: &Intent) -> bool {
    intent.flags.contains(IntentFlags::NEW_DOCUMENT)
}

pub(super) fn document_data(intent: &Intent) -> Option<&Uri> {
    intent.data.as_ref().filter(|_| is_document(intent))
}
