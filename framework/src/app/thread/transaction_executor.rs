//! Carries out a `ClientTransaction`: its callbacks, then the way to the state that it asks for.

use super::ActivityThread;
use super::client_record::ActivityClientRecord;
use super::lifecycle_path::{State, closest_before_resume, path};
use crate::app::activity::ActivityCallback;
use crate::app::crash::or_crash;
use crate::app::message::H;
use crate::bindings::{
    ActivityLifecycleItem, ActivityRelaunchItem, ClientTransaction, ClientTransactionItem,
    LaunchActivityItem,
};

impl ActivityThread {
    pub(super) fn execute(&mut self, transaction: ClientTransaction) {
        let _span = self.apk.recorder.method("TransactionExecutor.execute");
        let ClientTransaction { activity_token: token, callbacks, lifecycle_state_request } =
            transaction;
        let ends_resumed =
            matches!(lifecycle_state_request, Some(ActivityLifecycleItem::Resume(_)));
        for item in callbacks {
            self.execute_callback(token, item, ends_resumed);
        }
        if let Some(request) = lifecycle_state_request {
            self.execute_lifecycle_state(token, request);
        }
    }

    fn execute_callback(&mut self, token: i64, item: ClientTransactionItem, ends_resumed: bool) {
        use ClientTransactionItem::*;
        let _span = self.apk.recorder.method(match item {
            Launch(_) => "LaunchActivityItem.execute",
            Relaunch(_) => "ActivityRelaunchItem.execute",
            NewIntent(_) => "NewIntentItem.execute",
            ActivityResult(_) => "ActivityResultItem.execute",
            ConfigurationChange(_) => "ActivityConfigurationChangeItem.execute",
        });
        match (item, self.activities.get_mut(&token)) {
            (Launch(item), _) => self.handle_launch_activity(token, item),
            (Relaunch(item), _) => self.handle_relaunch_activity(token, item),
            (NewIntent(item), Some(record)) => {
                if item.resume {
                    record.cycle_to(closest_before_resume(record.state));
                }
                record.deliver_new_intents(item.intents);
                if item.resume && !ends_resumed {
                    record.cycle_to(State::Resume);
                }
            }
            (ActivityResult(item), Some(record)) => record.handle_send_result(item.results),
            (ConfigurationChange(item), Some(record)) => {
                record.handle_configuration_changed(item.configuration);
            }
            (_, None) => {}
        }
    }

    fn execute_lifecycle_state(&mut self, token: i64, request: ActivityLifecycleItem) {
        use ActivityLifecycleItem::*;
        let (target, name) = match request {
            Start(_) => (State::Start, "StartActivityItem.execute"),
            Resume(_) => (State::Resume, "ResumeActivityItem.execute"),
            Pause(_) => (State::Pause, "PauseActivityItem.execute"),
            Stop(_) => (State::Stop, "StopActivityItem.execute"),
            Destroy(_) => (State::Destroy, "DestroyActivityItem.execute"),
        };
        // The server is answered even for an activity that is gone, to spare it a timeout.
        let mut record = self.activities.get_mut(&token);
        if let Some(record) = &mut record {
            let on_the_way = path(record.state, target).into_iter().rev().skip(1).rev();
            on_the_way.for_each(|state| record.step(state));
        }
        let _span = self.apk.recorder.method(name);
        if let Some(record) = &mut record {
            record.hear(&request);
            record.step(target);
        }
        let server = &self.apk.activity_task_manager;
        or_crash(match request {
            Start(_) => Ok(()),
            Resume(_) => {
                self.apk.h.send_when_idle(H::Idle { token });
                server.activity_resumed(token)
            }
            Pause(item) if item.dont_report => Ok(()),
            Pause(_) => server.activity_paused(token),
            Stop(_) => server.activity_stopped(token, record.and_then(|it| it.saved.as_ref())),
            Destroy(_) => {
                self.activities.remove(&token);
                server.activity_destroyed(token)
            }
        });
    }

    fn handle_launch_activity(&mut self, token: i64, item: LaunchActivityItem) {
        self.handle_configuration_changed(item.configuration);
        if let Some(record) = ActivityClientRecord::launch(&self.apk, &self.classes, token, item) {
            self.activities.insert(token, record);
        }
    }

    fn handle_relaunch_activity(&mut self, token: i64, item: ActivityRelaunchItem) {
        let Some(mut record) = self.activities.remove(&token) else { return };
        // A new instance would not know that it is finishing. The server's destroy is on its way.
        if record.scope().finishing {
            self.activities.insert(token, record);
            return;
        }
        let mut launch = record.destroy_for_relaunch(item.configuration);
        launch.pending_results.extend(item.pending_results);
        launch.pending_new_intents.extend(item.pending_new_intents);
        self.handle_launch_activity(token, launch);
    }

    /// `Activity.recreate`, of which the server knows nothing.
    pub(super) fn relaunch_locally(&mut self, token: i64) {
        let Some(record) = self.activities.get_mut(&token) else { return };
        let (state, configuration) = (record.state, record.scope().configuration);
        self.handle_relaunch_activity(
            token,
            ActivityRelaunchItem { configuration, ..Default::default() },
        );
        if let Some(record) = self.activities.get_mut(&token) {
            record.cycle_to(state);
        }
    }
}

impl ActivityClientRecord {
    fn cycle_to(&mut self, target: State) {
        path(self.state, target).into_iter().for_each(|state| self.step(state));
    }

    /// Takes in what comes with a request, just before its last step.
    fn hear(&mut self, request: &ActivityLifecycleItem) {
        match request {
            ActivityLifecycleItem::Pause(item) => {
                if item.user_leaving && self.state == State::Resume {
                    self.call(ActivityCallback::UserLeaveHint);
                }
                self.scope().finishing |= item.finished;
            }
            ActivityLifecycleItem::Destroy(item) => self.scope().finishing |= item.finished,
            _ => {}
        }
    }
}
