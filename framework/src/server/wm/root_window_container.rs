use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::{Index, IndexMut};

use super::activity_record::{ActivityRecord, TaskId};
use super::task::{Task, TaskIdentity, document_data, is_document};
use crate::content::{ActivityFlags, ComponentName, LaunchMode, Uid};
use crate::server::base::ActivityToken;

/// Every task and activity, and their order. It knows nothing of lifecycles.
#[derive(Debug, Default)]
pub(crate) struct RootWindowContainer {
    activities: HashMap<ActivityToken, ActivityRecord>,
    tasks: HashMap<TaskId, Task>,
    /// Back to front.
    order: BTreeMap<i64, TaskId>,
    /// The tasks that each app has had a part in, so that a start looks at no others.
    by_uid: HashMap<Uid, BTreeSet<TaskId>>,
    home: Option<TaskId>,
    tasks_made: i32,
}

/// Looking things up.
impl RootWindowContainer {
    pub(crate) fn get(&self, token: ActivityToken) -> Option<&ActivityRecord> {
        self.activities.get(&token)
    }

    pub(super) fn get_mut(&mut self, token: ActivityToken) -> Option<&mut ActivityRecord> {
        self.activities.get_mut(&token)
    }

    pub(super) fn has_task(&self, task: TaskId) -> bool {
        self.tasks.contains_key(&task)
    }

    /// Front first.
    pub(crate) fn tasks(&self) -> impl DoubleEndedIterator<Item = &Task> {
        self.order.values().rev().map(|&id| &self[id])
    }

    /// Front first: all tasks that hold one of the app's activities, and perhaps a few more.
    pub(super) fn tasks_of(&self, uid: Uid) -> Vec<&Task> {
        let mut tasks: Vec<_> =
            self.by_uid.get(&uid).into_iter().flatten().map(|&id| &self[id]).collect();
        tasks.sort_unstable_by_key(|task| Reverse(task.z));
        tasks
    }

    /// The activities that are not finishing, top first.
    pub(super) fn running_in(
        &self,
        task: TaskId,
    ) -> impl DoubleEndedIterator<Item = &ActivityRecord> {
        self[task].activities.iter().rev().map(|&token| &self[token]).filter(|it| !it.finishing)
    }

    pub(crate) fn top_running_activity(&self) -> Option<&ActivityRecord> {
        self.tasks().find_map(|task| self.running_in(task.id).next())
    }

    pub(super) fn is_root_of_task(&self, activity: &ActivityRecord) -> bool {
        self.running_in(activity.task).next_back().is_some_and(|root| root.token == activity.token)
    }

    /// The lowest activity that does not relinquish the task's identity.
    pub(super) fn effective_root(&self, task: TaskId) -> Option<&ActivityRecord> {
        let keeps_identity =
            |it: &&ActivityRecord| !it.declares(ActivityFlags::RELINQUISH_TASK_IDENTITY);
        self.running_in(task).rfind(keeps_identity).or_else(|| self.running_in(task).next())
    }

    pub(super) fn activity_below(&self, activity: &ActivityRecord) -> Option<&ActivityRecord> {
        let task = &self[activity.task];
        Some(&self[task.activities[task.position(activity.token).checked_sub(1)?]])
    }

    /// Top first, down to the first opaque activity. Nothing shows through the home task.
    pub(super) fn visible_activities(&self) -> Vec<ActivityToken> {
        let mut visible = Vec::new();
        for task in self.tasks() {
            for activity in self.running_in(task.id) {
                visible.push(activity.token);
                if !activity.info.is_translucent() {
                    return visible;
                }
            }
            if task.is_home && !visible.is_empty() {
                break;
            }
        }
        visible
    }

    pub(crate) fn home_task(&self) -> Option<TaskId> {
        self.home
    }

    pub(super) fn find_in_task(
        &self,
        task: TaskId,
        component: &ComponentName,
    ) -> Option<&ActivityRecord> {
        self.running_in(task).find(|it| it.component == *component)
    }

    /// The task that holds an instance of the activity.
    pub(super) fn find_activity(&self, start: &ActivityRecord) -> Option<TaskId> {
        let tasks = self.tasks_of(start.uid());
        tasks.iter().find_map(|task| self.find_in_task(task.id, &start.component)).map(|it| it.task)
    }

