use std::sync::Arc;

use binderkit::{Binder, Caller, Pid, Result, Strong};
use rustix::process::{self, Signal};

use super::activity_task_manager::ActivityTaskManager;
use super::app_caller::{AppCaller, non_negative, optional_activity};
use super::system_server::SystemServer;
use crate::bindings::{
    ActionReply, ActivityManagerStub, ActivityTaskManagerStub, Attachment, IActivityManager,
    IApplicationThread, IServiceConnection, StartMode,
};
use crate::content::{ComponentName, Intent};
use crate::server::am::{ActiveServices, BindFlags, BindRequest};
use crate::server::base::{Context, Identity, ProcessId, ServiceToken};

pub(super) struct ActivityManager(AppCaller);

impl ActivityManager {
    /// It can be attached to, and nothing else.
    pub(super) fn for_strangers(server: Arc<SystemServer>) -> Self {
        Self(AppCaller { server, process: None })
    }

    fn services<T>(
        &self,
        event: impl FnOnce(&mut ActiveServices, &mut Context, ProcessId) -> T,
    ) -> Result<T> {
        self.0.handle(|core, caller| event(&mut core.services, &mut core.cx, caller))
    }
}

impl IActivityManager for ActivityManager {
    fn attach_application(
        &self,
        thread: &Strong<dyn IApplicationThread>,
        start_seq: i64,
    ) -> Result<Attachment> {
        let (server, pid) = (Arc::clone(&self.0.server), Caller::current().pid());
        let process = server
            .attach(thread, start_seq.cast_unsigned(), pid)
            .inspect_err(|_| end_stranger(thread, pid))?;
        let caller = AppCaller { server, process: Some(process).zip(pid) };
        Ok(Attachment {
            activity_manager: Some(ActivityManagerStub::new_binder(Self(caller.clone()))),
            activity_task_manager: Some(ActivityTaskManagerStub::new_binder(ActivityTaskManager(
                caller,
            ))),
        })
    }

    fn handle_application_crash(&self, message: &str) -> Result<()> {
        self.0.handle(|core, caller| core.handle_application_crash(caller, message.to_owned()))
    }

    fn start_service(
        &self,
        service: &Intent,
        require_foreground: bool,
        calling_package: &str,
    ) -> Result<Option<ComponentName>> {
        self.services(|services, cx, caller| {
            let identity = Identity::require(cx, caller)?;
            identity.check_package(cx, calling_package)?;
            services.start_service(cx, identity, service.clone(), require_foreground)
        })?
    }

    fn stop_service(&self, service: &Intent) -> Result<bool> {
        self.services(|services, cx, caller| {
            services.stop_service(cx, Identity::require(cx, caller)?, service)
        })?
    }

    fn stop_service_token(&self, token: i64, start_id: i32) -> Result<bool> {
        let (token, start_id) = (ServiceToken(token), non_negative(start_id));
        self.services(|services, cx, caller| {
            services.stop_service_token(cx, caller, token, start_id)
        })
    }

    fn set_service_foreground(&self, token: i64, foreground: bool) -> Result<()> {
        let token = ServiceToken(token);
        self.services(|services, cx, caller| {
            services.set_service_foreground(cx, caller, token, foreground)
        })?
    }

    fn bind_service(
        &self,
        activity_token: i64,
        service: &Intent,
        connection: &Strong<dyn IServiceConnection>,
        flags: i32,
        calling_package: &str,
    ) -> Result<bool> {
        self.0.handle(|core, client| {
            let identity = Identity::require(&core.cx, client)?;
            identity.check_package(&core.cx, calling_package)?;
            let activity = optional_activity(activity_token);
            if let Some(token) = activity
                && core.activities.own(&core.cx, client, token)?.is_none()
            {
                return Ok(false);
            }
            let (intent, connection) = (service.clone(), connection.clone());
            let request = BindRequest {
                client,
                activity,
                intent,
                connection,
                flags: BindFlags::from_bits_truncate(flags),
            };
            core.services.bind_service(&mut core.cx, identity, request)
        })?
    }

    fn unbind_service(&self, connection: &Strong<dyn IServiceConnection>) -> Result<bool> {
        self.services(|services, cx, caller| services.unbind_service(cx, caller, connection))
    }

    fn publish_service(&self, token: i64, intent: &Intent, service: Option<&Binder>) -> Result<()> {
        let (token, binder) = (ServiceToken(token), service.cloned());
        self.services(|services, cx, caller| {
            services.publish_service(cx, caller, token, intent, binder)
        })
    }

    fn unbind_finished(&self, token: i64, intent: &Intent, do_rebind: bool) -> Result<()> {
        let token = ServiceToken(token);
        self.services(|services, cx, caller| {
            services.unbind_finished(cx, caller, token, intent, do_rebind)
        })
    }

    fn service_start_finished(&self, token: i64, start_id: i32, mode: StartMode) -> Result<()> {
        let token = ServiceToken(token);
        self.services(|services, cx, caller| {
            services.start_finished(cx, caller, token, start_id, mode)
        })
    }

    fn service_done_executing(&self, _token: i64) -> Result<()> {
        self.services(|services, cx, caller| services.done_executing(cx, caller))
    }

    fn connected_finished(&self) -> Result<()> {
        self.0.handle(|core, caller| core.connected_finished(caller))
    }

    fn action_finished(&self, serial: i64, reply: &ActionReply) -> Result<()> {
        self.0.handle(|core, caller| core.action_finished(caller, serial, reply.clone()))
    }

    fn sync_finished(&self, serial: i64) -> Result<()> {
        self.0.handle(|core, caller| core.sync_finished(caller, serial))
    }
}

/// As on Android, it is killed. One that we may not kill is asked to exit.
fn end_stranger(thread: &Strong<dyn IApplicationThread>, pid: Option<Pid>) {
    let pid = pid.and_then(|pid| process::Pid::from_raw(pid.0.cast_signed()));
    let other = pid.filter(|&pid| pid != process::getpid());
    if other.is_none_or(|pid| process::kill_process(pid, Signal::KILL).is_err()) {
        let _may_be_gone = thread.schedule_exit();
    }
}
