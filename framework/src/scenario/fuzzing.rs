//! The way in for `fuzz/`. It exists only under cargo-fuzz, and may change freely.

use super::Scenario;
use super::action::Action;
use crate::content::Intent;
use crate::server::fuzzing::Simulation;

impl Scenario {
    /// Plays the steps on the server's state machine, with simulated apps and no processes. It
    /// ignores the expectations, and panics if an invariant breaks.
    #[doc(hidden)]
    pub fn simulate(&self) {
        let mut phone = Simulation::new(&self.contents.manifests);
        for (step, number) in self.contents.steps.iter().zip(0..) {
            assert!(!step.action.to_string().is_empty());
            match &step.action {
                Action::Tap(activity) => phone.tap(Intent::launcher(activity.clone())),
                // The phone tells results apart by their request codes.
                Action::Start { intent, request_code } => {
                    phone.start(Intent::clone(intent), request_code.map(|_| number));
                }
                Action::Finish { result_code } => phone.finish(result_code.unwrap_or(0)),
                Action::FinishAffinity => phone.finish_affinity(),
                Action::Back => phone.finish(0),
                Action::Home => phone.home(),
                Action::Rotate => phone.rotate(),
                Action::Kill(package) => phone.kill(package),
                Action::ForceStop(package) => phone.force_stop(package),
            }
            phone.settle();
        }
    }
}