    /// The task that the activity, with the same document, began; or else the foremost of its affinity.
    pub(super) fn find_task(&self, start: &ActivityRecord) -> Option<TaskId> {
        let mut tasks = self.tasks_of(start.uid());
        tasks.retain(|task| {
            let top = self.running_in(task.id).next();
            !task.is_home
                && top.is_some_and(|top| top.info.launch_mode != LaunchMode::SingleInstance)
        });
        let began = |task: &&&Task| {
            task.identity.real_activity == start.component
                && document_data(&task.identity.intent) == document_data(&start.intent)
        };
        let attracts = |task: &&&Task| {
            !is_document(&start.intent)
                && !is_document(&task.identity.intent)
                && start.affinity.is_some()
                && task.root_affinity == start.affinity
        };
        tasks.iter().find(began).or_else(|| tasks.iter().find(attracts)).map(|task| task.id)
    }
}

/// Moving things about.
impl RootWindowContainer {
    /// The task starts out at the back.
    pub(super) fn create_task(&mut self, identity: TaskIdentity, is_home: bool) -> TaskId {
        self.tasks_made += 1;
        let (id, uid, z) = (TaskId(self.tasks_made), identity.uid, self.behind_all());
        self.tasks.insert(id, Task::new(id, identity, is_home, z));
        self.order.insert(z, id);
        self.list_under(uid, id);
        if is_home {
            self.home = Some(id);
        }
        id
    }

    pub(super) fn move_to_front(&mut self, task: TaskId) {
        if let Some(home) = self.home.filter(|_| self[task].returns_to_home()) {
            self.move_to_front(home);
        }
        self.place(task, self.order.last_key_value().map_or(0, |(z, _)| z + 1));
    }

    pub(super) fn move_to_back(&mut self, task: TaskId) {
        self.place(task, self.behind_all());
    }

    pub(super) fn add_activity(&mut self, task: TaskId, activity: ActivityRecord) {
        let token = activity.token;
        self.activities.insert(token, activity);
        self.insert(token, task, self[task].activities.len());
    }

    /// Within one task, `position` is counted without the activity.
    pub(super) fn reparent(&mut self, token: ActivityToken, task: TaskId, position: usize) {
        let old_task = self.take_out(token);
        self.insert(token, task, position);
        self.tidy(old_task);
    }

    /// A task goes with its last activity.
    pub(super) fn remove_activity(&mut self, token: ActivityToken) {
        let task = self.take_out(token);
        self.activities.remove(&token);
        self.tidy(task);
    }

    fn insert(&mut self, token: ActivityToken, task: TaskId, position: usize) {
        self[task].activities.insert(position, token);
        self[token].task = task;
        self.list_under(self[token].uid(), task);
        self.update_effective_intent(task);
    }

    fn take_out(&mut self, token: ActivityToken) -> TaskId {
        let task = self[token].task;
        let position = self[task].position(token);
        self[task].activities.remove(position);
        task
    }

    fn tidy(&mut self, id: TaskId) {
        if !self[id].activities.is_empty() {
            return self.update_effective_intent(id);
        }
        let Some(task) = self.tasks.remove(&id) else { return };
        self.order.remove(&task.z);
        self.home.take_if(|home| *home == id);
        for uid in task.uids {
            self.by_uid.entry(uid).or_default().remove(&id);
        }
    }

    fn update_effective_intent(&mut self, id: TaskId) {
        if self[id].relinquishes_identity()
            && let Some(root) = self.effective_root(id).map(|root| root.token)
            && let Some(task) = self.tasks.get_mut(&id)
        {
            task.set_intent(&self.activities[&root]);
        }
    }

    fn list_under(&mut self, uid: Uid, task: TaskId) {
        if self.by_uid.entry(uid).or_default().insert(task) {
            self[task].uids.push(uid);
        }
    }

    fn behind_all(&self) -> i64 {
        self.order.first_key_value().map_or(0, |(z, _)| z - 1)
    }

    fn place(&mut self, task: TaskId, z: i64) {
        let old = std::mem::replace(&mut self[task].z, z);
        self.order.remove(&old);
        self.order.insert(z, task);
    }
}

impl Index<ActivityToken> for RootWindowContainer {
    type Output = ActivityRecord;

    fn index(&self, token: ActivityToken) -> &ActivityRecord {
        &self.activities[&token]
    }
}

impl IndexMut<ActivityToken> for RootWindowContainer {
    fn index_mut(&mut self, token: ActivityToken) -> &mut ActivityRecord {
        self.get_mut(token).expect("no list holds an activity that is gone")
    }
}

impl Index<TaskId> for RootWindowContainer {
    type Output = Task;

    fn index(&self, id: TaskId) -> &Task {
        &self.tasks[&id]
    }
}

impl IndexMut<TaskId> for RootWindowContainer {
    fn index_mut(&mut self, id: TaskId) -> &mut Task {
        self.tasks.get_mut(&id).expect("a task lasts as long as its activities")
    }
}
