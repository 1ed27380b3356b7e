//! The tests' simulated phone, for `fuzz/`. It checks the order of every transaction.

#[path = "tests/fake_app.rs"]
mod fake_app;
#[expect(dead_code)]
#[path = "tests/phone.rs"]
mod phone;

use std::time::Duration;

use self::phone::Phone;
use super::wm::StartRequest;
use crate::content::{Intent, Manifest};

/// A refusal is an answer like any other, so none is reported.
pub(crate) struct Simulation(Phone);

impl Simulation {
    pub(crate) fn new(manifests: &[Manifest]) -> Self {
        let mut phone = Phone::new();
        manifests.iter().for_each(|manifest| drop(phone.act(|core| core.install(manifest, None))));
        Self(phone)
    }

    pub(crate) fn tap(&mut self, intent: Intent) {
        self.home();
        let request = StartRequest::new(intent);
        let _ = self.0.act(|core| core.activities.start_as_system(&mut core.cx, request));
    }

    pub(crate) fn start(&mut self, intent: Intent, request_code: Option<i32>) {
        let _ = self.0.try_start(intent, |request| request.request_code = request_code);
    }

    pub(crate) fn finish(&mut self, result_code: i32) {
        self.0.finish(result_code);
    }

    pub(crate) fn finish_affinity(&mut self) {
        let (caller, token) = (self.0.top().process.unwrap(), self.0.top().token);
        let _ = self
            .0
            .act(|core| core.activities.finish_activity_affinity(&mut core.cx, caller, token));
    }

    pub(crate) fn home(&mut self) {
        self.0.home();
    }

    pub(crate) fn rotate(&mut self) {
        self.0.rotate();
    }

    pub(crate) fn kill(&mut self, package: &str) {
        let _ = self.0.act(|core| core.kill_package(package, true));
    }

    pub(crate) fn force_stop(&mut self, package: &str) {
        let _ = self.0.act(|core| core.force_stop(package));
    }

    /// Given time, the top activity is resumed and no other is on its way anywhere.
    pub(crate) fn settle(&mut self) {
        self.0.wait(Duration::from_secs(3600));
        let supervisor = &self.0.core.activities.supervisor;
        let top = supervisor.root.top_running_activity().expect("something is in front");
        assert_eq!((supervisor.resumed, supervisor.pausing), (Some(top.token), None));
        assert_eq!(supervisor.stopping, []);
    }
}
