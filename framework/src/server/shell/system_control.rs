use std::sync::Arc;
use std::time::{Duration, Instant};

use binderkit::{Caller, Error, ErrorKind, Result, Uid};

use super::system_server::SystemServer;
use crate::bindings::{
    ActionReply, ActivityAction, ISystemControl, Start, StartResult, SystemState, WaitResult,
};
use crate::content::{ComponentName, Intent, Manifest};
use crate::server::am::ActivityManagerService;
use crate::server::base::{ActivityToken, Identity, refusal};
use crate::server::wm::StartRequest;

pub(super) struct SystemControl {
    pub(super) server: Arc<SystemServer>,
    pub(super) owner: Uid,
}

impl SystemControl {
    /// Apps run as the owner too, so they are told apart by pid.
    fn server(&self) -> Result<&SystemServer> {
        let caller = Caller::current();
        if caller.uid() != Some(self.owner)
            || caller.pid().is_none_or(|pid| self.server.is_app(pid))
        {
            return Err(refusal(format!("only the system's owner may drive it, and not {caller}")));
        }
        Ok(&self.server)
    }

    fn act(
        &self,
        timeout_millis: i64,
        ask: impl FnOnce(&mut ActivityManagerService) -> Result<i64>,
    ) -> Result<ActionReply> {
        let server = self.server()?;
        let serial = server.handle(ask)?;
        let mut state =
            server.wait_until(duration(timeout_millis), |state| state.core.is_action_over(serial));
        state.core.take_action_reply(serial)
    }
}

impl ISystemControl for SystemControl {
    fn install(
        &self,
        manifest: &[u8],
        package_name: Option<&str>,
        executable: Option<&str>,
    ) -> Result<String> {
        let server = self.server()?;
        let manifest = Manifest::parse_as(manifest, package_name)
            .map_err(|fault| Error::new(ErrorKind::IllegalArgument, fault.to_string()))?;
        server.handle(|core| core.install(&manifest, executable.map(Into::into)))?;
        Ok(manifest.package().to_owned())
    }

    fn get_nearest_activity(&self, activity: &ComponentName) -> Result<Option<ComponentName>> {
        Ok(self.server()?.handle(|core| core.cx.packages.nearest_activity(activity)))
    }

    fn get_nearest_service(&self, service: &ComponentName) -> Result<Option<ComponentName>> {
        Ok(self.server()?.handle(|core| core.cx.packages.nearest_service(service)))
    }

    fn tap(&self, activity: &ComponentName, timeout_millis: i64) -> Result<ActionReply> {
        self.act(timeout_millis, |core| {
            let front = core.resumed_activity()?;
            if !core.activities.is_launcher(front) {
                let reason =
                    format!("no icon can be tapped while {front} is in front; go home first");
                return Err(Error::new(ErrorKind::IllegalState, reason));
            }
            let start = Start { intent: Intent::launcher(activity.clone()), ..Start::default() };
            core.perform(front.token, ActivityAction::Start(start))
        })
    }

    fn perform(
        &self,
        activity_token: i64,
        action: &ActivityAction,
        timeout_millis: i64,
    ) -> Result<ActionReply> {
        self.act(timeout_millis, |core| {
            let token = match activity_token {
                <dyn ISystemControl>::TOP_ACTIVITY => core.resumed_activity()?.token,
                token => ActivityToken(token),
            };
            core.perform(token, action.clone())
        })
    }

    fn home(&self) -> Result<()> {
        if has_failed(self.server()?.handle(|core| core.activities.home(&mut core.cx))?) {
            return Err(Error::new(ErrorKind::IllegalState, "no launcher is installed"));
        }
        Ok(())
    }

    fn rotate(&self) -> Result<()> {
        self.server()?.handle(|core| core.activities.rotate());
        Ok(())
    }

    fn start_activity(&self, intent: &Intent, user: i32) -> Result<StartResult> {
        let request = StartRequest { user, ..StartRequest::new(intent.clone()) };
        self.server()?.handle(|core| core.activities.start_as_system(&mut core.cx, request))
    }

