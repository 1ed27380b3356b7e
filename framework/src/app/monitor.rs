//! Watching, and blocking, a process's activity starts.

use std::fmt;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::activity_result::ActivityResult;
use crate::content::{ComponentName, Intent, IntentFilter};

/// Watches for starts from this process, and for activities that come up in it.
///
/// It takes effect once it is added to the process's [`Monitors`]. Clones are the same monitor,
/// and any thread may use them.
///
/// ```
/// use binderkit_framework::app::{ActivityMonitor, ActivityResult, Instrumentation, Monitors};
/// use binderkit_framework::content::IntentFilter;
///
/// /// Answers for a camera that is not installed.
/// #[derive(Default)]
/// struct NoCamera;
///
/// impl Instrumentation for NoCamera {
///     fn on_create(&self, monitors: &Monitors) {
///         let capture = IntentFilter::new("android.media.action.IMAGE_CAPTURE");
///         monitors.add(&ActivityMonitor::for_filter(capture).blocking(Some(ActivityResult::OK)));
///     }
/// }
/// ```
#[derive(Clone)]
pub struct ActivityMonitor(Arc<Shared>);

struct Shared {
    rule: Rule,
    state: Mutex<State>,
    activity_seen: Condvar,
}

type Answer = dyn Fn(&Intent) -> Option<ActivityResult> + Send + Sync;

enum Rule {
    Class(String),
    Filter(Box<IntentFilter>),
    Ask(Box<Answer>),
}

#[derive(Debug, Default)]
struct State {
    verdict: Verdict,
    hits: usize,
    last_activity: Option<ComponentName>,
}

/// What becomes of a start.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Verdict {
    #[default]
    Proceed,
    Block(Option<Box<ActivityResult>>),
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl ActivityMonitor {
    /// Matches a full class name. Of starts, it matches only the explicit ones.
    pub fn for_class(class: impl Into<String>) -> Self {
        Self::new(Rule::Class(class.into()))
    }

    /// Matches the intents that `filter` accepts. As on Android, that includes any with no action.
    pub fn for_filter(filter: IntentFilter) -> Self {
        Self::new(Rule::Filter(Box::new(filter)))
    }

    /// Asks `answer` about each start. A result is a hit, and blocks the start.
    pub fn on_start_activity(
        answer: impl Fn(&Intent) -> Option<ActivityResult> + Send + Sync + 'static,
    ) -> Self {
        Self::new(Rule::Ask(Box::new(answer)))
    }

    fn new(rule: Rule) -> Self {
        Self(Arc::new(Shared { rule, state: Mutex::default(), activity_seen: Condvar::new() }))
    }

    /// Keeps matching starts from the server. A caller that asked for a result gets `result`.
    #[must_use]
    pub fn blocking(self, result: Option<ActivityResult>) -> Self {
        lock(&self.0.state).verdict = Verdict::Block(result.map(Box::new));
        self
    }

    /// How many starts it has matched.
    pub fn hits(&self) -> usize {
        lock(&self.0.state).hits
    }

    /// The matching activity that was last created or resumed.
    pub fn last_activity(&self) -> Option<ComponentName> {
        lock(&self.0.state).last_activity.clone()
    }

    /// Takes the [`last_activity`](Self::last_activity), waiting for one if need be.
    /// None can come while the main thread waits, so call this on another.
    pub fn wait_for_activity(&self, timeout: Duration) -> Option<ComponentName> {
        let none_yet = |state: &mut State| state.last_activity.is_none();
        let waited =
            self.0.activity_seen.wait_timeout_while(lock(&self.0.state), timeout, none_yet);
        waited.unwrap_or_else(PoisonError::into_inner).0.last_activity.take()
    }

    fn matches(&self, intent: &Intent, component: Option<&ComponentName>) -> bool {
        match &self.0.rule {
            Rule::Class(class) => component.is_some_and(|it| it.class() == class),
            Rule::Filter(filter) => filter.matches(intent).is_some(),
            Rule::Ask(_) => false,
        }
    }

    /// Counts a hit and says what becomes of the start, if this monitor takes it.
    fn consult(&self, intent: &Intent) -> Option<Verdict> {
        let verdict = match &self.0.rule {
            Rule::Ask(answer) => Verdict::Block(Some(answer(intent)?.into())),
            _ if self.matches(intent, intent.component.as_ref()) => {
                lock(&self.0.state).verdict.clone()
            }
            _ => return None,
        };
        lock(&self.0.state).hits += 1;
        Some(verdict)
    }
}

impl fmt::Debug for ActivityMonitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ActivityMonitor").field(&*lock(&self.0.state)).finish()
    }
}

