//! Telling one activity what to do.

use std::fmt;

use binderkit::{Interface, Strong};

use super::{Error, Result, System};
use crate::app::{ActivityResult, launcher};
use crate::bindings::activity_action::{Finish, FinishAffinity, Inspect, Recreate, Start};
use crate::bindings::{ActionReply, ActivityAction, ActivityState};
use crate::content::{ComponentName, Intent};

/// Where an activity is in its life, once the system has settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum State {
    /// In front.
    Resumed,
    /// Visible, but not in front.
    Paused,
    /// In a task but not visible, whether or not its process is alive.
    Stopped,
    /// Finished.
    Destroyed,
}

/// An activity in a task. It stays the same across rotations and kills.
///
/// Any activity can be told to act, a stand-in or not. It does so on its main thread, through its
/// own context, so every check and every monitor applies.
///
/// ```
/// use binderkit_framework::app::App;
/// use binderkit_framework::testing::{State, System};
///
/// const MANIFEST: &str = r#"
///     <manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.mail">
///       <application><activity android:name=".Inbox" android:exported="true" /></application>
///     </manifest>"#;
///
/// binderkit_framework::apps! { static APPS = [App::new(MANIFEST)]; }
///
/// let system = System::boot(&APPS)?;
/// let inbox = system.tap("com.example.mail/.Inbox")?;
/// system.take_callbacks()?;
/// inbox.move_to(State::Paused)?;
/// assert_eq!(system.take_callbacks()?.of(inbox.name()), ["onPause"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct ActivityHandle<'a> {
    system: &'a System,
    token: i64,
    name: String,
    component: ComponentName,
}

impl<'a> ActivityHandle<'a> {
    pub(super) fn new(system: &'a System, activity: &ActivityState) -> Self {
        Self {
            system,
            token: activity.token,
            name: activity.name(),
            component: activity.component.clone(),
        }
    }

    /// Its name in tasks and callbacks, such as `Inbox#1`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its class; for an alias, the target.
    pub fn component(&self) -> &ComponentName {
        &self.component
    }

    /// Its present state.
    pub fn state(&self) -> Result<State> {
        let state = self.system.settled_state()?;
        Ok(match state.activities().find(|it| it.token == self.token) {
            Some(activity) if activity.is_resumed() => State::Resumed,
            Some(activity) if activity.visible => State::Paused,
            Some(_) => State::Stopped,
            None => State::Destroyed,
        })
    }

    /// The title of its window.
    pub fn title(&self) -> Result<String> {
        Ok(self.perform(ActivityAction::Inspect(Inspect {}))?.title)
    }

    /// Whether its window is on the screen.
    pub fn is_visible(&self) -> Result<bool> {
        Ok(self.perform(ActivityAction::Inspect(Inspect {}))?.visible)
    }

    /// Calls its [`on_click`](crate::app::Activity::on_click). It must be resumed.
    pub fn click(&self, view: &str) -> Result {
        match self.state()? {
            State::Resumed => self.perform(ActivityAction::Click(view.into())).map(drop),
            state => Err(Error::Invalid(format!("cannot click {}, which is {state:?}", self.name))),
        }
    }

    /// Has it start an activity, and returns the one that is then resumed.
    pub fn start_activity(&self, intent: &Intent) -> Result<ActivityHandle<'a>> {
        self.start_activity_for_result(intent, Start::default().request_code)
    }

    /// Has it start an activity for a result, and returns the one that is then resumed.
    pub fn start_activity_for_result(
        &self,
        intent: &Intent,
        request_code: i32,
    ) -> Result<ActivityHandle<'a>> {
        self.perform(ActivityAction::Start(Start { intent: intent.clone(), request_code }))?;
        self.system.resumed()
    }

    /// Has it bind to a service for as long as this instance lives, and returns the service's object,
    /// which the test can then call directly. The activity's own code is not told.
    pub fn bind_service<I: Interface + ?Sized>(&self, intent: &Intent) -> Result<Strong<I>> {
        self.perform(ActivityAction::BindService(intent.clone()))?;
        let service = self.perform(ActivityAction::Inspect(Inspect {}))?.service;
        Ok(service
            .ok_or_else(|| Error::Invalid(format!("on_bind gave no object for {intent}")))?
            .try_into()?)
    }

    /// Has it finish, with whatever result it has set.
    pub fn finish(&self) -> Result {
        self.perform(ActivityAction::Finish(Finish::default())).map(drop)
    }

    /// Has it set a result and finish.
    pub fn finish_with(&self, result: ActivityResult) -> Result {
        let finish =
            Finish { has_result: true, result_code: result.code, result_data: result.data };
        self.perform(ActivityAction::Finish(finish)).map(drop)
    }

    /// Has it call [`finish_affinity`](crate::app::Context::finish_affinity).
    pub fn finish_affinity(&self) -> Result {
        self.perform(ActivityAction::FinishAffinity(FinishAffinity {})).map(drop)
    }

    /// Has it replaced by a new instance, from its saved state.
    pub fn recreate(&self) -> Result {
        self.perform(ActivityAction::Recreate(Recreate {})).map(drop)
    }

    /// Takes it to `target` through real transitions, as Android's `ActivityScenario` does: an
    /// activity of the launcher's covers it or uncovers it. No other activity may be in front of it.
    pub fn move_to(&self, target: State) -> Result {
        let covers = self.covers()?;
        match (self.state()?, target, covers.last()) {
            (state, ..) if state == target => return Ok(()),
            (_, State::Destroyed, _) => {
                return [self].into_iter().chain(&covers).try_for_each(Self::finish);
            }
            (_, State::Stopped, Some(top)) => return top.cover_with(launcher::opaque_cover()),
            _ => covers.iter().try_for_each(Self::finish)?,
        }
        match (self.state()?, target) {
            (State::Resumed, State::Paused) => self.cover_with(launcher::translucent_cover()),
            (State::Resumed, State::Stopped) => self.cover_with(launcher::opaque_cover()),
            (State::Resumed, _) => Ok(()),
            (state, _) => {
                let (name, front) = (&self.name, self.system.resumed()?.name);
                Err(Error::Invalid(format!(
                    "cannot move {name}, which is {state:?}, while {front} is in front"
                )))
            }
        }
    }

    fn cover_with(&self, cover: ComponentName) -> Result {
        self.start_activity(&Intent::explicit(cover)).map(drop)
    }

    /// The covers that lie directly on it, lowest first.
    fn covers(&self) -> Result<Vec<Self>> {
        let state = self.system.settled_state()?;
        let kinds = [launcher::opaque_cover(), launcher::translucent_cover()];
        let tasks = state.tasks.iter().map(|task| &task.activities);
        let above = tasks.flat_map(|it| it.iter().skip_while(|it| it.token != self.token).skip(1));
        let covers = above.take_while(|it| kinds.contains(&it.component));
        Ok(covers.map(|cover| Self::new(self.system, cover)).collect())
    }

    fn perform(&self, action: ActivityAction) -> Result<ActionReply> {
        self.system.perform(self.token, &action)
    }
}

impl fmt::Debug for ActivityHandle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