    fn start_activity_and_wait(
        &self,
        intent: &Intent,
        user: i32,
        timeout_millis: i64,
    ) -> Result<WaitResult> {
        let (server, began) = (self.server()?, Instant::now());
        let request = StartRequest { user, ..StartRequest::new(intent.clone()) };
        let (result, launch_state) = server.handle(|core| {
            let result = core.activities.start_as_system(&mut core.cx, request);
            (result, core.activities.launch_state(&core.cx))
        });
        let result = result?;
        if has_failed(result) {
            return Ok(WaitResult { result, ..WaitResult::default() });
        }
        let state = server.wait_until(duration(timeout_millis), |it| {
            it.core.activities.launched(&it.core.cx).is_some()
        });
        let (who, resumed_at) = state.core.activities.launched(&state.core.cx).unzip();
        let resumed_at = resumed_at.flatten();
        let total_time = resumed_at.unwrap_or_else(Instant::now).saturating_duration_since(began);
        Ok(WaitResult {
            result,
            who: who.cloned(),
            timed_out: resumed_at.is_none(),
            launch_state,
            total_time_nanos: total_time.as_nanos().try_into().unwrap_or(i64::MAX),
        })
    }

    fn start_service(
        &self,
        intent: &Intent,
        require_foreground: bool,
    ) -> Result<Option<ComponentName>> {
        self.server()?.handle(|core| {
            core.services.start_service(
                &mut core.cx,
                Identity::SYSTEM,
                intent.clone(),
                require_foreground,
            )
        })
    }

    fn stop_service(&self, intent: &Intent) -> Result<bool> {
        self.server()?
            .handle(|core| core.services.stop_service(&mut core.cx, Identity::SYSTEM, intent))
    }

    fn kill(&self, package_name: &str, even_if_visible: bool) -> Result<()> {
        self.server()?.handle(|core| core.kill_package(package_name, even_if_visible))
    }

    fn force_stop(&self, package_name: &str) -> Result<()> {
        self.server()?.handle(|core| core.force_stop(package_name))
    }

    fn wait_until_settled(&self, timeout_millis: i64) -> Result<SystemState> {
        let (server, began) = (self.server()?, Instant::now());
        let mut work_at_last_sync = None;
        loop {
            let left = duration(timeout_millis).saturating_sub(began.elapsed());
            let state = server.wait_until(left, |state| state.core.outstanding().is_none());
            if let Some(timer) = state.core.outstanding() {
                let reason = format!("the system has not settled: {}", state.core.describe(timer));
                return Err(Error::new(ErrorKind::IllegalState, reason));
            }
            if work_at_last_sync == Some(state.core.cx.work_count) {
                return Ok(state.core.dump());
            }
            work_at_last_sync = Some(state.core.cx.work_count);
            drop(state);
            server.handle(ActivityManagerService::sync_all);
        }
    }

    fn get_state(&self) -> Result<SystemState> {
        let server = self.server()?;
        // Some values of oom_adj change with nothing but time.
        server.handle(|_| ());
        Ok(server.handle(|core| core.dump()))
    }
}

fn has_failed(result: StartResult) -> bool {
    result.0 < 0
}

fn duration(millis: i64) -> Duration {
    Duration::from_millis(millis.try_into().unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use binderkit::testing::Domain;

    use super::*;
    use crate::bindings::{Inspect, SystemControlStub};
    use crate::server::Timeouts;
    use crate::trace::Recorder;

    /// A private folder turns another user away sooner, but the driver lets anyone get this far.
    #[test]
    fn only_the_owner_may_call_any_method() -> Result<()> {
        let (domain, (forks, _requests)) = (Domain::new()?, mpsc::channel());
        let server = Arc::new(SystemServer::new(Timeouts::patient(), forks, Recorder::default()));
        for (owner, refused) in [(Uid::current(), false), (Uid(Uid::current().0 + 1), true)] {
            let control = SystemControl { server: Arc::clone(&server), owner };
            let control = domain.serve(SystemControlStub::new_binder(control))?;
            let (name, intent) = (ComponentName::new("a.b", "a.b.C"), Intent::new());
            let errors = [
                control.install(b"", None, None).err(),
                control.get_nearest_activity(&name).err(),
                control.get_nearest_service(&name).err(),
                control.tap(&name, 0).err(),
                control.perform(1, &ActivityAction::Inspect(Inspect {}), 0).err(),
                control.home().err(),
                control.rotate().err(),
                control.start_activity(&intent, 0).err(),
                control.start_activity_and_wait(&intent, 0, 0).err(),
                control.start_service(&intent, false).err(),
                control.stop_service(&intent).err(),
                control.kill("a.b", true).err(),
                control.force_stop("a.b").err(),
                control.wait_until_settled(0).err(),
                control.get_state().err(),
            ];
            for error in errors {
                let kind = error.as_ref().map(Error::kind);
                assert_eq!(kind == Some(ErrorKind::Security), refused, "{error:?}");
            }
        }
        Ok(())
    }
}
