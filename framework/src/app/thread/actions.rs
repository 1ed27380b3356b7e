//! What the user, or a test in the user's place, has an activity do.

use super::ActivityThread;
use super::client_record::ActivityClientRecord;
use crate::app::activity::ActivityCallback;
use crate::app::activity_result::ActivityResult;
use crate::app::connection::BindFlags;
use crate::app::crash::or_crash;
use crate::app::error::{StartError, StartErrorKind};
use crate::bindings::{ActionFailure, ActionReply, ActivityAction};

impl ActivityThread {
    pub(super) fn handle_action(&mut self, serial: i64, token: i64, action: ActivityAction) {
        let mut reply = ActionReply::default();
        let outcome = match self.activities.get_mut(&token) {
            Some(record) => {
                let outcome = record.perform(action);
                let window = &record.scope().window;
                (reply.title, reply.visible) = (window.title().into(), window.is_visible());
                reply.service = record.activity.base().latest_service();
                outcome
            }
            None => Err(StartError::new(StartErrorKind::IllegalState, "the activity is destroyed")),
        };
        reply.failure = outcome.err().map(ActionFailure::from_error);
        or_crash(self.apk.activity_manager.action_finished(serial, &reply));
    }
}

impl ActivityClientRecord {
    fn perform(&mut self, action: ActivityAction) -> Result<(), StartError> {
        match action {
            ActivityAction::Back(_) => self.call(ActivityCallback::BackPressed),
            ActivityAction::Click(view) => {
                self.call_with(ActivityCallback::Click(&view), &[("view", &view)]);
            }
            ActivityAction::Start(start) => {
                self.activity.base().start_activity(&start.intent, start.request_code, None)?;
            }
            ActivityAction::Finish(finish) => {
                if finish.has_result {
                    self.scope().result =
                        ActivityResult { code: finish.result_code, data: finish.result_data };
                }
                self.activity.base().finish();
            }
            ActivityAction::FinishAffinity(_) => self.activity.base().finish_affinity()?,
            ActivityAction::Recreate(_) => self.activity.base().recreate(),
            ActivityAction::BindService(intent) => {
                self.activity.base().bind_service(&intent, BindFlags::AUTO_CREATE, |_, _, _| {})?;
            }
            ActivityAction::Inspect(_) => {}
        }
        Ok(())
    }
}