/// A process's [`ActivityMonitor`]s. A start goes to the first that matches, in the order added.
///
/// Clones are the same list, and any thread may use them.
#[derive(Clone, Debug, Default)]
pub struct Monitors(Arc<Mutex<Vec<ActivityMonitor>>>);

impl Monitors {
    /// Puts a monitor after the others.
    pub fn add(&self, monitor: &ActivityMonitor) {
        lock(&self.0).push(monitor.clone());
    }

    /// Takes a monitor out.
    pub fn remove(&self, monitor: &ActivityMonitor) {
        lock(&self.0).retain(|other| !Arc::ptr_eq(&other.0, &monitor.0));
    }

    /// Whether `monitor` has had at least `min_hits`. If so, it is taken out.
    pub fn check_hit(&self, monitor: &ActivityMonitor, min_hits: usize) -> bool {
        let hit = monitor.hits() >= min_hits;
        if hit {
            self.remove(monitor);
        }
        hit
    }

    /// Calls [`ActivityMonitor::wait_for_activity`], and takes the monitor out.
    pub fn wait_for(&self, monitor: &ActivityMonitor, timeout: Duration) -> Option<ComponentName> {
        let activity = monitor.wait_for_activity(timeout);
        self.remove(monitor);
        activity
    }

    pub(super) fn consult(&self, intent: &Intent) -> Verdict {
        // A copy, since a monitor's own code may add or remove monitors.
        let monitors = lock(&self.0).clone();
        monitors.iter().find_map(|monitor| monitor.consult(intent)).unwrap_or_default()
    }

    /// An activity has been created or resumed.
    pub(super) fn record(&self, activity: &ComponentName, intent: &Intent) {
        for monitor in lock(&self.0).iter().filter(|it| it.matches(intent, Some(activity))) {
            lock(&monitor.0.state).last_activity = Some(activity.clone());
            monitor.0.activity_seen.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inbox() -> ComponentName {
        ComponentName::new("p", "p.Inbox")
    }

    fn view() -> Intent {
        Intent::new().with_action(Intent::ACTION_VIEW)
    }

    fn added<const N: usize>(monitors: [&ActivityMonitor; N]) -> Monitors {
        let list = Monitors::default();
        monitors.into_iter().for_each(|monitor| list.add(monitor));
        list
    }

    #[test]
    fn the_first_match_takes_the_hit_even_if_a_later_one_would_block() {
        let watching = ActivityMonitor::for_class("p.Inbox");
        let blocking =
            ActivityMonitor::for_filter(IntentFilter::new(Intent::ACTION_VIEW)).blocking(None);
        let monitors = added([&watching, &blocking]);
        assert_eq!(monitors.consult(&view().with_component(inbox())), Verdict::Proceed);
        assert_eq!([watching.hits(), blocking.hits()], [1, 0]);
        assert_eq!(monitors.consult(&view()), Verdict::Block(None));
        assert_eq!([watching.hits(), blocking.hits()], [1, 1]);
    }

    #[test]
    fn an_asking_monitor_hits_and_blocks_only_when_it_answers() {
        let asking =
            ActivityMonitor::on_start_activity(|it| it.action.as_ref().map(|_| ActivityResult::OK));
        let monitors = added([&asking]);
        assert_eq!(monitors.consult(&Intent::new()), Verdict::Proceed);
        assert_eq!(monitors.consult(&view()), Verdict::Block(Some(ActivityResult::OK.into())));
        monitors.record(&inbox(), &view());
        assert_eq!((asking.hits(), asking.last_activity()), (1, None));
    }

    #[test]
    fn every_match_records_an_activity_without_a_hit_and_waiting_clears_it() {
        let (first, second) =
            (ActivityMonitor::for_class("p.Inbox"), ActivityMonitor::for_class("p.Inbox"));
        added([&first, &second]).record(&inbox(), &view());
        assert_eq!(first.wait_for_activity(Duration::ZERO), Some(inbox()));
        assert_eq!(first.wait_for_activity(Duration::ZERO), None);
        assert_eq!((second.last_activity(), second.hits()), (Some(inbox()), 0));
    }

    #[test]
    fn waiting_and_a_successful_check_remove_the_monitor() {
        let (checked, awaited) =
            (ActivityMonitor::for_class("p.Inbox"), ActivityMonitor::for_class("p.Inbox"));
        let (monitors, start) = (added([&checked, &awaited]), Intent::explicit(inbox()));
        assert!(!monitors.check_hit(&checked, 1));
        monitors.consult(&start);
        assert!(monitors.check_hit(&checked, 1));
        monitors.consult(&start);
        assert_eq!(monitors.wait_for(&awaited, Duration::ZERO), None);
        monitors.consult(&start);
        assert_eq!([checked.hits(), awaited.hits()], [1, 1]);
    }
}
