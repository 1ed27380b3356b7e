//! What a test can ask of a system. The launcher, its task and its process are left out.

use std::sync::PoisonError;
use std::thread;
use std::time::{Duration, Instant};

use binderkit::ErrorKind;

use super::{ActivityHandle, Callback, Callbacks, Error, Result, System};
use crate::app::launcher;
use crate::bindings::{ActivityState, SystemState};
use crate::content::class_name;
use crate::trace::Kind;

/// A running process of an app.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Process {
    /// Its id.
    pub pid: u32,
    /// How readily it would be killed: from 0 for the one in front to 999 for the oldest cached.
    pub oom_adj: i32,
}

/// Questions. They too wait for the system to settle.
impl System {
    /// The resumed activity. At the home screen it is the launcher.
    pub fn resumed(&self) -> Result<ActivityHandle<'_>> {
        self.find("no activity is resumed", ActivityState::is_resumed)
    }

    /// An activity in a task, by its name in [`tasks`](Self::tasks).
    pub fn activity(&self, name: &str) -> Result<ActivityHandle<'_>> {
        self.find(&format!("no task holds {name}"), |activity| activity.name() == name)
    }

    /// The back stack: front task first, each from bottom to top. `Inbox#2` is the second activity
    /// of that class to have entered a task; it keeps the number across rotations and kills.
    pub fn tasks(&self) -> Result<Vec<Vec<String>>> {
        Ok(self.settled_state()?.task_names())
    }

    /// The names of the apps' running processes, sorted.
    pub fn processes(&self) -> Result<Vec<String>> {
        let processes = self.settled_state()?.processes.into_iter();
        let mut names: Vec<_> =
            processes.filter(|it| it.package_name != launcher::PACKAGE).map(|it| it.name).collect();
        names.sort();
        Ok(names)
    }

    /// The running process of that name.
    pub fn process(&self, name: &str) -> Result<Process> {
        let process = self.settled_state()?.processes.into_iter().find(|it| it.name == name);
        let process = process.ok_or_else(|| Error::Invalid(format!("{name} is not running")))?;
        Ok(Process { pid: process.pid.unsigned_abs(), oom_adj: process.oom_adj })
    }

    /// The callbacks that apps have had since they were last taken.
    pub fn take_callbacks(&self) -> Result<Callbacks> {
        self.settle()?;
        let mut cursor = self.cursor.lock().unwrap_or_else(PoisonError::into_inner);
        let trace = self.recorder().read(&mut cursor);
        if trace.truncated {
            return Err(Error::Invalid(
                "the recording has overflowed: take callbacks more often".into(),
            ));
        }
        let events = trace.events.into_iter();
        let of_apps =
            events.filter(|it| it.kind == Kind::Callback && it.thread.process != launcher::PACKAGE);
        Ok(Callbacks(of_apps.map(Callback).collect()))
    }

    /// Waits for what settling does not, such as an app's own threads, delayed messages and the
    /// restart of a service. It asks `condition` until that holds, or the system's patience is spent.
    pub fn wait_until(&self, mut condition: impl FnMut() -> Result<bool>) -> Result {
        let (start, mut pause) = (Instant::now(), Duration::from_millis(1));
        while !condition()? {
            self.report_errors(&self.call(|control| control.get_state())?)?;
            if start.elapsed() > self.patience {
                let message = format!("the condition did not hold within {:?}", self.patience);
                return Err(binderkit::Error::new(ErrorKind::TimedOut, message).into());
            }
            thread::sleep(pause);
            pause = (2 * pause).min(Duration::from_millis(50));
        }
        Ok(())
    }

    fn find(
        &self,
        missing: &str,
        wanted: impl Fn(&ActivityState) -> bool,
    ) -> Result<ActivityHandle<'_>> {
        let state = self.settled_state()?;
        let activity = state.activities().find(|it| wanted(it));
        Ok(ActivityHandle::new(self, activity.ok_or_else(|| Error::Invalid(missing.into()))?))
    }
}

impl SystemState {
    /// Those that are not finishing: front task first, each from bottom to top.
    pub(super) fn activities(&self) -> impl Iterator<Item = &ActivityState> {
        self.tasks.iter().flat_map(|task| &task.activities).filter(|it| !it.finishing)
    }

    /// See [`System::tasks`].
    pub(crate) fn task_names(&self) -> Vec<Vec<String>> {
        let shown =
            |it: &&ActivityState| !it.finishing && it.component.package() != launcher::PACKAGE;
        let tasks =
            self.tasks.iter().map(|task| task.activities.iter().filter(shown).map(|it| it.name()));
        tasks.map(Vec::from_iter).filter(|task| !task.is_empty()).collect()
    }
}

impl ActivityState {
    /// Such as `Inbox#1`.
    pub(crate) fn name(&self) -> String {
        format!("{}#{}", class_name::simple(self.component.class()), self.instance)
    }

    pub(super) fn is_resumed(&self) -> bool {
        self.state == "RESUMED"
    }
}
