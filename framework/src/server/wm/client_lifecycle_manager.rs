//! Every transaction that an activity can be sent. Each also moves the record to the state that it
//! asks for, and starts the wait for its report.

use std::mem::take;
use std::time::Duration;

use super::activity_record::{ActivityRecord, Icicle, State};
use crate::bindings::{
    ActivityConfigurationChangeItem, ActivityLifecycleItem as Lifecycle, ActivityRelaunchItem,
    ActivityResultItem, ClientTransaction, ClientTransactionItem as Item, DestroyActivityItem,
    LaunchActivityItem, NewIntentItem, PauseActivityItem, ReferrerIntent, ResultInfo,
    ResumeActivityItem, StartActivityItem, StopActivityItem,
};
use crate::content::ActivityInfo;
use crate::server::base::{Context, Message, ProcessId, Timer};

/// Where a new instance ends up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Position {
    Top,
    /// Seen through a translucent activity. It passes through `onResume`, and is paused.
    Behind,
}

pub(super) struct ClientLifecycleManager<'a> {
    cx: &'a mut Context,
    activity: &'a mut ActivityRecord,
}

impl<'a> ClientLifecycleManager<'a> {
    pub(super) fn of(cx: &'a mut Context, activity: &'a mut ActivityRecord) -> Self {
        Self { cx, activity }
    }

    pub(super) fn launch(mut self, process: ProcessId, position: Position) {
        let host = &mut self.cx.processes[process];
        host.activities.insert(self.activity.token);
        host.has_shown_ui = true;
        self.activity.process = Some(process);
        self.activity.launches_since_save += 1;
        self.activity.last_launch = Some(self.cx.now);

        let (pending_results, pending_new_intents) = self.take_pending(position);
        let activity = &self.activity;
        let item = LaunchActivityItem {
            intent: activity.intent.clone(),
            info: ActivityInfo::clone(&activity.info),
            instance: activity.instance,
            configuration: activity.configuration,
            referrer: activity.launched_from.package.clone(),
            saved_state: match &activity.icicle {
                Icicle::Saved(state) => Some(state.clone()),
                Icicle::Fresh | Icicle::Stale => None,
            },
            pending_results,
            pending_new_intents,
        };
        self.show(vec![Item::Launch(item)], position);
    }

    pub(super) fn relaunch(mut self, position: Position) {
        let (pending_results, pending_new_intents) = self.take_pending(position);
        let configuration = self.activity.configuration;
        let item = ActivityRelaunchItem { configuration, pending_results, pending_new_intents };
        self.show(vec![Item::Relaunch(item)], position);
    }

    pub(super) fn resume(mut self) {
        let (results, intents) = self.take_pending(Position::Top);
        let mut callbacks = Vec::new();
        if !results.is_empty() {
            callbacks.push(Item::ActivityResult(ActivityResultItem { results }));
        }
        if !intents.is_empty() {
            callbacks.push(Item::NewIntent(NewIntentItem { intents, resume: true }));
        }
        self.show(callbacks, Position::Top);
    }

    pub(super) fn start(mut self) {
        self.enter(State::Started, None);
        self.schedule(Vec::new(), Some(Lifecycle::Start(StartActivityItem {})));
    }

    /// Unless the server waits for the report, the activity counts as paused at once.
    pub(super) fn pause(mut self, user_leaving: bool, wait: bool) {
        match wait {
            true => self.enter(State::Pausing, Some(self.cx.timeouts.pause)),
            false => self.enter(State::Paused, None),
        }
        let finished = self.activity.finishing;
        let item = PauseActivityItem { finished, user_leaving, dont_report: !wait };
        self.schedule(Vec::new(), Some(Lifecycle::Pause(item)));
    }

    pub(super) fn stop(mut self) {
        self.enter(State::Stopping, Some(self.cx.timeouts.stop));
        self.schedule(Vec::new(), Some(Lifecycle::Stop(StopActivityItem {})));
    }

    pub(super) fn destroy(mut self) {
        self.enter(State::Destroying, Some(self.cx.timeouts.destroy));
        self.schedule(Vec::new(), Some(Lifecycle::Destroy(DestroyActivityItem { finished: true })));
    }

    pub(super) fn configuration_changed(self) {
        let item = ActivityConfigurationChangeItem { configuration: self.activity.configuration };
        self.schedule(vec![Item::ConfigurationChange(item)], None);
    }

    /// At once to an activity that is resumed, and otherwise with its next resume.
    pub(super) fn send_result(self, result: ResultInfo) {
        if self.activity.state != State::Resumed {
            return self.activity.results.push(result);
        }
        self.schedule(
            vec![Item::ActivityResult(ActivityResultItem { results: vec![result] })],
            None,
        );
    }

    /// At once to an activity that is resumed or paused, and otherwise with its next resume.
    pub(super) fn deliver_new_intent(self, intent: ReferrerIntent) {
        let state = self.activity.state;
        if !matches!(state, State::Resumed | State::Paused) {
            return self.activity.new_intents.push(intent);
        }
        let item = NewIntentItem { intents: vec![intent], resume: state == State::Resumed };
        self.schedule(vec![Item::NewIntent(item)], None);
    }

    fn take_pending(&mut self, position: Position) -> (Vec<ResultInfo>, Vec<ReferrerIntent>) {
        match position {
            Position::Top => {
                (take(&mut self.activity.results), take(&mut self.activity.new_intents))
            }
            Position::Behind => Default::default(),
        }
    }

    fn show(mut self, callbacks: Vec<Item>, position: Position) {
        let request = match position {
            Position::Top => {
                self.enter(State::Resumed, Some(self.cx.timeouts.idle));
                self.activity.resumed_at = None;
                Lifecycle::Resume(ResumeActivityItem {})
            }
            Position::Behind => {
                self.enter(State::Paused, None);
                Lifecycle::Pause(PauseActivityItem { dont_report: true, ..Default::default() })
            }
        };
        if let Some(process) = self.activity.process {
            self.cx.processes.touch(process, self.cx.now);
        }
        self.schedule(callbacks, Some(request));
    }

    fn enter(&mut self, state: State, report_within: Option<Duration>) {
        self.activity.state = state;
        let timer = Timer::Activity(self.activity.token);
        self.cx.timers.cancel(timer);
        if let Some(timeout) = report_within {
            self.cx.set_timer(timer, timeout);
        }
    }

    fn schedule(self, callbacks: Vec<Item>, lifecycle_state_request: Option<Lifecycle>) {
        let process = self.activity.process.expect("only a launched activity is sent transactions");
        let activity_token = self.activity.token.0;
        let transaction = ClientTransaction { activity_token, callbacks, lifecycle_state_request };
        self.cx.send(process, Message::Transaction(transaction));
    }
}
